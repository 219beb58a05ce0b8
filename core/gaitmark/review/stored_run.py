"""What one run has left in its folder."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Final, TypeVar

from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.containers import first_few
from gaitmark.errors import GaitmarkError, InputError
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import STATE_NAME, OutputFolder
from gaitmark.study.norms import Norms
from gaitmark.workflows.batch import third_release
from gaitmark.workflows.batch.earlier import wrote_in_place_unrecorded
from gaitmark.workflows.batch.request import InputPaths, ListedTrial, RunInputs, load_state
from gaitmark.workflows.batch.rewrites import RewriteNotes
from gaitmark.workflows.batch.same_inputs import has_changed, inputs_of
from gaitmark.workflows.batch.second_release import old_record
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input, find_inputs
from gaitmark.workflows.shared.review_folders import ReviewFolder, reviews_above

_FILES_IN_MEMORY: Final = 200
_MAX_NAMED: Final = 3

Value = TypeVar("Value")


class RunChangedError(InputError):
    """A run put its results in place while they were being read."""


def again_if_the_run_changes(work: Callable[[], Value]) -> Value:
    """Do some work that reads a run, and has saved nothing by the time that it finds the run changed."""
    for _ in range(3):
        # A run takes its old files away just before the new ones arrive.
        with suppress(RunChangedError, FileNotFoundError):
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
        self._checked: dict[str, tuple[str, bool]] = {}
        self._new: list[str] = []
        self._new_reviews: list[str] = []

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

    @cached_property
    def inputs(self) -> RunInputs:
        """Those that it had."""
        return inputs_of(self.state, self.paths)

    @cached_property
    def norms(self) -> Norms | str | None:
        """Those that it had. An earlier release kept only their file's name."""
        profile = self.request.profile
        return self.state.inputs.norms_of(profile) if self.state.inputs else norms_of(profile)

    def has_changed(self, trial: ListedTrial) -> bool:
        """Whether a trial's file is gone or holds something else. It is read only when its file times change."""
        path = Path(self.paths.of(trial.path))
        stamp = self.job.stamp(path)
        if self._checked.get(trial.file, ("",))[0] != stamp:
            self._checked[trial.file] = stamp, has_changed(trial, path, self.request.profile.plates.force_file)
        return self._checked[trial.file][1]

    def look_for_new_recordings(self) -> None:
        """Note the recordings and reviews that have come since. Earlier releases kept no list to compare with."""
        if self.state.inputs is None:
            return
        known = {each.name for each in self.state.inputs.files}
        with suppress(GaitmarkError):
            found = find_inputs(self.request.paths, self.folder / COPIES_FOLDER, self.request.formats)
            self._new = [each.name for each in found if each.name not in known]
            reviews = () if self.request.edits else reviews_above({Path(each.home) for each in found})
            taken_up = {*self.paths.reviews, ReviewFolder(str(self.folder))}
            self._new_reviews = [each.recordings.name for each in reviews if each not in taken_up]

    @property
    def changes(self) -> list[str]:
        """A sentence for each way in which its inputs are known to have changed."""
        sentences = []
        if changed := [name for name, (_, is_changed) in self._checked.items() if is_changed]:
            sentences.append(f"These recordings are missing or have changed: {first_few(changed, _MAX_NAMED)}.")
        if self._new:
            sentences.append(f"These recordings are new: {first_few(self._new, _MAX_NAMED)}.")
        if self._new_reviews:
            sentences.append(f"These folders have been reviewed since: {first_few(self._new_reviews, _MAX_NAMED)}.")
        if not self.paths.request_to_repeat().has_tables(self.state.tables_stamp):
            sentences.append("The trial table or the norms have changed.")
        return sentences

    def input_of(self, trial: ListedTrial) -> Input:
        """A trial's file, where it is now."""
        return Input(self.paths.of(trial.path), trial.file, keep_existing=self._keeps_events.get(trial.file))

    @cached_property
    def _keeps_events(self) -> dict[str, bool | None]:
        return {file.name: file.keep_existing for file in self.state.inputs.files} if self.state.inputs else {}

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
