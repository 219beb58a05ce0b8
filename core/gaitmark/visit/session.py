"""Whole analyses of trials in memory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from gaitmark.analysis.edit_owners import EditOwners, Owner
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import learns_from_plates, marker_events, observe
from gaitmark.analysis.result import Result, Session
from gaitmark.analysis.visit import judge_walkers
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import grouped
from gaitmark.detectors import STORED
from gaitmark.events import Event
from gaitmark.gait.bouts import find_bouts
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.study.norms import Norms
from gaitmark.trial import Trial
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings, visit_group


def analyse(
    trial: Trial, profile: Profile | None = None, *, keep_existing: bool = False, edits: Sequence[Edit] = ()
) -> Result:
    """A trial's events and parameters. With `keep_existing`, its stored events stay and the missing are added.

    Of `edits`, those are applied that were made on this recording, or else name its file or no file.
    """
    return analyse_session([trial], profile, keep_existing=keep_existing, edits=edits)[0]


def analyse_session(
    trials: Sequence[Trial], profile: Profile | None = None, *, keep_existing: bool = False, edits: Sequence[Edit] = ()
) -> list[Result]:
    """Several trials of one visit, each corrected by the plate hits of the same person in the same condition."""
    settings = profile or Profile()
    motions = [prepare(trial, settings) for trial in trials]
    observations = [observe(trial, motion, settings) for trial, motion in zip(trials, motions)]
    folders = {trial.circumstances.visit_folder for trial in trials}
    visit = PurePath(folders.pop()).name if len(folders) == 1 else ""

    def observe_again(masses_kg: Mapping[int, float | None]) -> Iterator[tuple[int, PlateHits]]:
        for at, mass_kg in masses_kg.items():
            observations[at] = observe(trials[at], motions[at], settings, mass_kg)
            yield at, observations[at].evidence

    walkers = [replace(each.evidence, recording=replace(each.evidence.recording, visit=visit)) for each in observations]
    own_edits = EditOwners([*map(Owner.of, walkers)]).share_out(edits)
    visits = judge_walkers(walkers, [tuple(own.values()) for own in own_edits], observe_again)
    results = [
        finish_analysis(trial, motion, seen, keep_existing=keep_existing, visit=findings)
        for trial, motion, seen, findings in zip(trials, motions, observations, visits)
    ]
    return weighed_together(results, settings)


def weighed_together(results: Sequence[Result], profile: Profile | None = None) -> list[Result]:
    """Results of one session, which know from their visits which of their notices need an answer."""
    session = Session(profile or Profile())
    questions = {
        result: trial.questions
        for visit, of_visit in visits_among(results).items()
        for result, trial in zip(of_visit, visit.trials)
    }
    return [replace(result, questions=questions[result], session=session) for result in results]


def visits_among(
    results: Sequence[Result], norms: Norms | str | None = None, summaries: Sequence[TrialSummary] = ()
) -> dict[Visit, list[Result]]:
    """The visits of one session's results, each with its results in the order of its trials.

    `summaries` are those of the results, if the caller has made them already.
    """
    summaries = summaries or [TrialSummary.of(result.trial.name, result) for result in results]
    settings = VisitSettings(norms, answers={what: who for result in results for what, who in result.answers.items()})
    return {
        Visit(key, [summary for _, summary in pairs], settings): [result for result, _ in pairs]
        for (key, _), pairs in grouped(zip(results, summaries), lambda pair: visit_group(pair[1])).items()
    }


def detect(trial: Trial, method: str | None = None, profile: Profile | None = None) -> list[Event]:
    """Find events from the markers alone. The plates neither replace nor correct them."""
    profile = (profile or Profile()).with_method(method)
    if profile.method == STORED:
        return list(trial.events)
    motion = prepare(trial, profile)
    plates = find_contacts(trial, motion, profile.plates) if learns_from_plates(profile) else PlateFindings()
    return marker_events(motion, profile, find_bouts(motion, profile.max_pause_s), plates.contacts)
