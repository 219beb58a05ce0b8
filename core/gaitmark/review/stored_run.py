"""What one run has left in its folder."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Final, TypeVar

from gaitmark.errors import InputError
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.workflows.batch import third_release
from gaitmark.workflows.batch.earlier import wrote_in_place_unrecorded
from gaitmark.workflows.batch.request import STATE_NAME, InputPaths, ListedTrial, load_state
from gaitmark.workflows.batch.rewrites import RewriteNotes
from gaitmark.workflows.batch.second_release import old_record
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input

_FILES_IN_MEMORY: Final = 200

Value = TypeVar("Value")


class RunChangedError(InputError):
    """A run put its results in place while they were being read."""


def again_if_the_run_changes(work: Callable[[], Value]) -> Value:
    """Do some work that reads a run, and has saved nothing by the time that it finds the run changed."""
    for _ in range(3):
        with suppress(RunChangedError):
            return work()
    return work()


class StoredRun:
    """It holds until the folder is run again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.generation = self._generation_on_disk()
        self.state = load_state(folder)
        self.paths = InputPaths(self.state, folder)
        self.request = request = self.paths.request()
        settings = records.settings_key(request.profile, request.subject)
        job = BatchJob(folder, request.profile, settings, "none", request.keep_existing, request.subject, False, True)
        self.job = replace(job, follows_old_in_place_run=wrote_in_place_unrecorded(folder))
        self._results: dict[str, FileResult | None] = {}

    def _generation_on_disk(self) -> object:
        OutputFolder(self.folder).make_whole()
        return state_of(self.folder / STATE_NAME)

    @property
    def is_replaced(self) -> bool:
        """Whether the folder has been run again."""
        return self._generation_on_disk() != self.generation

    @property
    def is_of_second_release(self) -> bool:
        """Whether release 0.2 made it, whose summaries lack most of what a visit needs."""
        return not self.state.settings

    @property
    def is_of_other_version(self) -> bool:
        """Whether another version of gaitmark, or another model, made the results."""
        return self.state.settings != self.job.settings or self.state.form != records.FORM

    @cached_property
    def rewrites(self) -> RewriteNotes:
        """What the folder's runs have written into recordings."""
        return RewriteNotes(self.folder)

    def input_of(self, trial: ListedTrial) -> Input:
        """A trial's file, where it is now."""
        return Input(self.paths.of(trial.path), trial.file)

    def result_of(self, trial: ListedTrial) -> FileResult | None:
        """The result of a trial's file, unless that is lost."""
        if trial.file not in self._results:
            if len(self._results) > _FILES_IN_MEMORY:
                self._results.clear()
            self._results[trial.file] = self._read_result(trial)
        result = self._results[trial.file]
        return result if result and trial.walker < len(result.visits) else None

    def _read_result(self, trial: ListedTrial) -> FileResult | None:
        if self.is_of_second_release:
            result = records.load(old_record(self.folder, trial, "outcome"), FileResult)
        else:
            result = records.load(self.job.record_path(self.input_of(trial), "outcome"), FileResult)
        if self.is_replaced:
            raise RunChangedError("The results have just changed. Try again.")
        return third_release.with_values(result) if result and self.state.form == 1 else result
