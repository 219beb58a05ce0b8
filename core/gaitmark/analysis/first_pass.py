"""The first half of the analysis: what one trial shows by itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

from gaitmark.analysis.stored import is_visible
from gaitmark.analysis.traits import confidences_of
from gaitmark.calibration.patient import Hit, PlateHits, find_hits
from gaitmark.detectors import STORED, method_named, methods_of, model_warnings, run_method
from gaitmark.events import FO, IC, Contact, Event, in_order
from gaitmark.gait import sequence
from gaitmark.gait.bouts import Bout, bout_at, find_bouts
from gaitmark.gait.contact_type import stance_contacts, with_contact_types
from gaitmark.gait.running import is_running
from gaitmark.notices import Notice, notice
from gaitmark.plates.contacts import PlateFindings, find_contacts
from gaitmark.plates.timing import EndCheck, end_checks
from gaitmark.profile import Profile
from gaitmark.signals.ground import GENTLE_SLOPE_DEG
from gaitmark.signals.motion import Motion
from gaitmark.study.gait_outline import outline_of
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.recording import Recording
from gaitmark.trial import Trial

_NO_CHANCE: Final = 0.05
_AT_A_BREAK: Final = frozenset({"near_gap", "marker_spike", "near_edge"})


@dataclass(frozen=True)
class Observation:
    """What a trial shows by itself. It holds no arrays, so a batch can keep it on disk."""

    marker_events: tuple[Event, ...]
    stored_events: tuple[Event, ...]
    contacts: tuple[Contact, ...]
    bouts: tuple[Bout, ...]
    evidence: PlateHits
    warnings: tuple[Notice, ...]
    check_events: tuple[Event, ...] = ()
    """The default method's events, against which plates and stored events are checked whatever the method."""
    detected: bool = True
    """False if `marker_events` are the stored ones."""
    force_shift_ms: float = 0.0


def learns_from_plates(profile: Profile) -> bool:
    """Whether a profile's method needs plate contacts as examples."""
    return any(method_named(name).learns_from_plates for name in methods_of(profile))


def marker_events(
    motion: Motion, profile: Profile, bouts: Sequence[Bout], contacts: Sequence[Contact] = ()
) -> list[Event]:
    """The events that the profile's method finds during walking, with contact types, the lab's offsets and flags."""
    examples = sequence.plate_events_of(contacts)
    events = run_method(profile.method, motion.levelled, profile, examples)
    if profile.foot_off_method not in (None, profile.method):
        lifts = run_method(str(profile.foot_off_method), motion.levelled, profile, examples)
        events = [event for event in events if event.kind == IC] + [event for event in lifts if event.kind == FO]
    events = with_contact_types((event for event in events if bout_at(bouts, event.time_s) is not None), motion)
    adjusted = []
    for event, contact in zip(events, stance_contacts(events)):
        if offsets := profile.offsets_ms.get(event.source, {}).get(event.kind):
            event = replace(event, time_s=event.time_s + offsets.for_contact(contact) / 1000)
        limits = {"low_confidence": profile.min_confidence, "disbelieved": _NO_CHANCE}
        confidence = 1.0 if event.confidence is None else event.confidence
        adjusted.append(event.flagged(*(flag for flag, limit in limits.items() if confidence < limit)))
    return in_order(event for event in sequence.with_marker_flags(adjusted, motion) if not _is_invented(event))


def _is_invented(event: Event) -> bool:
    """A detector must end each track somehow, and may do so with an event that it does not believe itself."""
    return "disbelieved" in event.flags and not _AT_A_BREAK.isdisjoint(event.flags)


def _floor_warnings(motion: Motion, profile: Profile) -> list[str]:
    if profile.floor != "auto" or motion.uphill is None or motion.belt_speed_m_s:
        return []
    degrees = math.degrees(math.asin(motion.uphill[2]))
    return [notice("floor_slopes", degrees=round(degrees))] * (degrees < GENTLE_SLOPE_DEG)


def plate_checks(
    contacts: Sequence[Contact], events: Sequence[Event], motion: Motion, bouts: Sequence[Bout]
) -> tuple[EndCheck, ...]:
    """Each end of some contacts beside the default method's events."""
    if not contacts:
        return ()
    return tuple(end_checks(contacts, events, lambda e: is_visible(e, motion, bouts), on_steps=motion.takes_steps))


def observe(
    trial: Trial, motion: Motion, profile: Profile, mass_kg: float | None = None, digest: str = ""
) -> Observation:
    """Detect a trial's events, judge its plate contacts, and measure how far the two lie apart.

    `mass_kg` is a stated mass, which goes before the file's. `digest` is that of the file's samples.
    """
    trial = replace(trial, body_mass_kg=mass_kg) if mass_kg else trial
    warnings = [*trial.warnings, *motion.warnings, *model_warnings(profile), *_floor_warnings(motion, profile)]
    warnings += [notice("on_stairs")] * (motion.takes_steps and profile.method != STORED)
    if not profile.expects_rate(trial.rate_hz):
        warnings.append(notice("other_rate", rate_hz=trial.rate_hz, expected_hz=profile.capture_rate_hz or 0.0))
    bouts = find_bouts(motion, profile.max_pause_s)
    plates = find_contacts(trial, motion, profile.plates) if profile.plates.use else PlateFindings()
    stored = trial.events_in_range
    hits: list[Hit] = []
    if profile.method == STORED:
        events = stored
        warnings += [] if stored else [notice("no_stored_events")]
    else:
        events = marker_events(motion, profile, bouts, plates.contacts) if bouts else []
        # On stairs the markers' errors say nothing of level walking.
        hits = [] if learns_from_plates(profile) or motion.takes_steps else find_hits(events, plates.contacts)
    checks = events
    if methods_of(profile) != {"auto"}:
        wanted = bouts and (stored or plates.contacts)
        checks = marker_events(motion, profile.with_method("auto"), bouts) if wanted else []
    running = is_running(checks or events)
    movement = "steps" if motion.takes_steps else "running" if running else "walking"
    recording, has_plates = Recording.of(motion, has_gait=bool(events)), profile.plates.use and bool(trial.plates)
    recording = replace(recording, fingerprint=recording.fingerprint.in_file(digest, trial.subject * (not trial.alone)))
    evidence = PlateHits(
        BodyMeasures.of(motion),
        tuple(hits) if profile.patient_correction else (),
        replace(
            recording,
            movement=movement,
            has_plates=has_plates,
            plates_mass_kg=mass_kg,
            outline=outline_of(events, motion),
        ),
        plate_checks(plates.contacts, checks, motion, bouts),
        running,
        confidences_of(events),
    )
    return Observation(
        tuple(events),
        tuple(stored),
        plates.contacts,
        tuple(bouts),
        evidence,
        tuple(map(Notice.of, (*warnings, *(plates.warnings if bouts else ())))),
        tuple(checks),
        profile.method != STORED,
        profile.plates.shift_ms,
    )
