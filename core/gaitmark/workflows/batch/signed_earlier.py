"""The visits that release 0.3.0 signed, as permanent records. It kept only their results, which a run replaces."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.errors import GaitmarkError
from gaitmark.storage.files import read_bytes
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import STATE_NAME, OutputFolder
from gaitmark.study.keys import VisitKey
from gaitmark.study.norms import Norms
from gaitmark.visit.columns import TABLES
from gaitmark.visit.patient import VisitBrief
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings, place_together
from gaitmark.workflows.batch import third_release
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import InputPaths, ListedTrial, RunState, by_visit
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import record_name
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.review_folders import ReviewFolder, visit_folder_of
from gaitmark.workflows.shared.signed_records import (
    PAGE,
    Provenance,
    RecordHead,
    SignedRecord,
    SignedRecording,
    method_of,
    path_from,
)

_FIRST_FORM_WITH_RECORDS: Final = 3


def records_of_third_release(
    folder: Path, is_wanted: Callable[[VisitBrief], bool] = lambda _: True
) -> list[SignedRecord]:
    """Those of an output folder, read from its results. Nothing is written."""
    run = _run_in(folder, tuple(stamp)) if (stamp := state_of(folder / STATE_NAME)) else None
    wanted = [key for key, brief in run.signed.items() if is_wanted(brief)] if run else []
    return [record for key in wanted if run and (record := run.record_of(key))]


def keep_records_of_third_release(folder: Path) -> None:
    """Save them, before a run replaces those results."""
    for record in records_of_third_release(folder):
        record.save_in(folder)


@lru_cache(maxsize=512)
def _run_in(folder: Path, _stamp: object) -> "_SignedRun | None":
    state = records.load(folder / STATE_NAME, RunState)
    if state and state.form < _FIRST_FORM_WITH_RECORDS and any(each.signature == "signed" for each in state.trials):
        with suppress(GaitmarkError, ValueError, TypeError):
            return _SignedRun(folder, state)
    return None


class _SignedRun:
    def __init__(self, folder: Path, state: RunState) -> None:
        self._folder, self._state, self._paths = folder, state, InputPaths(state, folder)
        self._request = self._paths.request()
        self._visits = {
            key: [each for each in trials if each.key.visit_key == key and each.status != "failed"]
            for key, trials in by_visit(state.trials).items()
            if key.person
        }
        self._records: dict[VisitKey, SignedRecord | None] = {}

    def _summaries(self, trials: Sequence[ListedTrial]) -> list[TrialSummary]:
        results = ((t, records.load(self._folder / record_name(t.file, "outcome"), FileResult)) for t in trials)
        return [
            third_release.with_samples(result.cards[trial.walker], trial)
            for trial, result in results
            if result and trial.walker < len(result.cards)
        ]

    def _folder_of(self, key: VisitKey) -> str:
        was_at, was_beside = self._visits[key][0].path, ReviewFolder(self._state.output)
        path, beside = Path(self._paths.of(was_at)), ReviewFolder(str(self._folder))
        if was_beside.covers(was_at) and beside.recordings != self._folder:
            # Its recordings may have been renamed, and the place that it was copied from may still have them.
            path = beside.recordings / Path(was_at).relative_to(was_beside.recordings)
        return str(visit_folder_of(path, self._request.profile) or path.parent)

    @cached_property
    def signed(self) -> dict[VisitKey, VisitBrief]:
        """Enough of each signed visit to tell whose it is. Its first trial says that."""
        return {
            key: replace(
                Visit(key, self._summaries(trials[:1])).brief,
                recordings=tuple(digest for each in trials for digest in each.owner.fingerprint.digests[:1]),
                folder=self._folder_of(key),
            )
            for key, trials in self._visits.items()
            if trials and trials[0].signature == "signed"
        }

    def record_of(self, key: VisitKey) -> SignedRecord | None:
        if key not in self._records:
            self._records[key] = None
            with suppress(GaitmarkError):
                self._records[key] = self._record_of(key)
        return self._records[key]

    def _record_of(self, key: VisitKey) -> SignedRecord | None:
        profile, norms = self._request.profile, None
        with suppress(GaitmarkError):
            norms = self._state.inputs.norms_of(profile) if self._state.inputs else norms_of(profile)
        trials = {each: self._summaries(own) for each, own in self._visits.items() if each.person == key.person}
        visits = {each: Visit(each, own, VisitSettings(norms, "")) for each, own in trials.items()}
        place_together({visit: trials[each].copy for each, visit in visits.items()})
        visit, listed = visits[key], self._visits[key]
        if len(trials[key]) < len(listed) or not (signature := visit.review and visit.review.signature):
            return None
        made_at = signature.signed_at
        with suppress(ValueError):
            made_at = datetime.datetime.fromisoformat(made_at).astimezone(datetime.timezone.utc).isoformat()
        head = RecordHead(
            signature,
            made_at,
            replace(visit.brief, first_signed=f"{made_at} {signature.basis}"),
            method_of(profile, signature.version),
            path_from(self._folder, self._folder_of(key)),
        )
        provenance = Provenance(
            self._state.profile,
            self._request.keep_existing,
            norms.model_dump_json() if isinstance(norms, Norms) else "",
            tuple(SignedRecording(each.file, each.subject, each.recording, "") for each in listed),
        )
        return SignedRecord.new(self._folder, head, visit, trials[key], provenance).with_files(self._files_of(key))

    def _files_of(self, key: VisitKey) -> dict[str, bytes]:
        """Its page and its edits. The tables go with them unless they are of other visits too."""
        names = {PAGE: self._state.pages.get(key.person, PAGE)}
        if len(self._visits) == 1:
            names |= {name: name for name in ("results.xlsx", "run.json", *(f"{table}.csv" for table in TABLES))}
        folder = OutputFolder(self._folder)
        found = {
            name: read_bytes(self._folder / place, limits.MAX_TABLE_BYTES)
            for name, place in names.items()
            if folder.entry(place) and (self._folder / place).is_file() and folder.is_unchanged(place)
        }
        with suppress(GaitmarkError):
            edits = RunEdits.read(self._folder, self._request.edits)
            rows = edits.edits
            own = sorted(
                {row for share in edits.share_out([each.owner for each in self._visits[key]]) for row in share}
            )
            signed = max((row for row in own if rows[row].action == "sign"), default=-1)
            found[edit_table.FILE_NAME] = edit_table.text_of(rows[row] for row in own if row <= signed).encode()
        return found
