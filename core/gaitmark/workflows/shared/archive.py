"""Trials with their reference events, for validating, calibrating and training."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any, Generic, TypeVar

from gaitmark.adapters.c3d.reader import pick_subject
from gaitmark.adapters.points.markers import unused_marker_warnings
from gaitmark.adapters.recordings import open_recording
from gaitmark.adapters.tables.reference import ReferenceRow, read_reference
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.agreement.scores import ReferenceEvent
from gaitmark.analysis.edit_owners import EditOwners, Owner
from gaitmark.analysis.edits import why_unfit
from gaitmark.analysis.first_pass import marker_events, plate_checks
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.detectors import STORED
from gaitmark.errors import InputError, UsageError
from gaitmark.events import Event, in_order
from gaitmark.gait.bouts import find_bouts
from gaitmark.gait.contact_type import stance_contacts, with_contact_types
from gaitmark.gait.context import with_context
from gaitmark.gait.sequence import plate_events_of
from gaitmark.gait.turns import find_turns
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.plates.timing import EndCheck
from gaitmark.profile import Profile
from gaitmark.signals.motion import Motion, prepare
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.recording import Recording, Stated
from gaitmark.trial import Trial
from gaitmark.workflows.shared.failures import Failure, answer_or_failure, as_failure
from gaitmark.workflows.shared.inputs import Input, find_inputs, with_table_rows
from gaitmark.workflows.shared.runner import Crash, Progress, Runner
from gaitmark.workflows.shared.visits import judge_files, stated_of

PLATES = "plates"
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class LabelledTrial:
    """One walker of one file. The reference events are in order, and typed by contact and context."""

    trial: Trial
    motion: Motion
    plates: PlateFindings
    reference: tuple[Event, ...]
    truths: tuple[ReferenceEvent, ...]
    """The same events, for tables. Their `person` is still empty, because that is decided from all files."""


@dataclass(frozen=True)
class TrialAnswer(Generic[Value]):
    """What some work gave for one walker of one file."""

    file: Input
    person: str
    value: Value


@dataclass(frozen=True)
class Archive:
    """Some files, and where their reference comes from."""

    files: Sequence[tuple[Input, Sequence[ReferenceRow]]]
    reference: str
    """`plates`, `stored`, or else the name of the table."""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        paths: Sequence[str | PathLike[str]],
        reference: str | PathLike[str] = PLATES,
        trials: str | PathLike[str] | None = None,
        formats: str | Sequence[str] = "c3d",
    ) -> "Archive":
        """The files under some paths; with a reference table, those that it has rows for."""
        stated = read_trial_table(Path(trials)) if trials else None
        notes: list[str] = []
        inputs = with_table_rows(find_inputs(paths, formats=formats, notes=notes), stated)
        notes += stated.warnings if stated else ()
        if reference in (PLATES, STORED):
            return cls([(file, ()) for file in inputs], str(reference), tuple(notes))
        table = Path(reference)
        rows = read_reference(table, notes)
        names = {name.casefold(): name for name in rows}
        beside = {}
        for name in rows:
            with suppress(OSError, ValueError):
                beside[str((table.parent / name).resolve()).casefold()] = name
        matched = {file: beside.get(file.path.casefold()) for file in inputs}
        if not any(matched.values()):
            matched = {file: _by_ending(file, names) for file in inputs}
        files = [(file, rows[name]) for file, name in matched.items() if name]
        if not files:
            raise UsageError(
                f"{table}: none of its files, such as '{next(iter(rows))}', is among the trials, such as "
                f"'{inputs[0].name}'. Give each path below the folder of trials, or from the table's own folder."
            )
        counts = {
            "trial(s) have no row in the reference": len(inputs) - len(files),
            "file(s) of the reference are not among the trials": len(rows) - len(set(filter(None, matched.values()))),
        }
        notes += [f"{count} {what}." for what, count in counts.items() if count]
        return cls(files, f"table {table.name}", tuple(notes))

    def study(
        self,
        work: Callable[[LabelledTrial], Value],
        profile: Profile,
        runner: Runner | None = None,
        progress: Progress | None = None,
        notes: list[str] | None = None,
    ) -> tuple[list[TrialAnswer[Value]], list[str]]:
        """Some work's answer for every walker, in order, and the failures. Without a runner, in this process.

        Copies, trials that are marked to be left out, and those whose plates are the reference but do not keep
        time give no answer. Remarks on them are added to `notes`.
        """
        task = _Task(work, profile, self.reference)
        answers: dict[Input, Any] = {}
        for (file, _), answer in (
            runner.map(task, self.files) if runner else ((each, task(each)) for each in self.files)
        ):
            answers[file] = as_failure(file, answer) if isinstance(answer, Crash) else answer
            if progress:
                progress(len(answers), len(self.files))
        done = {file: answers[file] for file, _ in self.files if not isinstance(answers[file], Failure)}
        visits = judge_files({file: [each.evidence for each in own] for file, own in done.items()})
        walkers = [(file, *each) for file, own in done.items() for each in zip(own, visits[file])]
        if notes is not None:
            notes += unused_marker_warnings(profile.markers, (walker.labels for _, walker, _ in walkers))
            notes += _remarks([walker for _, walker, _ in walkers], [visit for _, _, visit in walkers])
        studied = [
            TrialAnswer(file, visit.grouping.person or file.name, walker.value)
            for file, walker, visit in walkers
            if not (visit.grouping.set_aside or visit.plates.untimed)
        ]
        failed = (
            file
            for file, _ in self.files
            if file not in done and not answers[file].no_gait and stated_of(file).include is not False
        )
        return studied, [answers[file].message for file in failed]


@dataclass(frozen=True)
class _Walker(Generic[Value]):
    evidence: PlateHits
    value: Value
    own_events: int
    """How many of the stored events were not taken as a reference."""
    untimed: str
    """Why its plates are no reference, if their own forces show that."""
    labels: Mapping[str, str]


def _remarks(walkers: Sequence[_Walker[Any]], visits: Sequence[VisitFindings]) -> Iterator[str]:
    groupings = [visit.grouping for visit in visits]
    untimed = [reason for walker, visit in zip(walkers, visits) if (reason := visit.plates.untimed or walker.untimed)]
    if untimed:
        yield f"The plates of {len(untimed)} trial(s) are no reference. In the first, {untimed[0]}."
    counts = {
        "stored event(s) were written by gaitmark itself, so they are no reference": sum(w.own_events for w in walkers),
        "trial(s) are marked to be left out": sum(each.set_aside == "trial_left_out" for each in groupings),
        "trial(s) are copies of others, and count once": sum(each.set_aside == "duplicate_trial" for each in groupings),
        "trial(s) could not be told for certain to be one person's or another's; state who is who with --trials": sum(
            "grouping_guessed" in each.flags for each in groupings
        ),
    }
    yield from (f"{count} {what}." for what, count in counts.items() if count)


def _on_its_recording(row: ReferenceRow, file: Input, motion: Motion) -> ReferenceRow:
    """A reference event from a reviewer's edit, which holds only for the recording that it was made on."""
    if row.edit is None:
        return row
    walker = Owner(row.edit.file, Fingerprint.of(motion), row.edit.subject, rate_hz=motion.rate_hz)
    edit = EditOwners([walker]).share_out([row.edit])[0].get(0)
    reason = why_unfit(edit, motion) if edit else "the recording has changed since"
    if reason or not edit:
        raise InputError(f"{file.name}: the edit '{row.edit}' is no reference, because {reason}.")
    return replace(row, event=replace(row.event, time_s=row.event.time_s + edit.at_s - row.edit.at_s))


def _by_ending(file: Input, names: Mapping[str, str]) -> str | None:
    """The table's name for a file: its name in the batch, or a longer ending of its path."""
    parts = Path(file.path).as_posix().casefold().split("/")
    depth = len(PurePosixPath(file.name).parts)
    endings = ("/".join(parts[-count:]) for count in range(depth, len(parts) + 1))
    return next(
        (
            names[key]
            for ending in endings
            for key in (ending, ending.removesuffix(PurePosixPath(ending).suffix))
            if key in names
        ),
        None,
    )


@dataclass(frozen=True)
class _Task(Generic[Value]):
    work: Callable[[LabelledTrial], Value]
    profile: Profile
    reference: str

    def __call__(self, item: tuple[Input, Sequence[ReferenceRow]]) -> list[_Walker[Value]] | Failure:
        return answer_or_failure(item[0], lambda: list(self._answers(*item)))

    def _answers(self, file: Input, rows: Sequence[ReferenceRow]) -> Iterator[_Walker[Value]]:
        if file.problem:
            raise InputError(file.problem)
        _, trials = open_recording(Path(file.path), file.name, self.profile)
        if rows and len(trials) > 1:
            trials = [pick_subject(trials, subject) for subject in dict.fromkeys(row.subject for row in rows)]
        for trial in trials:
            own = [row for row in rows if trial.alone or row.subject.casefold() == trial.subject.casefold()]
            labelled = self._label(file, trial, own)
            motion = labelled.motion
            recording = Recording.of(motion, has_gait=any(foot.swings for foot in motion.feet.values()))
            recording = replace(
                recording,
                has_plates=bool(trial.plates),
                stated=Stated(person=own[0].subject or None) if own and not own[0].edit else Stated(),
            )
            own_events = sum(event.is_own for event in trial.events_in_range) * (self.reference == STORED)
            faults = (c.reason for c in labelled.plates.contacts if c.verdict == "untimed" and self.reference == PLATES)
            yield _Walker(
                PlateHits(BodyMeasures.of(motion), (), recording, self._checks(labelled)),
                self.work(labelled),
                own_events,
                next(faults, ""),
                trial.labels,
            )

    def _checks(self, labelled: LabelledTrial) -> tuple[EndCheck, ...]:
        """What shows whether a visit's plates keep time. No single event leaves the reference for the model's sake."""
        if self.reference != PLATES or not labelled.plates.contacts:
            return ()
        bouts = find_bouts(labelled.motion, self.profile.max_pause_s)
        events = marker_events(labelled.motion, self.profile.with_method("auto"), bouts)
        return plate_checks(labelled.plates.contacts, events, labelled.motion, bouts)

    def _label(self, file: Input, trial: Trial, rows: Sequence[ReferenceRow]) -> LabelledTrial:
        motion = prepare(trial, self.profile)
        trial = stated_of(file, trial.subject, alone=trial.alone).applied_to(trial)
        plates = find_contacts(trial, motion, self.profile.plates)
        if self.reference == PLATES:
            events = plate_events_of(plates.contacts)
        elif self.reference == STORED:
            events = [event for event in trial.events_in_range if not event.is_own]
        else:
            rows = [_on_its_recording(row, file, motion) for row in rows]
            events = in_order(row.event for row in rows)
            if outside := [event for event in events if not trial.holds(event.time_s)]:
                raise InputError(
                    f"{file.name}: the reference has an event at {outside[0].time_s:g} s, but the trial runs from "
                    f"{trial.start_s:g} to {trial.end_s:g} s. Give seconds, counted from capture frame 1."
                )
        typed = with_contact_types(events, motion)
        typed = with_context(typed, motion, find_turns(motion, typed))
        extras = {row.event: row for row in rows}
        top = PurePosixPath(file.name).parts[0] if "/" in file.name else ""
        truths = [
            ReferenceEvent(
                file.name,
                "",
                e.side,
                e.kind,
                e.time_s,
                e.frame(trial.rate_hz),
                contact or "",
                e.context or "",
                extras[plain].lab if rows else top,
                extras[plain].group if rows else "",
            )
            for plain, e, contact in zip(events, typed, stance_contacts(typed))
        ]
        return LabelledTrial(trial, motion, plates, tuple(typed), tuple(truths))
