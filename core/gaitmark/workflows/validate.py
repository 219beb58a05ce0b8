"""Scoring methods against plates, stored events or a reference table."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any

from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.tables import write_table
from gaitmark.agreement.comparison import audit_table, comparison_table, ranking_table
from gaitmark.agreement.matching import false_alarms, match
from gaitmark.agreement.parameters import Pair, parameter_table, parameter_values
from gaitmark.agreement.scores import GROUPINGS, Scored, score_table
from gaitmark.agreement.thresholds import Shift, threshold_shifts, threshold_table
from gaitmark.calibration.candidates import MARKER_SETTING, marker_choices, with_settings
from gaitmark.detectors import METHODS, STORED, check_ready, model_of
from gaitmark.errors import InputError, UsageError
from gaitmark.events import KINDS, SAME_EVENT_S, Contact, Event
from gaitmark.gait.bouts import Bout, find_bouts
from gaitmark.gait.gait_cycles import find_cycles
from gaitmark.profile import Profile
from gaitmark.workflows.analyse import learns_from_plates, marker_events
from gaitmark.workflows.batch import Progress
from gaitmark.workflows.labelled import PLATES, Archive, Labelled
from gaitmark.workflows.runner import Runner

_MAX_EXAMPLES = 12


@dataclass
class Validation:
    """Every method's answer to every reference event, and the tables made from them."""

    reference: str = PLATES
    scored: list[Scored] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)
    skipped: list[dict[str, str]] = field(default_factory=list)
    """Each method that could not run on a file, and why."""
    fitted_trials: int = 0
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    own_markers: dict[tuple[str, str], str] = field(default_factory=dict)

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """Rows by table."""
        return {
            "scores": score_table(self.scored),
            "parameters": parameter_table(self.pairs),
            "tests": comparison_table(self.scored),
            "ranking": ranking_table(self.scored, self.own_markers),
            "thresholds": threshold_table(self.shifts),
            "audit": audit_table(self.scored),
            "skipped": self.skipped,
        }

    def write(self, output: Path) -> None:
        """The CSV tables and `validation.html`."""
        from gaitmark.report.validation import write_validation_page

        first = {
            "parameters": ["parameter"],
            "thresholds": ["threshold"],
            "audit": ["file", "frame"],
            "skipped": ["method", "file"],
        }
        for name, rows in self.tables.items():
            write_table(output / f"{name}.csv", rows, first.get(name, ["event"] if name != "scores" else []))
        write_table(output / "errors.csv", [_error_row(row) for row in self.scored if not row.marker])
        write_validation_page(
            output / "validation.html",
            self.tables,
            self.scored,
            self.reference,
            [*self.failures, *self.notes],
        )


def _error_row(row: Scored) -> dict[str, Any]:
    truth = row.truth
    outcome = "false_alarm" if row.false_alarm else "missed" if math.isnan(row.error_ms) else "matched"
    where = {"file": truth.file, "subject": truth.person, "side": truth.side, "event": row.kind, "frame": truth.frame}
    answer = {"method": row.method, "outcome": outcome, "error_ms": row.error_ms, "confidence": row.confidence}
    return where | {"reference_s": truth.time_s} | answer | {name: getattr(truth, name) for name in GROUPINGS}


def validate(
    paths: Sequence[str | PathLike[str]],
    reference: str | PathLike[str] = PLATES,
    methods: Sequence[str] = ("all",),
    profile: Profile | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Score methods on markers alone, each with every marker that it can be told to use."""
    profile = profile or default_profile()
    names = _method_names(methods, profile)
    archive = Archive.of(paths, reference)
    with Runner(jobs) as runner:
        studied, failures = archive.study(
            partial(score_trial, methods=names, profile=profile), profile, runner, progress
        )
    total = Validation(archive.reference, failures=failures, notes=list(archive.notes))
    for each in studied:
        people = {row.truth: replace(row.truth, person=each.person) for row in each.value.scored}
        total.scored += [replace(row, truth=people[row.truth]) for row in each.value.scored]
        total.pairs += [replace(pair, person=each.person) for pair in each.value.pairs]
        total.shifts += each.value.shifts
        total.skipped += each.value.skipped
        total.fitted_trials += each.value.fitted_trials
    if not total.scored:
        why = [
            *failures,
            *(row["reason"] for row in total.skipped),
            f"No trial has a reference event ({archive.reference}).",
        ]
        raise InputError(
            f"Nothing could be scored. {why[0]} Check with `gaitmark inspect`, or choose another --reference."
        )
    total.notes += [
        f"{name} could not run on {count} trial(s); see skipped.csv."
        for name, count in Counter(r["method"] for r in total.skipped).items()
    ]
    if total.fitted_trials:
        total.notes.append(f"The model was trained on {total.fitted_trials} of these trials, so this is no test of it.")
    total.own_markers = {(name, kind): marker_choices(name, kind, profile)[0] for name in names for kind in KINDS}
    return total


def _method_names(methods: Sequence[str], profile: Profile) -> list[str]:
    names = []
    for name in (word.strip() for listed in methods for word in listed.split(",")):
        for each in [n for n in METHODS if n != "auto"] if name == "all" else [name]:
            try:
                check_ready(profile.with_method(each or "?"))
                names.append(each)
            except UsageError:
                if name != "all" or each != "intellevent":
                    raise
    return list(dict.fromkeys(names))


def score_trial(labelled: Labelled, methods: Sequence[str], profile: Profile) -> Validation:
    """One trial's part of a validation."""
    found = Validation(shifts=list(threshold_shifts(labelled.trial, labelled.plates.contacts, profile.plates)))
    if not labelled.reference:
        return found
    motion = labelled.motion
    bouts = find_bouts(motion, profile.max_pause_s)
    cycles = find_cycles(labelled.reference, motion, bouts)
    for method in methods:
        try:
            events = unaided_events(labelled, profile.with_method(method), bouts)
        except InputError as error:
            found.skipped.append({"method": method, "file": labelled.trial.name, "reason": str(error)})
            continue
        found.scored += score_events(labelled, events, method)
        values = parameter_values(cycles, labelled.reference, match(events, labelled.reference)[0], motion)
        found.pairs += [Pair(method, "", *each) for each in values]
        if model := model_of(profile.with_method(method)):
            found.fitted_trials = int(model.was_fitted_to(motion))
        for kind in KINDS:
            for marker in marker_choices(method, kind, profile)[1:]:
                if marker != "hallux" or all("hallux" in foot.parts for foot in motion.feet.values()):
                    events = unaided_events(
                        labelled, with_settings(profile, method, {MARKER_SETTING[kind]: marker}), bouts
                    )
                    found.scored += [row for row in score_events(labelled, events, method, marker) if row.kind == kind]
    return found


def unaided_events(labelled: Labelled, profile: Profile, bouts: Sequence[Bout]) -> list[Event]:
    """A method's events without the plates that score it: one that learns from hits gets only the other steps'."""
    if profile.method == STORED:
        return list(labelled.trial.events)
    if not learns_from_plates(profile):
        return marker_events(labelled.motion, profile, bouts)
    clean = [contact for contact in labelled.plates.contacts if contact.verdict == "clean"]
    events = marker_events(labelled.motion, profile, bouts, clean[:_MAX_EXAMPLES])
    for held in clean[:_MAX_EXAMPLES]:

        def in_step(side: str | None, time_s: float, held: Contact = held) -> bool:
            return side == held.side and held.start_s - SAME_EVENT_S <= time_s <= held.end_s + SAME_EVENT_S

        others = [contact for contact in clean[:_MAX_EXAMPLES] if not in_step(contact.side, contact.start_s)]
        without = marker_events(labelled.motion, profile, bouts, others)
        events = [e for e in events if not in_step(e.side, e.time_s)] + [
            e for e in without if in_step(e.side, e.time_s)
        ]
    return events


def score_events(labelled: Labelled, events: Sequence[Event], method: str, marker: str = "") -> Iterator[Scored]:
    """A row for each reference event, and for each false alarm."""
    matches, spare = match(events, labelled.reference)
    truths = dict(zip(labelled.reference, labelled.truths))
    for event, truth in truths.items():
        twin = matches.get(event)
        error_ms = round(1000 * (twin.time_s - event.time_s), 6) if twin else math.nan
        yield Scored(method, marker, event.kind, truth, error_ms, twin.confidence if twin else None)
    for alarm, near in false_alarms(spare, labelled.reference, labelled.motion):
        yield Scored(
            method,
            marker,
            alarm.kind,
            truths[near],
            1000 * (alarm.time_s - near.time_s),
            alarm.confidence,
            True,
        )
