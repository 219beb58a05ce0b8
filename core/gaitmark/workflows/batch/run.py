"""Folders of recordings to tables, annotated copies and a report. A run happens whole or not at all."""

import os
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from gaitmark import limits
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.opensim.force_names import from_here
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.recordings import check_formats
from gaitmark.adapters.tables import trials as trial_table
from gaitmark.containers import grouped
from gaitmark.detectors import check_ready
from gaitmark.errors import UsageError, suggest
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.visit.columns import TABLES
from gaitmark.workflows.batch import handover
from gaitmark.workflows.batch.anonymous import Pseudonyms, check_target
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.earlier import EarlierRun, Needs, WhatIsKept, wrote_in_place_unrecorded
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.first_release import take_over
from gaitmark.workflows.batch.output import WORKBOOK, batch_output
from gaitmark.workflows.batch.passes import Passes
from gaitmark.workflows.batch.request import (
    STATE_NAME,
    InputPaths,
    RunInputs,
    RunRequest,
    RunState,
    WriteMode,
    load_state,
)
from gaitmark.workflows.batch.same_inputs import inputs_of, refuse_changed_recordings
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, STATE_FOLDER, Input, find_inputs, with_table_rows
from gaitmark.workflows.shared.runner import Progress, Runner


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
    forces: str | None = None,
) -> BatchTotals:
    """Do what `gaitmark run` does, on `jobs` spawned processes or on any executor with that many workers.

    `trials` is a table that states the trials' people, visits and conditions. `edits` is a file of
    corrections to apply in place of the output folder's own `edits.csv`. With `anonymous`, the results
    carry pseudonyms, and `key` is a file elsewhere that says what each stands for.
    `formats` says what to take from folders, such as `c3d,trc,csv`. `forces` names each TRC file's force file.
    """
    _check_options(write, anonymous=anonymous, has_key=bool(key))
    given = tuple(os.fspath(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths))
    tables = (os.fspath(each) if each else None for each in (trials, edits))
    options = (write, keep_existing, subject, report, ",".join(check_formats(formats)))
    profile = profile or default_profile()
    profile = profile.with_plates(force_file=from_here(forces)) if forces else profile
    request = RunRequest(given, profile, *options, *tables)
    folder = OutputFolder(Path(output).resolve())
    folder.make_whole()
    run = _Run.planned(request, folder, resume=resume)
    if anonymous:
        check_target(folder, Path(key) if key else None)
    with folder.locked(), ExitStack() as stack:
        if anonymous:
            # The working files hold names, so they are never in the output folder. A cluster must see them too.
            private = TemporaryDirectory(prefix=".gaitmark-", dir=folder.path.parent if executor else None)
            run = replace(run, job=replace(run.job, output=Path(stack.enter_context(private)), write="none"))
        return run.carry_out(Runner(jobs, executor, timeout_s), progress, Path(key) if key else None)


def update_run(output: Path, runner: Runner, progress: Progress | None = None, *, unasked: bool = False) -> BatchTotals:
    """Repeat the latest run in a folder, so that it follows its edits. It never turns into another patient's.

    If nobody has asked for it, it uses the inputs that the run had, and stops if a recording is no longer as it was.
    """
    load_state(output)
    with (folder := OutputFolder(output)).locked():
        state = records.load(output / STATE_NAME, RunState)
        assert state
        paths = InputPaths(state, output)
        if unasked:
            run = _Run.following(state, paths, folder)
        else:
            run = replace(_Run.planned(paths.request_to_repeat(), folder, resume=True), needs="some")
        return run.carry_out(runner, progress)


def _check_options(write: str, *, anonymous: bool, has_key: bool) -> None:
    if write not in get_args(WriteMode):
        raise UsageError(f"'{write}' is no way to write. {suggest(write, get_args(WriteMode))}")
    if anonymous and write == "in-place":
        raise UsageError("An anonymous run writes no C3D files. Leave out --write in-place, or make two runs.")
    if has_key and not anonymous:
        raise UsageError("A key belongs to an anonymous run. Add --anonymous, or leave out --key.")


def _job_for(request: RunRequest, folder: OutputFolder, *, resume: bool) -> BatchJob:
    check_ready(request.profile)
    RunEdits.read(folder.path, request.edits)
    options = (request.write, request.keep_existing, request.subject, request.report, resume, folder.stage)
    return BatchJob(folder.path, request.profile, records.settings_key(request.profile, request.subject), *options)


@dataclass(frozen=True)
class _Run:
    """A run whose options, files and tables have been checked."""

    request: RunRequest
    folder: OutputFolder
    job: BatchJob
    given: RunInputs
    tables_stamp: str
    users_table: str | None
    """A trial table that the user has written or corrected."""
    needs: Needs = "none"

    @classmethod
    def planned(cls, request: RunRequest, folder: OutputFolder, *, resume: bool) -> "_Run":
        """A run of what is there now."""
        tables_stamp, job = request.tables_stamp, _job_for(request, folder, resume=resume)
        norms = norms_of(request.profile)
        table = trial_table.read_trial_table(Path(request.trials)) if request.trials else None
        warnings: list[str] = []
        inputs = with_table_rows(
            find_inputs(request.paths, folder.path / COPIES_FOLDER, request.formats, warnings), table
        )
        given = RunInputs.of(inputs, [*warnings, *(table.warnings if table else ())], norms)
        return cls(request, folder, job, given, tables_stamp, request.trials)

    @classmethod
    def following(cls, state: RunState, paths: InputPaths, folder: OutputFolder) -> "_Run":
        """A run that differs from the last only by the edits."""
        refuse_changed_recordings(state, paths)
        request, given = paths.request(), inputs_of(state, paths)
        job = replace(_job_for(request, folder, resume=True), backs_up_own_writes=False)
        tables_stamp = state.tables_stamp if state.inputs else request.tables_stamp
        return cls(request, folder, job, given, tables_stamp, paths.request_to_repeat().trials, needs="all")

    @property
    def inputs(self) -> Sequence[Input]:
        return self.given.files

    @property
    def _in_use(self) -> set[str]:
        """The user's files in the output folder. They are neither replaced nor removed."""
        read = [Path(file.path) for file in self.inputs] + [Path(self.users_table or "/").resolve()]
        return {path.relative_to(self.folder.path).as_posix() for path in read if path.is_relative_to(self.folder.path)}

    def carry_out(self, runner: Runner, progress: Progress | None, key: Path | None = None) -> BatchTotals:
        """Prepare everything aside, and put it in place together. The folder is locked."""
        folder, in_use = self.folder, self._in_use
        folder.refuse_locked(sorted({*(f"{name}.csv" for name in TABLES), WORKBOOK, trial_table.FILE_NAME} - in_use))
        job = replace(self.job, follows_old_in_place_run=wrote_in_place_unrecorded(folder.path))
        take_over(folder, self.inputs)
        folder.begin_entries()
        _tidy(job, self.inputs)
        try:
            with runner:
                totals, copies, kept = self._prepare(job, Passes(job, self.inputs, runner, progress), key)
        finally:
            _tidy(job, ())
        folder.commit([*copies, *in_use], kept.lost_copies, kept.backup)
        totals.kept += [*folder.kept, *kept.messages]
        _forget_other_files(job, self.inputs)
        return totals

    def _prepare(self, job: BatchJob, passes: Passes, key: Path | None) -> tuple[BatchTotals, list[str], WhatIsKept]:
        folder, inputs = self.folder, self.inputs
        earlier, edits = EarlierRun.read(folder.path), RunEdits.read(folder.path, self.request.edits)
        edits = replace(edits, owners=earlier.edits.owners | edits.owners) if earlier.edits else edits
        owners = passes.survey()
        kept = earlier.give_way(folder, inputs, owners, self.needs)
        shares = edits.share_out(owners)
        visits = passes.judge([tuple(own.values()) for own in shares])
        passes.finish(visits)
        hidden = (folder, Pseudonyms(inputs, visits)) if job.output != folder.path else None
        walkers = grouped(zip(owners, shares), lambda each: each[0].file)
        with batch_output(
            job,
            len(inputs),
            in_use=self._in_use,
            norms=self.given.norms_of(job.profile),
            anonymous=hidden,
            edits=edits.of_the_run(shares),
            commit=False,
        ) as out:
            for warning in [*self.given.warnings, *edits.unused(owners, shares)]:
                out.add_warning(warning)
            for label, own in _labelled_folders(inputs):
                out.add_folder(label, own, passes.failures, walkers)
        if not hidden:
            edits.tied_to(owners, shares).stage_owners(folder)
            state = RunState.of(self.request, folder.path, out.listed, edits.digest)
            state = replace(
                state,
                review_settings=out.review_settings,
                questions=tuple(out.questions),
                pages=out.pages,
                tables_stamp=self.tables_stamp,
                inputs=self.given,
            )
            folder.write_text(STATE_NAME, records.text_of(state))
        elif key:
            hidden[1].write_key(key)
        return out.tally, out.copies, kept


def _forget_other_files(job: BatchJob, inputs: Sequence[Input]) -> None:
    """What is stored about the files of an earlier run is as stale as their tables."""
    current = {job.record_path(file, "").name.partition(".")[0] for file in inputs}
    for path in (job.output / STATE_FOLDER).glob("?/*.json"):
        if path.name.partition(".")[0] not in current:
            with suppress(OSError):
                path.unlink()


def _tidy(job: BatchJob, inputs: Sequence[Input]) -> None:
    """A killed worker cannot remove its own temporary files."""
    with suppress(OSError):
        for path in (job.output / STATE_FOLDER).glob(f"?/*{handover.SUFFIX}"):
            path.unlink()
        files.remove_partials(job.output / STATE_FOLDER)
        for home in {file.home for file in inputs if job.write == "in-place"}:
            files.remove_partials(Path(home), below=False)


def _labelled_folders(inputs: Sequence[Input]) -> list[tuple[str, list[Input]]]:
    """Each folder's files, under its name below the path given; where two would share one, its whole path."""
    folders = grouped(inputs, lambda file: file.home)
    counts = Counter(own[0].folder for own in folders.values())
    return [
        (own[0].folder if counts[own[0].folder] == 1 else Path(home).as_posix(), own) for home, own in folders.items()
    ]
