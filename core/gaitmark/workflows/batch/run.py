"""Folders of C3D files to tables, annotated copies and a report."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Final, get_args

from gaitmark import limits
from gaitmark.adapters import files
from gaitmark.adapters.profiles import default_profile
from gaitmark.calibration.patient import Correction, FolderHits, PlateHits
from gaitmark.detectors import check_ready
from gaitmark.errors import OutputError, UsageError, suggest
from gaitmark.profile import Profile
from gaitmark.workflows.batch.output import BatchOutput, BatchTotals, batch_output
from gaitmark.workflows.batch.tasks import BatchJob, WriteMode
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure, as_failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, STATE_FOLDER, Input, find_inputs
from gaitmark.workflows.shared.runner import Crash, Progress, Runner

_FILES_PER_ROUND: Final = 400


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
) -> BatchTotals:
    """Do what `gaitmark run` does, on `jobs` spawned processes or on any executor with that many workers."""
    profile = profile or default_profile()
    if write not in get_args(WriteMode):
        raise UsageError(f"'{write}' is no way to write. {suggest(write, get_args(WriteMode))}")
    check_ready(profile)
    inputs = find_inputs(
        [paths] if isinstance(paths, str | PathLike) else paths, Path(output).resolve() / COPIES_FOLDER
    )
    job = BatchJob(
        Path(output).resolve(),
        profile,
        records.settings_key(profile, subject),
        write,
        keep_existing,
        subject,
        report,
        resume,
    )
    _make_state_folder(job.output)
    folders = [list(group) for _, group in groupby(inputs, key=lambda file: file.home)]
    halves_done = 0

    def advance() -> None:
        nonlocal halves_done
        halves_done += 1
        if progress:
            progress(halves_done / 2, len(inputs))

    _tidy(job, folders)
    try:
        with batch_output(job, len(inputs)) as out, Runner(jobs, executor, timeout_s) as runner:
            for chosen in _rounds(list(zip(_folder_labels(folders), folders))):
                _run_round(job, chosen, runner, out, advance)
    finally:
        _tidy(job, folders)
    return out.tally


def _make_state_folder(output: Path) -> None:
    try:
        (output / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{output}: the output folder cannot be made: {files.explain(error)}") from error


def _tidy(job: BatchJob, folders: Sequence[Sequence[Input]]) -> None:
    """A killed worker cannot remove its own temporary file."""
    with suppress(OSError):
        files.remove_partials(job.output)
        for folder in folders if job.write == "in-place" else ():
            files.remove_partials(Path(folder[0].home), below=False)


def _folder_labels(folders: Sequence[Sequence[Input]]) -> list[str]:
    """Each folder's name below the path given; where two would share one, its whole path."""
    counts = Counter(folder[0].folder for folder in folders)
    return [f[0].folder if counts[f[0].folder] == 1 else Path(f[0].home).as_posix() for f in folders]


def _rounds(folders: Sequence[tuple[str, list[Input]]]) -> Iterator[list[tuple[str, list[Input]]]]:
    """Whole folders, enough of them at a time to keep every worker busy."""
    chosen, count = [], 0
    for folder in folders:
        chosen.append(folder)
        count += len(folder[1])
        if count >= _FILES_PER_ROUND:
            yield chosen
            chosen, count = [], 0
    if chosen:
        yield chosen


def _run_round(
    job: BatchJob,
    folders: Sequence[tuple[str, list[Input]]],
    runner: Runner,
    out: BatchOutput,
    advance: Callable[[], None],
) -> None:
    failures: dict[str, Failure] = {}
    surveyed: dict[str, tuple[PlateHits, ...]] = {}
    unfinished = Counter(file.home for _, inputs in folders for file in inputs)

    def fail(file: Input, why: Failure | Crash) -> None:
        failures[file.name] = as_failure(file, why)

    for file, evidence in runner.map(job.survey, (file for _, inputs in folders for file in inputs)):
        if isinstance(evidence, Failure | Crash):
            fail(file, evidence)
            unfinished[file.home] -= 1
            advance()
        else:
            surveyed[file.name] = evidence
        advance()

    def with_corrections() -> Iterator[tuple[Input, tuple[tuple[Correction, ...], ...]]]:
        for _, inputs in folders:
            session = FolderHits(each for file in inputs for each in surveyed.get(file.name, ()))
            for file in inputs:
                if file.name in surveyed:
                    yield file, tuple(session.corrections_for(each.wearer) for each in surveyed[file.name])

    waiting = deque(folders)

    def write_finished_folders() -> None:
        while waiting and not unfinished[waiting[0][1][0].home]:
            out.add_folder(*waiting.popleft(), failures)

    for (file, _), failure in runner.map(job.finish, with_corrections()):
        if failure:
            fail(file, failure)
        unfinished[file.home] -= 1
        advance()
        write_finished_folders()
    write_finished_folders()
