"""Whole analyses of trials in memory."""

from collections.abc import Sequence
from dataclasses import replace

from gaitmark.analysis.edits import Edit
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import learns_from_plates, marker_events, observe
from gaitmark.analysis.questions import Questions, answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import judge_visits, with_edits
from gaitmark.detectors import STORED
from gaitmark.events import Event
from gaitmark.gait.bouts import find_bouts
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.trial import Trial


def analyse(
    trial: Trial, profile: Profile | None = None, *, keep_existing: bool = False, edits: Sequence[Edit] = ()
) -> Result:
    """A trial's events and parameters. With `keep_existing`, its stored events stay and the missing are added.

    Of `edits`, those are applied that name this trial's file, or no file.
    """
    return analyse_session([trial], profile, keep_existing=keep_existing, edits=edits)[0]


def analyse_session(
    trials: Sequence[Trial], profile: Profile | None = None, *, keep_existing: bool = False, edits: Sequence[Edit] = ()
) -> list[Result]:
    """Several trials of one visit, each corrected by the plate hits of the same person in the same condition."""
    profile = profile or Profile()
    motions = [prepare(trial, profile) for trial in trials]
    observations = [observe(trial, motion, profile) for trial, motion in zip(trials, motions)]
    own_edits = [[edit for edit in edits if _is_about(edit, trial)] for trial in trials]
    visits = judge_visits([with_edits(seen.evidence, own) for seen, own in zip(observations, own_edits)])
    results = [
        finish_analysis(trial, motion, seen, keep_existing=keep_existing, visit=replace(visit, edits=tuple(own)))
        for trial, motion, seen, visit, own in zip(trials, motions, observations, visits, own_edits)
    ]
    questions = Questions(answers_in(edits))
    for result in results:
        questions.add(result.grouping.key, result.stakes.totals, result.answers)
    return [replace(result, standing=questions.standing(result.grouping.key)) for result in results]


def _is_about(edit: Edit, trial: Trial) -> bool:
    in_file = not edit.file or f"/{trial.name}".replace("\\", "/").casefold().endswith(f"/{edit.file.casefold()}")
    return in_file and edit.is_for(trial.subject, alone=trial.alone)


def detect(trial: Trial, method: str | None = None, profile: Profile | None = None) -> list[Event]:
    """Find events from the markers alone. The plates neither replace nor correct them."""
    profile = (profile or Profile()).with_method(method)
    if profile.method == STORED:
        return list(trial.events)
    motion = prepare(trial, profile)
    plates = find_contacts(trial, motion, profile.plates) if learns_from_plates(profile) else PlateFindings()
    return marker_events(motion, profile, find_bouts(motion, profile.max_pause_s), plates.contacts)
