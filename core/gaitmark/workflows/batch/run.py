"""Folders of recordings to tables, annotated copies and a report. A run happens whole or not at all."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

from gaitmark import limits
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.opensim.force_names import from_here
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.recordings import check_formats
from gaitmark.adapters.tables import trials as trial_table
from gaitmark.analysis.edit_owners import Owner
from gaitmark.containers import grouped
from gaitmark.detectors import check_ready
from gaitmark.errors import UsageError, suggest
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_NAME, OutputFolder
from gaitmark.visit.cohort import own_headings
from gaitmark.visit.columns import TABLES
from gaitmark.visit.history import Surroundings
from gaitmark.visit.visit import Visit
from gaitmark.workflows.batch import handover
from gaitmark.workflows.batch.anonymous import Pseudonyms, check_target, columns_named
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.earlier import EarlierRun, Needs, WhatIsKept, wrote_in_place_unrecorded
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.first_release import take_over
from gaitmark.workflows.batch.met_reviews import as_reviewed, profile_of_reviews, reviews_met
from gaitmark.workflows.batch.output import WORKBOOK, batch_output
from gaitmark.workflows.batch.passes import Passes
from gaitmark.workflows.batch.past_visits import PastVisits
from gaitmark.workflows.batch.request import (
    InputPaths,
    ListedTrial,
    RunInputs,
    RunRequest,
    RunState,
    WriteMode,
    load_state,
)
from gaitmark.workflows.batch.same_inputs import inputs_of, refuse_changed_recordings
from gaitmark.workflows.batch.signed_earlier import keep_records_of_third_release
from gaitmark.workflows.batch.taken_up import AllEdits, SharedEdits
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.batch.typed_cells import note_typed_cells, read_users_table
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
    keep_columns: str | Sequence[str] = (),
    runner: Runner | None = None,
) -> BatchTotals:
    """Do what `gaitmark run` does, on `jobs` spawned processes or on any executor with that many workers.

    `trials` is a table that states the trials' people, visits and conditions. `edits` is a file of
    corrections to apply in place of the output folder's own `edits.csv` and of the reviews that lie with the
    recordings. Without a `profile`, that of those reviews is used. With `anonymous`, the results
    carry pseudonyms, and `key` is a file elsewhere that says what each stands for. Of the trial table's own columns,
    they have only the `keep_columns`.
    `formats` says what to take from folders, such as `c3d,trc,csv`. `forces` names each TRC file's force file.
    A `runner` whose workers are ready takes the place of `jobs`, `executor` and `timeout_s`.
    """
    _check_options(write, anonymous=anonymous, has_key=bool(key), keeps_columns=bool(keep_columns))
    given = tuple(os.fspath(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths))
    tables = (os.fspath(each) if each else None for each in (trials, edits))
    options = (write, keep_existing, subject, report, ",".join(check_formats(formats)))
    is_free = profile is None and not forces
    profile = profile or default_profile()
    profile = profile.with_plates(force_file=from_here(forces)) if forces else profile
    request = RunRequest(given, profile, *options, *tables)
    folder = OutputFolder(Path(output).resolve())
    folder.make_whole()
    run = _Run.planned(request, folder, resume=resume)
    run = run.with_profile_of_reviews() if is_free else run
    if anonymous:
        named = [keep_columns] if isinstance(keep_columns, str) else keep_columns
        run = replace(run, keep_columns=tuple(named))
        check_target(folder, Path(key) if key else None)
    with folder.locked(), ExitStack() as stack:
        if anonymous:
            # The working files hold names, so they are never in the output folder. A cluster must see them too.
            private = TemporaryDirectory(prefix=".gaitmark-", dir=folder.path.parent if executor else None)
            run = replace(run, job=replace(run.job, output=Path(stack.enter_context(private)), write="none"))
        return run.carry_out(runner or Runner(jobs, executor, timeout_s), progress, Path(key) if key else None)


def update_run(
    output: Path, runner: Runner, progress: Progress | None = None, *, unasked: bool = False, **instead: Any
) -> BatchTotals:
    """Repeat the latest run in a folder, so that it follows its edits. It never turns into another patient's.

    If nobody has asked for it, it uses the inputs that the run had, and stops if a recording is no longer as it was.
    Otherwise `instead` may give other parts of its request.
    """
    load_state(output)
    with (folder := OutputFolder(output)).locked():
        state = records.load(output / STATE_NAME, RunState)
        assert state
        paths = InputPaths(state, output)
        if unasked:
            run = _Run.following(state, paths, folder)
        else:
            run = replace(
                _Run.planned(replace(paths.request_to_repeat(), **instead), folder, resume=True), needs="some"
            )
        return run.carry_out(runner, progress)


def run_again(output: Path, runner: Runner, progress: Progress | None = None, **instead: Any) -> BatchTotals:
    """Run a folder's recordings as before, whichever those are now, but for the parts of the request that are given."""
    request = InputPaths(load_state(output), output).request_to_repeat()
    with (folder := OutputFolder(output)).locked():
        return _Run.planned(replace(request, **instead), folder, resume=True).carry_out(runner, progress)


def _check_options(write: str, *, anonymous: bool, has_key: bool, keeps_columns: bool) -> None:
    if write not in get_args(WriteMode):
        raise UsageError(f"'{write}' is no way to write. {suggest(write, get_args(WriteMode))}")
    if anonymous and write == "in-place":
        raise UsageError("An anonymous run writes no C3D files. Leave out --write in-place, or make two runs.")
    if has_key and not anonymous:
        raise UsageError("A key belongs to an anonymous run. Add --anonymous, or leave out --key.")
    if keeps_columns and not anonymous:
        raise UsageError(
            "Only an anonymous run leaves out your own columns. Add --anonymous, or leave out --keep-column."
        )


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
    keep_columns: tuple[str, ...] = ()

    @classmethod
    def planned(cls, request: RunRequest, folder: OutputFolder, *, resume: bool) -> "_Run":
        """A run of what is there now."""
        tables_stamp, job = request.tables_stamp, _job_for(request, folder, resume=resume)
        norms = norms_of(request.profile)
        table = read_users_table(Path(request.trials), folder.path) if request.trials else None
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

    def with_profile_of_reviews(self) -> "_Run":
        """This run with the profile that its recordings were reviewed with, if that is another."""
        profile = None if self.request.edits else profile_of_reviews(self.inputs, self.folder.path)
        if profile is None or profile.model_dump() == self.request.profile.model_dump():
            return self
        run = _Run.planned(replace(self.request, profile=profile), self.folder, resume=self.job.resume)
        said = notice("profile_of_reviews", cell=profile.name)
        return replace(run, given=replace(run.given, warnings=(*run.given.warnings, said)))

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
        keep_records_of_third_release(folder.path)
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

    def _with_reviews(self, edits: RunEdits, owners: Sequence[Owner]) -> tuple[RunInputs, SharedEdits]:
        """The inputs as their reviews had them, and each walker's edits. Following an edit meets no new review."""
        given, output = self.given, self.folder.path
        if self.needs != "all" and not self.request.edits:
            given = replace(given, reviews=tuple(reviews_met(self.inputs, owners, output, self.request)))
        paths = {file.name: file.path for file in self.inputs}
        shared = AllEdits(output, edits, given.reviews).share_out(owners, [paths[each.file] for each in owners])
        if self.needs != "all":
            reviewed = as_reviewed(self.inputs, {each.file: own for each, own in zip(owners, shared.reviews)})
            given = replace(given, files=tuple(sorted(reviewed, key=lambda file: (file.home, file.name))))
        return given, shared

    def _prepare(self, job: BatchJob, passes: Passes, key: Path | None) -> tuple[BatchTotals, list[str], WhatIsKept]:
        folder = self.folder
        earlier, edits = EarlierRun.read(folder.path), RunEdits.read(folder.path, self.request.edits)
        edits = replace(edits, owners=earlier.edits.owners | edits.owners) if earlier.edits else edits
        owners = passes.survey()
        kept = earlier.give_way(folder, self.inputs, owners, self.needs)
        given, shared = self._with_reviews(edits, owners)
        own_columns = own_headings(row.stated for file in given.files for row in file.rows)
        if job.output != folder.path:
            own_columns = columns_named(self.keep_columns, own_columns)
        passes.restate(given.files)
        visits = passes.judge([tuple(own.values()) for own in shared.shares])
        passes.finish(visits)
        hidden = (folder, Pseudonyms(given.files, visits, own_columns)) if job.output != folder.path else None
        reviews = {owner.file: own for owner, own in zip(owners, shared.reviews)}
        past, by_name = PastVisits(job, self.request.edits), {file.name: file for file in given.files}

        def around(visit: Visit, trials: Sequence[ListedTrial]) -> Surroundings:
            own = [reviews[each.file] for each in trials]
            if hidden:
                return Surroundings(notices=[hidden[1].notice(each) for review in own[:1] for each in review.notices])
            return past.around(visit, by_name[trials[0].file], own)

        with batch_output(
            job,
            len(given.files),
            in_use=self._in_use,
            norms=given.norms_of(job.profile),
            anonymous=hidden,
            edits=edits.of_the_run(shared.of_own_file),
            commit=False,
            own_columns=own_columns,
        ) as out:
            out.around = around
            for warning in [*given.warnings, *shared.remarks, *edits.unused(owners, shared.of_own_file)]:
                out.add_warning(warning)
            out.add_inputs(given.files, passes.failures, grouped(zip(owners, shared.shares), lambda each: each[0].file))
        if not hidden:
            edits.tied_to(owners, shared.of_own_file).stage_owners(folder)
            if trial_table.FILE_NAME not in self._in_use:
                note_typed_cells(folder, owners, [own.values() for own in shared.shares])
            state = RunState.of(self.request, folder.path, out.listed, shared.digest)
            state = replace(
                state,
                review_settings=out.review_settings,
                questions=tuple(out.questions),
                pages=out.pages,
                tables_stamp=self.tables_stamp,
                inputs=given,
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
