"""Looking for a visit's own signed records, and for those of the patient's other visits."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.surroundings.circumstances import circumstances_around
from gaitmark.containers import folded, grouped
from gaitmark.errors import GaitmarkError
from gaitmark.notices import notice
from gaitmark.storage.files import read_text
from gaitmark.storage.output_folder import REVIEW_FOLDER
from gaitmark.visit.content import OF_A_RECORD
from gaitmark.visit.history import KnownVisit, Surroundings
from gaitmark.visit.patient import VisitBrief
from gaitmark.visit.visit import Visit
from gaitmark.workflows.batch.signed_earlier import records_of_third_release
from gaitmark.workflows.batch.taken_up import FolderReview
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.review_folders import (
    ReviewFolder,
    folders_in,
    folders_with_details,
    reviews_above,
    where_this_pc_has_signed,
)
from gaitmark.workflows.shared.signed_records import (
    SIGNED_FOLDER,
    SignedRecord,
    StoredTrials,
    method_of,
    records_in,
    settings_of,
)

REWORKED_FOLDER: Final = "reworked"
REWORKED_NAME: Final = "visit.json"
_MISSING: Final = "One that was made of this visit is not in the folder 'signed'. Restore it from a backup."


@dataclass(frozen=True)
class Reworked:
    """The numbers of a signed visit that was worked out again."""

    brief: VisitBrief
    numbers: StoredTrials
    format_version: int = 1


def reworked_in(review: Path, record: str, method: str) -> Path:
    """The folder of a signed visit that was worked out again for a review."""
    return review / REWORKED_FOLDER / f"{record} {method[:8]}"


class PastVisits:
    """It lists each folder once, so it holds for one run or one request."""

    def __init__(self, job: BatchJob, edits: str | None = None) -> None:
        self._own = [job.output, *([Path(edits) if Path(edits).is_dir() else Path(edits).parent] if edits else [])]
        self._job, self.method = job, method_of(job.profile)
        self._listed: dict[Path, tuple[list[SignedRecord], list[str]]] = {}
        self._near: dict[Path, list[Path]] = {}
        self.records: dict[str, SignedRecord] = {}
        """Those that it has given to a visit, by their ids."""

    def around(self, visit: Visit, recording: Input, reviews: Sequence[FolderReview]) -> Surroundings:
        """Those of a visit, given one of its files and the reviews in its trials' folders."""
        found = circumstances_around(Path(recording.path), self._job.profile, visit.subject)[0]
        own = replace(visit.brief, folder=found.visit_folder, patient_folder=found.patient_folder)
        sources = (source for each in reviews for source in (each.home, *each.digests) if source)
        homes = [*self._own, *(Path(each.path) for each in sources), Path(own.folder, REVIEW_FOLDER)]
        signatures = visit.signatures

        def is_own(record: SignedRecord) -> bool:
            brief = record.visit.brief
            return record.head.signature.basis in signatures or (
                brief.folder == own.folder and own.is_same_visit(brief)
            )

        versions = sorted(
            filter(is_own, self._records_in(homes, own)),
            key=lambda each: (each.head.signature.basis in signatures, each.head.made_at),
        )
        nearby = self._near_to(Path(own.folder).parent)
        others = (
            each
            for each in self._records_in([*homes, *nearby, *self._remembered(own)], own)
            if own.relation_to(each.visit.brief) != "other" and not is_own(each)
        )
        latest: list[SignedRecord] = []
        for record in sorted(others, key=lambda each: each.head.made_at, reverse=True):
            if not any(record.head.brief.is_same_visit(each.head.brief) for each in latest):
                latest.append(record)
        self.records |= {each.id: each for each in (*versions, *latest)}
        its_folders = dict.fromkeys([*homes, *(nearby if own.patient_folder else ())])
        damaged = [notice("record_damaged", error=why) for folder in its_folders for why in self._listed[folder][1]]
        lost = {each for each in signatures if each.startswith(OF_A_RECORD)} - {
            v.head.signature.basis for v in versions
        }
        if lost and not damaged:
            damaged = [notice("record_damaged", error=_MISSING)]
        return Surroundings(
            own.folder,
            own.patient_folder,
            [each.version for each in versions],
            [each.visit for each in latest],
            dict(self._reworked(homes, latest)),
            [*dict.fromkeys(said for each in reviews for said in each.notices), *damaged],
            self.method,
            settings_of(self._job.profile, keep_existing=self._job.keeps_events_of(recording)),
        )

    def _records_in(self, folders: Iterable[Path], patient: VisitBrief) -> list[SignedRecord]:
        def is_wanted(brief: VisitBrief) -> bool:
            return patient.is_same_visit(brief) or patient.relation_to(brief) != "other"

        found = []
        for folder in dict.fromkeys(folders):
            if folder not in self._listed:
                self._listed[folder] = records_in(folder)
            found += [*self._listed[folder][0], *records_of_third_release(folder, is_wanted)]
        # Of a record's copies, the one with the recordings knows best where those are.
        copies = grouped(found, lambda each: each.id).values()
        return [max(own, key=lambda each: each.review.name == REVIEW_FOLDER) for own in copies]

    def _near_to(self, parent: Path) -> list[Path]:
        """The folders in which the visits of one folder may have been reviewed."""
        if parent not in self._near:
            beside = [each for folder in folders_in(parent) for each in (folder, folder / REVIEW_FOLDER)]
            above = [Path(each.path) for each in reviews_above([parent])]
            self._near[parent] = [each for each in (*beside, *above) if _is_a_review(each)]
        return self._near[parent]

    def _remembered(self, patient: VisitBrief) -> Iterator[Path]:
        for folder in where_this_pc_has_signed(patient):
            # The visit's folder may have been renamed since, and another may have its name.
            yield from (folder, *(self._near_to(folder.parent.parent) if folder.name == REVIEW_FOLDER else ()))
        words = [
            folded(each) for each in (patient.stated_name, patient.subject, patient.details.patient_number) if each
        ]
        for folder in folders_with_details() if words else ():
            with suppress(GaitmarkError):
                table = "" if folder.name == REVIEW_FOLDER else read_text(folder / "visits.csv", limits.MAX_TABLE_BYTES)
                if any(word in folded(table) for word in words):
                    yield folder

    def _reworked(self, homes: Sequence[Path], signed: Sequence[SignedRecord]) -> Iterator[tuple[str, KnownVisit]]:
        for record in (each for each in signed if each.head.method != self.method):
            stored = (
                records.load(reworked_in(home, record.id, self.method) / REWORKED_NAME, Reworked) for home in homes
            )
            if again := next(filter(None, stored), None):
                brief = replace(record.visit.brief, conditions=again.brief.conditions)
                trials = list(again.numbers.trials).copy
                yield record.id, replace(record.visit, brief=brief, trials=trials, method=self.method, is_reworked=True)


def _is_a_review(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / SIGNED_FOLDER).is_dir() or ReviewFolder(str(folder)).edits.is_file()
    return False
