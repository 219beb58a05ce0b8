"""What the Nexus pipelines do to the open trial."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import Path
from typing import Any, Literal

from gaitmark.adapters.nexus import backup
from gaitmark.adapters.nexus.backup import SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.own_parameters import outdated_parameters
from gaitmark.adapters.nexus.parameters import write_parameters
from gaitmark.adapters.nexus.plate_marks import PlateVerdict, plate_verdicts, write_plate_marks
from gaitmark.adapters.nexus.reader import only_walker, read_trials
from gaitmark.adapters.nexus.risks import listed, unlisted_marks
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import SAME_TIME_S, TimeBar, on_whole_frame, pair_up
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.points.event_labels import NEXUS_CONTEXT, NEXUS_LABEL, Mark, standard_event
from gaitmark.adapters.points.origin import note_for
from gaitmark.adapters.profiles import default_profile
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation, observe
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.detectors import STORED, check_ready
from gaitmark.errors import GaitmarkError
from gaitmark.events import Event
from gaitmark.notices import Notice, notice
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.visit.session import visits_among, weighed_together
from gaitmark.workflows.button.own_events import OwnEvents
from gaitmark.workflows.button.rewriting import Rewriting, Tell
from gaitmark.workflows.button.session_hits import WHILE_WAITING, SessionHits, judge_session
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.visits import Masses

Action = Literal["detect", "redetect", "parameters"]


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

    `tell` is given what the operator must know before the time bar is cleared. Without `wait_for_session`, only a
    few of the session's new trials are read now, and the rest by a process in the background.
    """
    profile = (profile or default_profile()).with_method(STORED if action == "parameters" else None)
    check_ready(profile)
    sdk = Sdk(nexus)
    press = ButtonResult(OpenTrial.of(sdk))
    saved = SavedTrial.of(press.trial)
    bar = _time_bar(sdk, press.trial, profile, saved)
    present = bar.read()
    present += _taken_from_the_saved_trial(press, sdk, profile, bar, saved, present, warn=action != "redetect")
    trials = read_trials(sdk, press.trial, profile, present, subject)
    bar.only_walker = trials[0].subject if trials[0].alone else ""
    motions = [prepare(trial, profile) for trial in trials]
    observations = [observe(trial, motion, profile) for trial, motion in zip(trials, motions)]

    def observe_again(masses: Masses) -> list[PlateHits]:
        observations[:] = map(observe, trials, motions, repeat(profile), masses)
        return [each.evidence for each in observations]

    visits, session = _judge_session(press, profile, observations, observe_again, wait=wait_for_session)
    results = [
        finish_analysis(trial, motion, seen, keep_existing=action == "detect", visit=visit)
        for trial, motion, seen, visit in zip(trials, motions, observations, visits)
    ]
    press.results = weighed_together(results, profile)

    rewriting = Rewriting(sdk, press.trial, bar, saved, tell)
    after = _write_events(press, rewriting, present, action, profile)
    for at, (seen, visit) in enumerate(zip(observations, visits)):
        own = [mark for mark in bar.owned(after) if mark.subject == trials[at].subject]
        press.results[at] = result = _with_parameters_as_written(press.results[at], own, seen, visit)
        press.warnings += write_parameters(sdk, result)
        press.warnings += outdated_parameters(sdk, result, list(filter(None, map(standard_event, own))), saved.file)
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


def _judge_session(
    press: ButtonResult,
    profile: Profile,
    observations: Sequence[Observation],
    observe_again: Callable[[Masses], Sequence[PlateHits]],
    *,
    wait: bool,
) -> tuple[tuple[VisitFindings, ...], SessionHits | None]:
    folder, name, evidence = press.trial.folder, press.trial.name, [each.evidence for each in observations]
    session = None
    if profile.patient_correction and profile.plates.use and profile.method != STORED:
        session = SessionHits(folder, profile)
        session.with_open_trial(name, evidence, None if wait else WHILE_WAITING)
    visits, warnings = (
        session.findings_for(name, observe_again)
        if session
        else judge_session(folder, {name: evidence}, name, lambda _, masses: observe_again(masses))
    )
    press.warnings += warnings
    if session and session.unread:
        press.notes.append(notice("hits_unread", count=session.unread))
    return visits, session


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
    replacing = action == "redetect" and profile.method != STORED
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
    sdk, profile = Sdk(nexus), profile or default_profile()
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
