"""What Run on the start page, and the button in Nexus, do with a folder of recordings."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitmark.adapters.profiles import default_profile
from gaitmark.errors import GaitmarkError
from gaitmark.profile import Profile
from gaitmark.review.open_run import OpenRun
from gaitmark.storage import files
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.met_reviews import run_behind, run_in
from gaitmark.workflows.batch.request import RunRequest
from gaitmark.workflows.batch.run import run_again, run_batch
from gaitmark.workflows.batch.signed_earlier import records_of_third_release
from gaitmark.workflows.shared.review_folders import ReviewFolder
from gaitmark.workflows.shared.runner import Progress, Runner
from gaitmark.workflows.shared.signed_records import records_in


@dataclass(frozen=True)
class Start:
    """A setting that is None stays as the review of these recordings has it."""

    recordings: Path
    output: Path
    profile: Profile | None = None
    norms: str | None = None
    keep_existing: bool | None = None
    formats: str | None = None

    @property
    def earlier(self) -> RunRequest | None:
        """The run that its output folder has of the same recordings."""
        run = run_in(self.output)
        return run[2] if run and [Path(each).resolve() for each in run[2].paths] == [self.recordings] else None

    def instead_of(self, earlier: RunRequest) -> dict[str, Any]:
        """The settings in which it differs from a run."""
        profile = self._with_norms(self.profile or earlier.profile)
        asked = {"keep_existing": self.keep_existing, "formats": self.formats}
        differing = {name: value for name, value in asked.items() if value not in (None, getattr(earlier, name))}
        return differing | ({"profile": profile} if profile.model_dump() != earlier.profile.model_dump() else {})

    def _with_norms(self, profile: Profile) -> Profile:
        return profile.model_copy(update={"norms": self.norms}) if self.norms else profile

    def carry_out(self, runner: Runner, progress: Progress) -> BatchTotals | None:
        """Bring the results up to date. If they are, nothing is written."""
        if earlier := self.earlier:
            instead = self.instead_of(earlier)
            is_wanted = instead or OpenRun(self.output).is_behind()
            return run_again(self.output, runner, progress, **instead) if is_wanted else None
        profile = self._with_norms(self.profile or default_profile()) if self.profile or self.norms else None
        # The edits that were made on the page of the patient's folder were made on the events that it showed.
        behind = run_behind(ReviewFolder(str(self.output))) if self.output.parent == self.recordings else None
        totals = run_batch(
            [self.recordings],
            self.output,
            profile,
            resume=True,
            keep_existing=behind[2].keep_existing if behind else bool(self.keep_existing),
            formats=self.formats or "c3d",
            progress=progress,
            runner=runner,
        )
        return self._take_in_old_reviews(runner, progress) or totals

    def _take_in_old_reviews(self, runner: Runner, progress: Progress) -> BatchTotals | None:
        """Copy what release 0.3.0 left beside the recordings into their own folder. The old folder stays as it is."""
        run, instead = OpenRun(self.output), dict[str, Any]()
        homes = {each: run.log.review_of(each) for each in run.log.trials}
        old = {each: own.home for each, own in homes.items() if own.home and not own.home.is_with_its_recordings}
        moving = [each for each in old if not homes[each].rivals and str(run.log.folder_for(each)) != old[each].path]
        if not moving:
            return None
        for trial in moving:
            folder, own = Path(old[trial].path), run.log.trials[trial]
            for record in (*records_in(folder)[0], *records_of_third_release(folder)):
                if any(own.owner.fingerprint.has_samples(each) for each in record.head.brief.recordings):
                    with suppress(GaitmarkError):
                        record.save_in(
                            run.log.folder_for(trial), run.visit(run.visit_key_of(trial)).visit.around.folder
                        )
        if before := run_in(Path(old[moving[0]].path)):
            instead["keep_existing"] = before[2].keep_existing
            table = before[2].trials
            if table and len(set(old.values())) == 1 and any(file.rows for file in run.stored.inputs.files):
                with files.staged(copy := self.output / f"trial-table{Path(table).suffix}") as partial:
                    shutil.copyfile(table, partial)
                instead["trials"] = str(copy)
        run.log.move_in(moving)
        return run_again(self.output, runner, progress, **instead)
