"""Folders of recordings to tables, annotated copies and a report."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count, groupby
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from gaitmark import limits
from gaitmark.adapters import files
from gaitmark.adapters.norms import norms_of
from gaitmark.adapters.output_folder import OutputFolder
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.recordings import check_formats
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.adapters.tables import trials as trial_table
from gaitmark.adapters.tables.trials import TrialRow, read_trial_table
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.detectors import check_ready
from gaitmark.errors import UsageError, suggest
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.workflows.batch import handover
from gaitmark.workflows.batch.anonymous import Pseudonyms, check_target
from gaitmark.workflows.batch.first_release import take_over
from gaitmark.workflows.batch.output import TABLES, WORKBOOK, BatchTotals, batch_output
from gaitmark.workflows.batch.request import RunState, absolute, save_state
from gaitmark.workflows.batch.tasks import BatchJob, WriteMode
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure, as_failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, STATE_FOLDER, Input, find_inputs, with_table_rows
from gaitmark.workflows.shared.runner import Crash, Progress, Runner
from gaitmark.workflows.shared.visits import edits_by_file, judge_files

Visits = dict[Input, tuple[VisitFindings, ...]]


def run_batch(
    paths: Sequence[str | PathLike[str]],
    output: str | PathLike[str],
    profile: Profile | None = None,
    *,
    write: WriteMode = "copy",
    keep_existing: bool = False,
    subject: str | None = None,
    report: bool = True,
    resume: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    timeout_s: float = limits.MAX_SECONDS_PER_FILE,
    progress: Progress | None = None,
    trials: str | PathLike[str] | None = None,
    edits: str | PathLike[str] | None = None,
    anonymous: bool = False,
    key: str | PathLike[str] | None = None,
    formats: str | Sequence[str] = "c3d",
) -> BatchTotals:
    """Do what `gaitmark run` does, on `jobs` spawned processes or on any executor with that many workers.

    `trials` is a table that states the trials' people, visits and conditions. `edits` is a file of
    corrections to apply in place of the output folder's own `edits.csv`. With `anonymous`, the results
    carry pseudonyms, and `key` is a file elsewhere that says what each stands for.
    `formats` says what to take from folders, such as `c3d,trc,csv`.
    """
    profile = profile or default_profile()
    _check_options(write, anonymous=anonymous, has_key=bool(key))
    check_ready(profile)
    norms = norms_of(profile)
    folder = OutputFolder(Path(output).resolve())
    table = read_trial_table(Path(trials)) if trials else None
    paths = [paths] if isinstance(paths, str | PathLike) else paths
    warnings: list[str] = []
    inputs = find_inputs(paths, folder.path / COPIES_FOLDER, formats, warnings)
    inputs = with_table_rows(inputs, table)
    warnings += table.warnings if table else []
    edits_path = Path(edits or folder.path / edit_table.FILE_NAME)
    all_edits = edit_table.read_edits(edits_path) if edits or edits_path.exists() else []
    own_edits, _ = edits_by_file(all_edits, (file.name for file in inputs))
    if anonymous:
        check_target(folder, Path(key) if key else None)
    folder.create()
    # A trial table that this run reads is not written, so it may stay open.
    is_read = table is not None and table.path.resolve() == folder.path / trial_table.FILE_NAME
    folder.refuse_locked([*(f"{name}.csv" for name in TABLES), WORKBOOK, *[trial_table.FILE_NAME] * (not is_read)])
    take_over(folder, inputs)
    read = [Path(file.path) for file in inputs] + ([table.path.resolve()] if table else [])
    in_use = {path.relative_to(folder.path).as_posix() for path in read if path.is_relative_to(folder.path)}
    folders = [list(group) for _, group in groupby(inputs, key=lambda file: file.home)]
    settings = records.settings_key(profile, subject)
    job = BatchJob(folder.path, profile, settings, write, keep_existing, subject, report, resume)
    with ExitStack() as stack:
        if anonymous:
            # The working files hold names, so they are never in the output folder. A cluster must see them too.
            private = TemporaryDirectory(prefix=".gaitmark-", dir=folder.path.parent if executor else None)
            job = replace(job, output=Path(stack.enter_context(private)), write="none")
        _tidy(job, folders)
        stack.callback(_tidy, job, folders)
        with Runner(jobs, executor, timeout_s) as runner:
            failures, visits = _both_passes(job, inputs, own_edits, runner, _by_halves(progress, len(inputs)))
        of_failed = [edit for name in failures for edit in own_edits.get(name, ())]
        hidden = (folder, Pseudonyms(inputs, visits)) if anonymous else None
        with batch_output(job, len(inputs), in_use=in_use, norms=norms, anonymous=hidden, edits=all_edits) as out:
            for warning in [*warnings, *_unused_edits(edits_path, all_edits, visits, of_failed)]:
                out.add_warning(warning)
            for label, own in zip(_folder_labels(folders), folders):
                out.add_folder(label, own, failures, own_edits)
            if hidden and key:
                hidden[1].write_key(Path(key))
        if not anonymous:
            _forget_other_files(job, inputs)
            options = {"write": write, "keep_existing": keep_existing, "subject": subject, "report": report}
            options["formats"] = ",".join(check_formats(formats))
            options |= {name: absolute([path])[0] for name, path in (("trials", trials), ("edits", edits)) if path}
            dumped = profile.model_dump(mode="json", exclude={"study"} - profile.model_fields_set)
            listed, edits_hash = tuple(out.listed), records.digest(all_edits)
            save_state(RunState(str(folder.path), absolute(paths), dumped, options, listed, edits_hash))
    return out.tally


def _check_options(write: str, *, anonymous: bool, has_key: bool) -> None:
    if write not in get_args(WriteMode):
        raise UsageError(f"'{write}' is no way to write. {suggest(write, get_args(WriteMode))}")
    if anonymous and write == "in-place":
        raise UsageError("An anonymous run writes no C3D files. Leave out --write in-place, or make two runs.")
    if has_key and not anonymous:
        raise UsageError("A key belongs to an anonymous run. Add --anonymous, or leave out --key.")


def _by_halves(progress: Progress | None, files: int) -> Callable[[], None]:
    """Each of a file's two passes counts as half a file."""
    halves = count(1)
    return lambda: progress(min(next(halves) / 2, files), files) if progress else None


def _unused_edits(path: Path, edits: Sequence[Edit], visits: Visits, of_failed: Sequence[Edit]) -> Iterator[str]:
    applied = {edit for own in visits.values() for visit in own for edit in visit.edits}
    applied |= {edit for edit in of_failed if edit.action == "include"}
    # An answer may be about the whole run, and one that fits nothing leaves its question waiting.
    if unused := [edit for edit in edits if edit not in applied and edit.action not in ("answer", "reviewed")]:
        first = f"{unused[0].file} {unused[0].subject}".strip()
        yield notice("edits_unused", file=path.name, count=len(unused), cell=first)


def _both_passes(
    job: BatchJob,
    inputs: Sequence[Input],
    edits: Mapping[str, Sequence[Edit]],
    runner: Runner,
    advance: Callable[[], None],
) -> tuple[dict[str, Failure], Visits]:
    """Observe every file, group the trials, then finish every file. Gives the failures and the groupings."""
    failures: dict[str, Failure] = {}
    walkers: dict[str, tuple[PlateHits, ...]] = {}

    def first_pass(chosen: Sequence[Input]) -> Visits:
        for file, answer in runner.map(job.survey, chosen):
            advance()
            if isinstance(answer, Failure | Crash):
                failures[file.name] = as_failure(file, answer)
                advance()
            else:
                walkers[file.name] = answer
        return judge_files({file: walkers[file.name] for file in inputs if file.name not in failures}, edits)

    visits = first_pass(inputs)
    if job.profile.plates.threshold == "body_weight":
        # A mass that is stated for one trial of a person sets the plates' threshold in the others too.
        again = [
            replace(
                file,
                rows=tuple(
                    TrialRow(0, "", w.wearer.subject, v.grouping.stated) for w, v in zip(walkers[file.name], own)
                ),
            )
            for file, own in visits.items()
            if any(visit.grouping.stated.mass_kg for visit in own) and not any(row.stated.mass_kg for row in file.rows)
        ]
        visits = first_pass(again) if again else visits
    for (file, _), failure in runner.map(job.finish, visits.items()):
        advance()
        if failure:
            failures[file.name] = as_failure(file, failure)
    return failures, visits


def _forget_other_files(job: BatchJob, inputs: Sequence[Input]) -> None:
    """What is stored about the files of an earlier run is as stale as their tables."""
    current = {job.record_path(file, "").name.partition(".")[0] for file in inputs}
    for path in (job.output / STATE_FOLDER).glob("?/*.json"):
        if path.name.partition(".")[0] not in current:
            with suppress(OSError):
                path.unlink()


def _tidy(job: BatchJob, folders: Sequence[Sequence[Input]]) -> None:
    """A killed worker cannot remove its own temporary files."""
    with suppress(OSError):
        for path in (job.output / STATE_FOLDER).glob(f"?/*{handover.SUFFIX}"):
            path.unlink()
        files.remove_partials(job.output)
        for folder in folders if job.write == "in-place" else ():
            files.remove_partials(Path(folder[0].home), below=False)


def _folder_labels(folders: Sequence[Sequence[Input]]) -> list[str]:
    """Each folder's name below the path given; where two would share one, its whole path."""
    counts = Counter(folder[0].folder for folder in folders)
    return [f[0].folder if counts[f[0].folder] == 1 else Path(f[0].home).as_posix() for f in folders]
