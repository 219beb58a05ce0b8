"""The review of a Nexus session, read as a batch reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gaitmark.analysis.edit_owners import Owner
from gaitmark.analysis.edits import Edit
from gaitmark.calibration.patient import PlateHits
from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.met_reviews import run_behind
from gaitmark.workflows.batch.taken_up import AllEdits
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.review_folders import ReviewFolder
from gaitmark.workflows.shared.visits import placed


class SessionReview:
    """`reviews` are those of the session's folder and of the folders above it, the innermost first."""

    def __init__(self, folder: Path, reviews: Sequence[ReviewFolder]) -> None:
        self._folder = folder
        self._edits = AllEdits(folder, RunEdits(folder, (), {}), reviews)
        self.profile: Profile | None = None
        """The one that it was made with. Edits that were only typed have none."""
        self.keeps_existing = True
        self.notices: list[Notice] = []
        """Why it is not clear which edits hold, if it is not."""
        self._files: dict[str, Input] | None = None
        if run := next(filter(None, map(run_behind, reviews)), None):
            state, paths, request = run
            self.profile, self.keeps_existing = request.profile, request.keep_existing
            listed = state.inputs.files if state.inputs else [Input(each.path, each.file) for each in state.trials]
            files = {Path(paths.of(each.path)): each for each in listed}
            self._files = {path.stem: each for path, each in files.items() if path.parent == folder} or None

    def has(self, trial: str) -> bool:
        """Whether its results have a trial of the session."""
        return self._files is None or trial in self._files

    def with_its_rows(self, inputs: Sequence[Input]) -> list[Input]:
        """Files with the rows of the trial table that it was made with, unless they have their own."""
        known = self._files or {}
        return [
            replace(file, rows=known[stem].rows) if (stem := Path(file.path).stem) in known and not file.rows else file
            for file in inputs
        ]

    def edits_of(self, walkers: Mapping[Input, Sequence[PlateHits]]) -> list[tuple[Edit, ...]]:
        """Each walker's edits, in the order of `placed`."""
        everyone = placed(walkers)
        owners = [Owner.of(walker) for *_, walker in everyone]
        shared = self._edits.share_out(owners, [str(self._folder / file.name) for file, *_ in everyone])
        self.notices = [each for review in shared.reviews[:1] for each in review.notices]
        return [tuple(own.values()) for own in shared.shares]
