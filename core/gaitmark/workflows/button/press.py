"""What the Nexus pipelines do to the open trial."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, Literal

from gaitmark.adapters.nexus import backup
from gaitmark.adapters.nexus.backup import SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.own_parameters import outdated_parameters
from gaitmark.adapters.nexus.parameters import write_parameters
from gaitmark.adapters.nexus.plate_marks import PlateVerdict, plate_verdicts, write_plate_marks
from gaitmark.adapters.nexus.reader import only_walker
from gaitmark.adapters.nexus.risks import listed, unlisted_marks
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import SAME_TIME_S, TimeBar, on_whole_frame, pair_up
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.points.event_labels import NEXUS_CONTEXT, NEXUS_LABEL, Mark, standard_event
from gaitmark.adapters.points.origin import note_for
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.detectors import STORED, check_ready
from gaitmark.errors import GaitmarkError
from gaitmark.events import Event
from gaitmark.notices import Notice, notice
from gaitmark.profile import Profile
from gaitmark.visit.session import visits_among, weighed_together
from gaitmark.workflows.button.open_trial import OpenTrialAnalysis, for_missing_steps, review_of
from gaitmark.workflows.button.own_events import OwnEvents
from gaitmark.workflows.button.rewriting import Rewriting, Tell
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.lab_setup import lab_profile

if TYPE_CHECKING:
    from gaitmark.workflows.button.session_review import SessionReview

Action = Literal["detect", "redetect", "parameters", "reviewed"]
_REPLACING: Final = ("redetect", "reviewed")


@dataclass
class ButtonResult:
    """What a press of the button did."""

    trial: OpenTrial
    results: list[Result] = field(default_factory=list)
    added: int = 0
    backup: Path | None = None
    report: Path | None = None
    warnings: list[str] = field(default_factory=list)
    plates: list[PlateVerdict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Remarks that need no second look."""


def open_time_bar(sdk: Sdk, trial: OpenTrial, profile: Profile, also: Sequence[Mark] = ()) -> tuple[TimeBar, list[str]]:
    """The time bar with every label that can be learned of, and warnings."""
    saved = SavedTrial.of(trial)
    return _time_bar(sdk, trial, profile, saved, also), saved.warnings


def _time_bar(sdk: Sdk, trial: OpenTrial, profile: Profile, saved: SavedTrial, also: Sequence[Mark] = ()) -> TimeBar:
    own = profile.event_labels
    labels = (*own.initial_contact, *own.foot_off, *own.other)
    return TimeBar(sdk, trial.rate_hz, labels, [*saved.marks, *saved.backed_up, *also])


def press_button(
    nexus: Any,
    action: Action = "detect",
    profile: Profile | None = None,
    subject: str | None = None,
    *,
    tell: Tell | None = None,
    wait_for_session: bool = True,
) -> ButtonResult:
    """Analyse the trial that is open in a `ViconNexus` or the mock, and only then write to it.

    Without a `profile`, it uses the one that this PC remembers. `tell` is given what the operator must know before
    the time bar is cleared. Without `wait_for_session`, only a few of the session's new trials are read now,
    and the rest by a process in the background.
    """
    sdk, asked = Sdk(nexus), profile or lab_profile()
    press = ButtonResult(OpenTrial.of(sdk))
    review = review_of(press.trial.folder)
    profile = _profile_for(action, asked, review, press.trial)
    check_ready(profile)
    saved = SavedTrial.of(press.trial)
    bar = _time_bar(sdk, press.trial, profile, saved)
    present = bar.read()
    present += _taken_from_the_saved_trial(press, sdk, profile, bar, saved, present, warn=action not in _REPLACING)
    analysis = OpenTrialAnalysis.read(sdk, press.trial, profile, present, subject)
    bar.only_walker = analysis.trials[0].subject if analysis.trials[0].alone else ""
    analysis.read_session(wait=wait_for_session or action == "reviewed")
    results, visits = _results_for(action, analysis, review)
    press.results = weighed_together(results, profile)
    press.warnings += [*analysis.warnings, *(review.notices if review else ())]
    if action in _REPLACING:
        _refuse_open_questions(press, review.notices if review and action == "reviewed" else ())
    session = analysis.session
    if session and session.unread:
        press.notes.append(notice("hits_unread", count=session.unread))

    # What the review has is worked out before anything is written, as all analysis is.
    reviewed: list[Result] = []
    if review and action not in _REPLACING and review.has(press.trial.name):
        of_review = analysis.with_profile(review.profile or asked, sdk, subject)
        of_review.read_session(wait=wait_for_session)
        reviewed = of_review.as_reviewed(review)[0]

    after = _write_events(press, Rewriting(sdk, press.trial, bar, saved, tell), present, action, profile)
    for at, (seen, visit) in enumerate(zip(analysis.observations, visits)):
        own = [mark for mark in bar.owned(after) if mark.subject == analysis.trials[at].subject]
        on_time_bar = list(filter(None, map(standard_event, own)))
        press.results[at] = result = _with_parameters_as_written(press.results[at], own, seen, visit)
        press.warnings += write_parameters(sdk, result)
        press.warnings += outdated_parameters(sdk, result, on_time_bar, saved.file)
        if any(each.trial.subject == result.trial.subject and each.differs_from(on_time_bar) for each in reviewed):
            press.warnings.append(notice("differs_from_review"))
    press.plates = plate_verdicts(press.results)
    if profile.plates.write_enf:
        press.warnings += write_plate_marks(press.trial.beside(".c3d"), press.results)
    if profile.nexus.report:
        _write_report(press, profile)
    if session:
        session.remember()
        if session.unread:
            session.read_the_rest_in_background(press.trial.name)
    return press


def _profile_for(action: Action, asked: Profile, review: "SessionReview | None", trial: OpenTrial) -> Profile:
    """The reviewed events are those of the review's own profile, whatever the lab uses now."""
    if action != "reviewed":
        return asked.with_method(STORED if action == "parameters" else None)
    if not (review and review.has(trial.name)):
        raise NexusError(
            f"{trial.name}: no review has this trial, so nothing was changed. Save it, and run 'gaitmark review visit'."
        )
    # How events are written is no part of the review.
    return (review.profile or asked).model_copy(update={"nexus": asked.nexus})


def _results_for(
    action: Action, analysis: OpenTrialAnalysis, review: "SessionReview | None"
) -> tuple[list[Result], Sequence[VisitFindings]]:
    if review and action == "reviewed":
        return analysis.as_reviewed(review)
    visits = analysis.judge(review)
    if action != "redetect":
        pairs = zip(visits, analysis.trials)
        visits = tuple(for_missing_steps(visit, trial, adds_events=action == "detect") for visit, trial in pairs)
    return analysis.results(visits, keep_existing=action == "detect"), visits


def _refuse_open_questions(press: ButtonResult, of_review: Sequence[Notice]) -> None:
    """Replacing the events would settle these without anyone having chosen."""
    waiting = (each for result in press.results for each in result.notices if each.is_waiting)
    if open_questions := [*of_review, *(each for each in waiting if each.code == "changed_in_both")]:
        said = " ".join(each.worded("report") for each in open_questions[:3])
        raise NexusError(
            f"{press.trial.name}: nothing was changed. {said} Save the trial, run 'gaitmark review visit', and settle "
            "that there."
        )


def _taken_from_the_saved_trial(
    press: ButtonResult,
    sdk: Sdk,
    profile: Profile,
    bar: TimeBar,
    saved: SavedTrial,
    present: Sequence[Mark],
    *,
    warn: bool,
) -> list[Mark]:
    """The only walker's saved gait events without a subject, if Nexus seems to hold them but does not list them."""
    nameless = [mark for mark in saved.marks if not mark.subject and standard_event(mark)]
    unlisted = [mark for mark in unlisted_marks(bar, saved, present) if mark in nameless]
    if 2 * len(unlisted) <= len(nameless) or not (walker := only_walker(sdk, press.trial, profile)):
        return []
    if warn:
        press.warnings.append(notice("events_without_subject", count=len(unlisted), subject=walker))
    return [replace(mark, subject=walker) for mark in unlisted]


def _mark_of(event: Event, subject: str) -> Mark:
    return Mark(subject, NEXUS_CONTEXT[event.side], NEXUS_LABEL[event.kind], event.time_s, note_for(event))


def _write_events(
    press: ButtonResult, rewriting: Rewriting, present: Sequence[Mark], action: Action, profile: Profile
) -> list[Mark]:
    """Add or replace events and list them as gaitmark's own. Gives the time bar as it then is."""
    bar, own = rewriting.bar, OwnEvents(press.trial, rewriting.saved, press.warnings)

    def placed(event: Event) -> Event:
        whole = profile.nexus.whole_frames and "custom_label" not in event.flags
        return replace(event, time_s=on_whole_frame(event.time_s, press.trial.rate_hz)) if whole else event

    def is_replaced(mark: Mark) -> bool:
        event, owner = standard_event(mark), mark.subject or bar.only_walker
        return event is not None and any(r.trial.subject == owner and r.replaces(event) for r in press.results)

    new = [
        _mark_of(placed(event), result.trial.subject)
        for result in press.results
        for event in result.events
        if (event.source != STORED and not event.origin) or ("custom_label" in event.flags and action == "detect")
    ]
    new = own.as_they_were_written(new, present)
    removed = [
        _mark_of(event, result.trial.subject) for result in press.results for event in result.trial.from_button.removed
    ]
    own.begin(present, removed, keeps_added=action != "redetect")
    replacing = action == "reviewed" or (action == "redetect" and profile.method != STORED)
    staying = [mark for mark in present if not (replacing and is_replaced(mark))]
    try:
        if bar.absent([*staying, *new], present):
            press.added = rewriting.replace(present, is_replaced, new)
        else:
            press.added = bar.add(new)
    except NexusError:
        # Some of the new events may be there all the same, and must not pass for the operator's.
        after = [*present, *new]
        with suppress(NexusError):
            after = bar.read()
        own.note(bar, new, bar.absent(present, after), present)
        raise
    press.backup = rewriting.backup
    press.warnings += [*(rewriting.saved.warnings if replacing else ()), *rewriting.warnings]
    if not new and not press.backup:
        return list(present)
    after = bar.read()
    own.note(bar, new, bar.absent(staying, after), staying)
    return after if press.backup else [*after, *bar.absent(after, present)]


def _with_parameters_as_written(
    result: Result, on_time_bar: Sequence[Mark], seen: Observation, visit: VisitFindings
) -> Result:
    """Where events went onto whole frames, the parameters follow them, as they would at the next press."""
    wanted = [_mark_of(event, result.trial.subject) for event in result.events]
    times = {mark: twin.time_s for mark, twin in pair_up(on_time_bar, wanted, 1.01 / result.trial.rate_hz) if twin}
    if all(abs(time_s - mark.time_s) <= SAME_TIME_S / 20 for mark, time_s in times.items()):
        return result
    moved = tuple(replace(event, time_s=times.get(mark, event.time_s)) for event, mark in zip(result.events, wanted))
    again = finish_analysis(
        result.trial, result.motion, replace(seen, stored_events=moved, detected=False), visit=visit
    )
    return replace(result, nexus_parameters=again.nexus_parameters)


def restore_events(
    nexus: Any, profile: Profile | None = None, path: Path | None = None, *, tell: Tell | None = None
) -> ButtonResult:
    """Put back a backup, by default the latest. Other events than gait events that came since stay."""
    sdk, profile = Sdk(nexus), profile or lab_profile()
    press = ButtonResult(OpenTrial.of(sdk))
    path = path or next(reversed(backup.backups_of(press.trial).values()), None)
    if path is None:
        raise NexusError(f"{press.trial.name}: there is no events backup beside it. Name the file to restore.")
    earlier, saved = backup.read_backup(path, press.trial), SavedTrial.of(press.trial)
    bar = _time_bar(sdk, press.trial, profile, saved, [*earlier.events, *earlier.test_events])
    if not all(mark.subject for mark in (*earlier.events, *saved.marks, *bar.read())):
        bar.only_walker = only_walker(sdk, press.trial, profile)
    rewriting, own = Rewriting(sdk, press.trial, bar, saved, tell), OwnEvents(press.trial, saved, press.warnings)
    press.added, refused, whole = rewriting.restore(earlier)
    if whole:
        own.go_back_to(earlier)
    press.backup = rewriting.backup
    press.warnings += [*saved.warnings, *rewriting.warnings]
    if refused:
        press.warnings.append(
            notice("events_not_back", count=len(refused), marks=listed(refused, press.trial, len(refused)))
        )
    return press


def _write_report(press: ButtonResult, profile: Profile) -> None:
    from gaitmark.report.card import trial_report
    from gaitmark.report.pages import ReportPages

    path = press.trial.beside(".gaitmark.html")
    # The events are written by now, so unreadable norms cost only the report.
    try:
        norms = norms_of(profile)
        report = ReportPages(path, profile, records.model_hash(profile), file_count=1)
        summaries = {result: trial_report(press.trial.name, result) for result in press.results}
        for visit, results in visits_among(press.results, norms, list(summaries.values())).items():
            report.add_visit(visit, [summaries[result].html for result in results].__getitem__)
        report.close()
        press.report = path
    except GaitmarkError as error:
        press.warnings.append(Notice.of(str(error)))
