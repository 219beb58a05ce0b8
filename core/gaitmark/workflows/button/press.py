"""What the Nexus pipelines do to the open trial."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from gaitmark.adapters.event_labels import NEXUS_CONTEXT, NEXUS_LABEL, Mark, standard_event
from gaitmark.adapters.nexus import backup
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.parameters import write_parameters
from gaitmark.adapters.nexus.reader import read_trials
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import TimeBar, absent_from
from gaitmark.adapters.origin import note_for
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.written_events import load_written, save_written, with_notes
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import observe
from gaitmark.analysis.result import Result
from gaitmark.detectors import STORED, check_ready
from gaitmark.errors import OutputError
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.workflows.button.session_hits import SessionHits, judge_session
from gaitmark.workflows.shared import records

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


def open_time_bar(sdk: Sdk, trial: OpenTrial, profile: Profile, also: Sequence[Mark] = ()) -> tuple[TimeBar, list[str]]:
    """The time bar with every label that can be learned of, and warnings."""
    known, warnings = backup.known_marks(trial)
    own = profile.event_labels
    return TimeBar(sdk, trial.rate_hz, (*own.initial_contact, *own.foot_off, *own.other), [*known, *also]), warnings


def press_button(
    nexus: Any, action: Action = "detect", profile: Profile | None = None, subject: str | None = None
) -> ButtonResult:
    """Analyse the trial that is open in a `ViconNexus` or the mock, and only then write to it."""
    profile = (profile or default_profile()).with_method(STORED if action == "parameters" else None)
    check_ready(profile)
    sdk = Sdk(nexus)
    press = ButtonResult(OpenTrial.of(sdk))
    bar, warnings = open_time_bar(sdk, press.trial, profile)
    present = bar.read()
    trials = read_trials(sdk, press.trial, profile, present, subject)
    motions = [prepare(trial, profile) for trial in trials]
    observations = [observe(trial, motion, profile) for trial, motion in zip(trials, motions)]
    evidence = [observation.evidence for observation in observations]
    session = None
    if profile.patient_correction and profile.plates.use and profile.method != STORED:
        session = SessionHits(press.trial.folder, profile)
        session.with_open_trial(press.trial.name, evidence)
        visits, press.warnings = session.findings_for(press.trial.name)
    else:
        visits, press.warnings = judge_session(press.trial.folder, {press.trial.name: evidence}, press.trial.name)
    press.results = [
        finish_analysis(trial, motion, seen, keep_existing=action == "detect", visit=visit)
        for trial, motion, seen, visit in zip(trials, motions, observations, visits)
    ]

    new = [
        Mark(result.trial.subject, NEXUS_CONTEXT[event.side], NEXUS_LABEL[event.kind], event.time_s, note_for(event))
        for result in press.results
        for event in result.events
        if (event.source != STORED and not event.origin) or ("custom_label" in event.flags and action == "detect")
    ]
    if action == "redetect" and profile.method != STORED:
        press.warnings += warnings
        _replace(press, bar, present, [mark for mark in present if not _is_replaced(mark, press.results)], new)
    else:
        press.added = bar.add(new)
    _note_written(press, present, new)
    for result in press.results:
        press.warnings += write_parameters(sdk, result)
    if session:
        session.remember()
    if profile.nexus.report:
        _write_report(press, profile)
    return press


def _is_replaced(mark: Mark, results: Sequence[Result]) -> bool:
    event = standard_event(mark)
    return event is not None and any(r.trial.subject == mark.subject and r.replaces(event) for r in results)


def _note_written(press: ButtonResult, before: Sequence[Mark], new: Sequence[Mark]) -> None:
    """List our events beside the trial, so that they are never taken for the operator's."""
    path = press.trial.beside(".c3d")
    earlier = load_written(path)
    # The earlier notes are still needed for the events that stay, and for those that a restore brings back.
    in_use = {mark.note for mark in with_notes(before, earlier)}
    marks = list(dict.fromkeys([*(mark for mark in new if mark.note), *(m for m in earlier if m.note in in_use)]))
    if set(marks) != set(earlier) and new:
        try:
            save_written(path, marks)
        except OutputError as error:
            press.warnings.append(f"Later checks will take gaitmark's events in this trial for yours. {error}")


def _replace(
    press: ButtonResult, bar: TimeBar, present: Sequence[Mark], staying: Sequence[Mark], new: Sequence[Mark]
) -> None:
    """Make the time bar hold `staying` and `new`, clearing it only if something must go."""
    if not absent_from([*staying, *new], present):
        press.added = bar.add(new)
        return
    unseen = absent_from(present, dict.fromkeys(bar.unreadable))
    press.backup = backup.save_backup(press.trial, [*present, *unseen])
    try:
        bar.replace(present, staying, new)
    except NexusError as error:
        raise NexusError(
            f"{press.trial.name}: {error} Check the time bar before saving: its events as they were are in "
            f"{press.backup.name}, and `gaitmark nexus restore` puts them back."
        ) from error
    press.added = len(new)
    if lost := [mark for mark in unseen if not standard_event(mark)]:
        press.warnings.append(
            f"Nexus would not list {len(lost)} saved event(s), such as '{lost[0].label}' of '{lost[0].subject}'. "
            f"If they were still on the time bar, they are now only in {press.backup.name}."
        )


def restore_events(nexus: Any, profile: Profile | None = None, path: Path | None = None) -> ButtonResult:
    """Put back a backup, by default the latest. Other events than gait events that came since stay."""
    sdk = Sdk(nexus)
    press = ButtonResult(OpenTrial.of(sdk))
    path = path or next(reversed(backup.backups_of(press.trial).values()), None)
    if path is None:
        raise NexusError(f"{press.trial.name}: there is no events backup beside it. Name the file to restore.")
    saved = backup.load_backup(path, press.trial)
    bar, press.warnings = open_time_bar(sdk, press.trial, profile or default_profile(), saved)
    present = bar.read()
    wanted = [
        mark for mark in saved if mark.subject in bar.subjects or (not mark.subject and mark not in bar.unreadable)
    ]
    if len(wanted) < len(saved):
        press.warnings.append(f"{len(saved) - len(wanted)} event(s) are of subjects that this trial does not have.")
    _replace(
        press,
        bar,
        present,
        [mark for mark in absent_from(wanted, present) if not standard_event(mark)],
        wanted,
    )
    return press


def _write_report(press: ButtonResult, profile: Profile) -> None:
    from gaitmark.report.card import trial_report
    from gaitmark.report.pages import ReportWriter

    path = press.trial.beside(".gaitmark.html")
    report = ReportWriter(path, profile, records.model_hash(profile), file_count=1)
    for result in press.results:
        report.add_session(".", result.trial.subject, [trial_report(press.trial.name, result)])
    try:
        report.close()
        press.report = path
    except OutputError as error:
        press.warnings.append(str(error))
