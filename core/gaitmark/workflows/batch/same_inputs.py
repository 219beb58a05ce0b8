"""The inputs that a run had. Following an edit uses these, and nothing that has come or changed since."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gaitmark import limits
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.recordings import samples_digest
from gaitmark.adapters.tables.reading import read_rows
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.storage.files import read_text
from gaitmark.workflows.batch.request import InputPaths, ListedTrial, RunInputs, RunState
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, find_inputs, with_table_rows


def inputs_of(state: RunState, paths: InputPaths) -> RunInputs:
    """A run's inputs, with its files where they are now. A file that failed is not tried again."""
    if state.inputs is None:
        return _of_an_earlier_release(state, paths)
    failures = {trial.file: trial.message for trial in state.trials if trial.status == "failed"}
    found = (
        replace(file, path=paths.of(file.path), problem=failures.get(file.name, "")) for file in state.inputs.files
    )
    return replace(state.inputs, files=tuple(found), reviews=paths.reviews)


def _of_an_earlier_release(state: RunState, paths: InputPaths) -> RunInputs:
    """It kept no copy of its tables, and only `files.csv` names the files without feet."""
    request, listing = paths.request(), paths.folder / "files.csv"
    if not request.has_tables(state.tables_stamp):
        raise UsageError(
            "The trial table or the norms have changed. Choose Update results to use them as they are now."
        )
    names = {trial.file for trial in state.trials}
    with suppress(GaitmarkError):
        names |= {
            cells["file"] for _, cells in read_rows(read_text(listing, limits.MAX_TABLE_BYTES), listing, ["file"])
        }
    warnings: list[str] = []
    found = find_inputs(request.paths, paths.folder / COPIES_FOLDER, request.formats, warnings)
    table = read_trial_table(Path(request.trials)) if request.trials else None
    files = with_table_rows([file for file in found if file.name in names], table)
    return RunInputs.of(files, [*warnings, *(table.warnings if table else ())], norms_of(request.profile))


def has_changed(trial: ListedTrial, path: Path, force_file: str | None) -> bool:
    """Whether a trial's file is gone, or holds something else than the run left in it. File times do not count."""
    if trial.status == "failed" or (trial.stamp and trial.stamp == records.stamp(path, force_file=force_file)):
        return False
    if trial.content:
        return trial.content != records.content_stamp(path, force_file=force_file)
    # Earlier releases kept at most a hash of the samples.
    known, digest = trial.owner.fingerprint, samples_digest(path)
    return not known.has_samples(digest) if known.digests else not digest


def refuse_changed_recordings(state: RunState, paths: InputPaths) -> None:
    """Results never take in a recording that nobody has asked for."""
    force_file = paths.request().profile.plates.force_file
    for trial in state.trials:
        if has_changed(trial, Path(paths.of(trial.path)), force_file):
            raise UsageError(
                f"{trial.file} is missing or has changed, so the results stay as they are. Put it back, or choose "
                "Update results to use the recordings as they are now."
            )
