"""The analysis of the trial that is open in Nexus, together with its session's other trials and their review."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Final

from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.reader import read_trials
from gaitmark.adapters.nexus.sdk import Sdk
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.surroundings.changed_in_nexus import with_changes_by_hand
from gaitmark.adapters.surroundings.written_events import load_list
from gaitmark.analysis.edit_checks import EVENT_ACTIONS
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import observe
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.detectors import STORED
from gaitmark.events import Event
from gaitmark.gait.sequence import EventIndex
from gaitmark.profile import Profile
from gaitmark.signals.motion import Motion, prepare
from gaitmark.trial import Trial
from gaitmark.workflows.button.session_hits import WHILE_WAITING, SessionHits, judge_session
from gaitmark.workflows.shared.review_folders import reviews_above
from gaitmark.workflows.shared.visits import Masses

if TYPE_CHECKING:
    from gaitmark.workflows.button.session_review import SessionReview

_NO_MEASUREMENT: Final = {"name", "norms", "nexus"}


def review_of(folder: Path) -> "SessionReview | None":
    """A session's review, if it has one."""
    if not (reviews := reviews_above([folder := folder.resolve()])):
        return None
    # Most presses come before any review, and should not wait for this import.
    from gaitmark.workflows.button.session_review import SessionReview

    return SessionReview(folder, reviews)


class OpenTrialAnalysis:
    """The first half of the analysis with one profile, from which each kind of press gets its results."""

    def __init__(
        self, trial: OpenTrial, profile: Profile, present: Sequence[Mark], walkers: Sequence[tuple[Trial, Motion]]
    ) -> None:
        self._trial, self.profile, self._present = trial, profile, present
        self.trials, self._motions = [each for each, _ in walkers], [motion for _, motion in walkers]
        self.observations = [observe(each, motion, profile) for each, motion in walkers]
        self.session: SessionHits | None = None
        self.warnings: list[str] = []

    @classmethod
    def read(
        cls, sdk: Sdk, trial: OpenTrial, profile: Profile, present: Sequence[Mark], subject: str | None
    ) -> "OpenTrialAnalysis":
        """That of the trial as Nexus has it now. `present` are the events on its time bar."""
        trials = read_trials(sdk, trial, profile, present, subject)
        return cls(trial, profile, present, [(each, prepare(each, profile)) for each in trials])

    def with_profile(self, profile: Profile, sdk: Sdk, subject: str | None) -> "OpenTrialAnalysis":
        """The same with another profile. Nothing is done again that would give the same."""

        def differs(but_for: set[str]) -> bool:
            return profile.model_dump(exclude=but_for) != self.profile.model_dump(exclude=but_for)

        if not differs(_NO_MEASUREMENT):
            return self
        if differs({*_NO_MEASUREMENT, "method", "foot_off_method"}):
            return self.read(sdk, self._trial, profile, self._present, subject)
        return OpenTrialAnalysis(self._trial, profile, self._present, list(zip(self.trials, self._motions)))

    def read_session(self, *, wait: bool) -> None:
        """Get the plate hits of the other trials. Without `wait`, only a few new ones are read."""
        profile = self.profile
        if not self.session and profile.patient_correction and profile.plates.use and profile.method != STORED:
            self.session = SessionHits(self._trial.folder, profile)
            self.session.with_open_trial(self._trial.name, self._evidence, None if wait else WHILE_WAITING)

    @property
    def _evidence(self) -> list[PlateHits]:
        return [each.evidence for each in self.observations]

    def _observe_again(self, masses: Masses) -> list[PlateHits]:
        self.observations = list(map(observe, self.trials, self._motions, repeat(self.profile), masses))
        return self._evidence

    def judge(self, review: "SessionReview | None", *, only_reviewed: bool = False) -> tuple[VisitFindings, ...]:
        """What the session shows of each walker. With `only_reviewed`, trials since the review have no say."""
        folder, name = self._trial.folder, self._trial.name
        if self.session:
            found = self.session.findings_for(name, self._observe_again, review, only_reviewed=only_reviewed)
        else:
            found = judge_session(folder, {name: self._evidence}, name, lambda _, own: self._observe_again(own), review)
        visits, self.warnings = found
        return visits

    def results(self, visits: Sequence[VisitFindings], *, keep_existing: bool) -> list[Result]:
        """Each walker's result from the time bar as it is."""
        return [
            finish_analysis(trial, motion, seen, keep_existing=keep_existing, visit=visit)
            for trial, motion, seen, visit in zip(self.trials, self._motions, self.observations, visits)
        ]

    def as_reviewed(self, review: "SessionReview") -> tuple[list[Result], tuple[VisitFindings, ...]]:
        """Each walker's result as the review page would show it if the trial were saved now, and their findings."""
        visits, written = self.judge(review, only_reviewed=True), load_list(self._trial.beside(".c3d"))
        trials = [with_changes_by_hand(each, self._present, written) for each in self.trials]
        results = [
            finish_analysis(
                trial,
                motion,
                replace(seen, stored_events=tuple(trial.events_in_range)),
                keep_existing=review.keeps_existing,
                visit=visit,
            )
            for trial, motion, seen, visit in zip(trials, self._motions, self.observations, visits)
        ]
        return results, visits


def for_missing_steps(visit: VisitFindings, trial: Trial, *, adds_events: bool) -> VisitFindings:
    """Findings without the edits of events that a press which clears nothing cannot carry out."""
    present = EventIndex(trial.events)

    def is_possible(edit: Edit) -> bool:
        if edit.action not in EVENT_ACTIONS or edit.event == "stride":
            return True
        assert edit.side and edit.event
        times_s = (each for each in (edit.from_s, edit.time_s) if each is not None)
        return adds_events and not any(present.twin_of(Event(edit.side, edit.event, each)) for each in times_s)

    return replace(visit, edits=tuple(filter(is_possible, visit.edits)))
