"""Whole analyses of trials in memory."""

from collections.abc import Sequence

from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import learns_from_plates, marker_events, observe
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import judge_visits
from gaitmark.detectors import STORED
from gaitmark.events import Event
from gaitmark.gait.bouts import find_bouts
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.trial import Trial


def analyse(trial: Trial, profile: Profile | None = None, *, keep_existing: bool = False) -> Result:
    """A trial's events and parameters. With `keep_existing`, its stored events stay and the missing are added."""
    return analyse_session([trial], profile, keep_existing=keep_existing)[0]


def analyse_session(
    trials: Sequence[Trial], profile: Profile | None = None, *, keep_existing: bool = False
) -> list[Result]:
    """Several trials of one visit, each corrected by the plate hits of the same person in the same condition."""
    profile = profile or Profile()
    motions = [prepare(trial, profile) for trial in trials]
    observations = [observe(trial, motion, profile) for trial, motion in zip(trials, motions)]
    visits = judge_visits([observation.evidence for observation in observations])
    return [
        finish_analysis(trial, motion, seen, keep_existing=keep_existing, visit=visit)
        for trial, motion, seen, visit in zip(trials, motions, observations, visits)
    ]


def detect(trial: Trial, method: str | None = None, profile: Profile | None = None) -> list[Event]:
    """One method's events from the markers alone: no plate event and no correction among them."""
    profile = (profile or Profile()).with_method(method)
    if profile.method == STORED:
        return list(trial.events)
    motion = prepare(trial, profile)
    plates = find_contacts(trial, motion, profile.plates) if learns_from_plates(profile) else PlateFindings()
    return marker_events(motion, profile, find_bouts(motion, profile.max_pause_s), plates.contacts)
