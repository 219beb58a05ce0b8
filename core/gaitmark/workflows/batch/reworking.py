"""Working a signed visit out again with today's version and profile, and with its own edits. Its record stays."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from gaitmark.adapters.recordings import samples_digest
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.adapters.tables.trials import trial_table_text
from gaitmark.errors import UsageError
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.same_recording import is_same
from gaitmark.visit.visit import Visit
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.past_visits import REWORKED_NAME, Reworked, reworked_in
from gaitmark.workflows.batch.request import load_state
from gaitmark.workflows.batch.run import run_batch
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import record_name
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import find_inputs
from gaitmark.workflows.shared.review_folders import folders_in
from gaitmark.workflows.shared.runner import Progress
from gaitmark.workflows.shared.signed_records import SignedRecord, SignedRecording, StoredTrials, method_of


def rework(record: SignedRecord, review: Path, profile: Profile, progress: Progress | None = None) -> BatchTotals:
    """Do that for the review of a later visit, in whose folder the results are kept."""
    signed, folder = record.provenance.recordings, reworked_in(review, record.id, method_of(profile))
    paths = _where_they_are(signed, Path(record.visit.brief.folder))
    names = {file.path: file.name for file in find_inputs(list(paths.values()))}
    name_of = {
        signed_as: names[str(Path(path).parent.resolve() / Path(path).name)] for signed_as, path in paths.items()
    }
    table, edits = folder / "signed-trials.csv", folder / "signed-edits.csv"
    rows = ((name_of[each.name], each.subject, each.grouping, "") for each in record.trials())
    files.write_text(table, trial_table_text(rows))
    files.write_bytes(edits, record.read(edit_table.FILE_NAME))
    # Its signature is for the numbers as they were, and the table has its names and details.
    own = (each for each in edit_table.read_edits(edits) if each.action != "sign")
    files.write_text(edits, edit_table.text_of(replace(each, file=name_of.get(each.file, each.file)) for each in own))
    kept = record.provenance.keep_existing
    totals = run_batch(
        list(paths.values()),
        folder,
        profile,
        write="none",
        keep_existing=kept,
        trials=table,
        edits=edits,
        progress=progress,
    )
    listed, trials = load_state(folder).trials, []
    for recording in signed:
        own_trials = (
            each for each in listed if (each.file, each.subject) == (name_of[recording.name], recording.subject)
        )
        trial = next((each for each in own_trials if is_same(recording.fingerprint, each.owner.fingerprint)), None)
        if not (trial and (result := records.load(folder / record_name(trial.file, "outcome"), FileResult))):
            raise UsageError(f"{paths[recording.name]}: it is not the recording that was signed. Put that one back.")
        trials.append(result.cards[trial.walker])
    brief = Visit(trials[0].grouping.key.visit_key, trials).brief
    records.save(folder / REWORKED_NAME, Reworked(brief, StoredTrials.of(trials)))
    return totals


def _where_they_are(signed: Sequence[SignedRecording], folder: Path) -> dict[str, str]:
    """Each recording's path, by the name that it was signed under. It may have been renamed, or exported again."""
    names = {PurePosixPath(each.name).name for each in signed}
    # A review that does not lie with its recordings stays behind when their folder is renamed.
    found = [str(beside / name) for beside in folders_in(folder.parent) for name in names if (beside / name).is_file()]
    with suppress(UsageError):
        found = [*(file.path for file in find_inputs([folder], formats="all")), *found]
    present = {path: samples_digest(Path(path)) for path in dict.fromkeys(found)}
    paths: dict[str, str] = {}
    for recording in signed:
        known, name = Fingerprint.from_text(recording.fingerprint) or Fingerprint(), PurePosixPath(recording.name).name
        likeness = {
            path: (known.has_samples(digest), Path(path).name == name and Path(path).is_relative_to(folder))
            for path, digest in present.items()
        }
        free = (path for path in present if path not in paths.values() and any(likeness[path]))
        if not (best := paths.get(recording.name) or max(free, key=likeness.__getitem__, default="")):
            raise UsageError(f"{folder / name}: it is missing, so that visit cannot be worked out again. Put it back.")
        paths[recording.name] = best
    return paths
