"""The one analysis behind every command: from a trial to events and strides.

It has two halves, since a session's plate hits must all be in before any of its trials is finished.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.calibration.patient import (
    Correction,
    Evidence,
    FolderHits,
    Hit,
    Wearer,
    apply_corrections,
    find_hits,
)
from gaitmark.detectors import STORED, method_named, methods_of, run_method
from gaitmark.events import FO, IC, Contact, Event, in_order
from gaitmark.gait import sequence
from gaitmark.gait.bouts import Bout, bout_at, find_bouts
from gaitmark.gait.contact_type import stance_contacts, with_contact_types
from gaitmark.gait.context import find_turns, with_context
from gaitmark.gait.gait_cycles import find_cycles
from gaitmark.gait.nexus_parameters import nexus_parameters
from gaitmark.gait.strides import measure_strides
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.profile import Profile
from gaitmark.result import Result
from gaitmark.signals.motion import Motion, prepare
from gaitmark.trial import Trial

_SMEARED_MS: Final = 15.0


@dataclass(frozen=True)
class Observation:
    """What a trial shows by itself. It holds no arrays, so a batch can keep it on disk."""

    marker_events: tuple[Event, ...]
    stored_events: tuple[Event, ...]
    contacts: tuple[Contact, ...]
    bouts: tuple[Bout, ...]
    evidence: Evidence
    warnings: tuple[str, ...]


def analyse(trial: Trial, profile: Profile | None = None, *, keep_existing: bool = False) -> Result:
    """A trial's events and parameters. With `keep_existing`, its stored events stay and the missing are added."""
    return analyse_session([trial], profile, keep_existing=keep_existing)[0]


def analyse_session(
    trials: Sequence[Trial], profile: Profile | None = None, *, keep_existing: bool = False
) -> list[Result]:
    """Several trials of one visit, each corrected by the plate hits of them all."""
    profile = profile or Profile()
    motions = [prepare(trial, profile) for trial in trials]
    observations = [observe(trial, motion, profile) for trial, motion in zip(trials, motions)]
    session = FolderHits(observation.evidence for observation in observations)
    return [
        conclude(trial, motion, seen, session.corrections_for(seen.evidence.wearer), keep_existing=keep_existing)
        for trial, motion, seen in zip(trials, motions, observations)
    ]


def detect(trial: Trial, method: str | None = None, profile: Profile | None = None) -> list[Event]:
    """One method's events from the markers alone: no plate event and no correction among them."""
    profile = (profile or Profile()).with_method(method)
    if profile.method == STORED:
        return list(trial.events)
    motion = prepare(trial, profile)
    plates = find_contacts(trial, motion, profile.plates) if learns_from_plates(profile) else PlateFindings()
    return marker_events(motion, profile, find_bouts(motion, profile.max_pause_s), plates.contacts)


def learns_from_plates(profile: Profile) -> bool:
    """Whether a profile's method needs plate contacts as examples."""
    return any(method_named(name).learns_from_plates for name in methods_of(profile))


def marker_events(
    motion: Motion, profile: Profile, bouts: Sequence[Bout], contacts: Sequence[Contact] = ()
) -> list[Event]:
    """The profile's method within the walking bouts: typed, moved by the lab's offsets, and flagged."""
    examples = sequence.plate_events_of(contacts)
    events = run_method(profile.method, motion, profile, examples)
    if profile.foot_off_method not in (None, profile.method):
        lifts = run_method(str(profile.foot_off_method), motion, profile, examples)
        events = [event for event in events if event.kind == IC] + [event for event in lifts if event.kind == FO]
    events = with_contact_types((event for event in events if bout_at(bouts, event.time_s) is not None), motion)
    adjusted = []
    for event, contact in zip(events, stance_contacts(events)):
        if offsets := profile.offsets_ms.get(event.source, {}).get(event.kind):
            event = replace(event, time_s=event.time_s + offsets.for_contact(contact) / 1000)
        unsure = event.confidence is not None and event.confidence < profile.min_confidence
        adjusted.append(event.flagged("low_confidence") if unsure else event)
    return in_order(sequence.with_marker_flags(adjusted, motion))


def observe(trial: Trial, motion: Motion, profile: Profile) -> Observation:
    """The first half: detect events, judge the plates, and measure the one against the other."""
    warnings = [*trial.warnings, *motion.warnings]
    if profile.capture_rate_hz and abs(profile.capture_rate_hz - trial.rate_hz) > 0.002 * trial.rate_hz:
        warnings.append(f"Captured at {trial.rate_hz:g} Hz, but the profile expects {profile.capture_rate_hz:g} Hz.")
    bouts = find_bouts(motion, profile.max_pause_s)
    plates = find_contacts(trial, motion, profile.plates) if profile.plates.use else PlateFindings()
    stored = [event for event in trial.events if trial.holds(event.time_s)]
    hits: list[Hit] = []
    if profile.method == STORED:
        events = stored
        warnings += [] if stored else ["It holds no stored gait events."]
    else:
        events = marker_events(motion, profile, bouts, plates.contacts) if bouts else []
        hits = [] if learns_from_plates(profile) else find_hits(events, plates.contacts)
    if _smeared(hits):
        warnings.append(
            "The plates' contacts begin well before the markers' and end well after. If the forces were "
            "low-pass filtered, their events are off by as much: use --no-plates. They correct no other step."
        )
        hits = []
    evidence = Evidence(Wearer.of(motion), tuple(hits) if profile.patient_correction else ())
    return Observation(
        tuple(events), tuple(stored), plates.contacts, tuple(bouts), evidence, (*warnings, *plates.warnings)
    )


def _smeared(hits: Sequence[Hit]) -> bool:
    """Filtering spreads a force outwards at both ends, which no bias of the model is known to do."""
    contacts, lifts = (
        [hit.error_ms for hit in hits if hit.kind == kind and hit.source == "model"] for kind in (IC, FO)
    )
    return min(len(contacts), len(lifts)) >= 2 and bool(min(np.median(contacts), -np.median(lifts)) > _SMEARED_MS)


def conclude(
    trial: Trial,
    motion: Motion,
    observation: Observation,
    corrections: Sequence[Correction] = (),
    *,
    keep_existing: bool = False,
) -> Result:
    """The second half: correct, join the sources, and measure the strides."""
    events, bouts = list(observation.marker_events), observation.bouts
    sources = {event.source for event in events}
    corrections = [correction for correction in corrections if correction.source in sources]
    if sources and STORED not in sources:
        events = sequence.with_plate_events(apply_corrections(events, corrections), observation.contacts)
        events = [
            event
            for event in events
            if trial.start_s <= event.time_s <= trial.end_s
            and (event.source != "plate" or bout_at(bouts, event.time_s) is not None)
        ]
    if keep_existing and STORED not in sources:
        events = sequence.fill_in([e for e in observation.stored_events if "custom_label" not in e.flags], events)
    events = with_contact_types(sequence.with_marker_flags(events, motion), motion)
    turns = find_turns(motion, events) if events else []
    events = with_context(sequence.with_alternation_flags(events), motion, turns)
    cycles = find_cycles(events, motion, bouts)
    return Result(
        trial=trial,
        motion=motion,
        events=tuple(events),
        strides=tuple(measure_strides(cycles, motion)),
        contacts=observation.contacts,
        turns=tuple(turns),
        bouts=bouts,
        nexus_parameters=nexus_parameters(cycles, motion),
        corrections=tuple(corrections),
        warnings=observation.warnings,
    )
