"""The second half of the analysis: joining the sources of events, and measuring the strides."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from gaitmark import quality
from gaitmark.analysis import stored
from gaitmark.analysis.edits import Editor
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.hand_changes import against_plates, changed_in_both, hand_changes
from gaitmark.analysis.questions import answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.traits import said_of
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction, apply_corrections, warnings_about
from gaitmark.containers import first_few
from gaitmark.events import MANUAL, PLATE, SAME_EVENT_S, SHORT_NAME, SIDES, Contact, Event
from gaitmark.gait import sequence
from gaitmark.gait.bouts import bout_at
from gaitmark.gait.contact_type import with_contact_types
from gaitmark.gait.context import with_context
from gaitmark.gait.curves import stride_curves, sums_of, weighed_mass_kg
from gaitmark.gait.gait_cycles import every_cycle
from gaitmark.gait.key_angles import with_key_angles
from gaitmark.gait.leg_length import fits_the_markers
from gaitmark.gait.nexus_parameters import nexus_parameters
from gaitmark.gait.strides import measure_strides
from gaitmark.gait.turns import find_turns
from gaitmark.notices import Notice, notice
from gaitmark.plates.guesses import with_true_plates
from gaitmark.plates.timing import PlateRuling
from gaitmark.signals.motion import Motion
from gaitmark.study.details import why_unlikely
from gaitmark.trial import Trial

_MAX_LISTED: Final = 6
_CLEAR_LENGTH_M: Final = 0.02


def finish_analysis(
    trial: Trial,
    motion: Motion,
    observation: Observation,
    corrections: Sequence[Correction] = (),
    *,
    keep_existing: bool = False,
    visit: VisitFindings | None = None,
) -> Result:
    """A trial's result. `visit` is what its visit's trials show together; without it, give the corrections."""
    visit = visit or VisitFindings(corrections=tuple(corrections))
    grouping, bouts = visit.grouping, observation.bouts
    given, trial = trial, with_true_plates(grouping.stated.applied_to(trial), motion)[0]
    if trial.leg_length_m != motion.trial.leg_length_m:
        motion = replace(motion, trial=replace(motion.trial, leg_length_m=trial.leg_length_m))
    sources = {event.source for event in observation.marker_events}
    applied = [correction for correction in visit.corrections if correction.source in sources]
    editor, unedited, weighed_kg = Editor(visit.edits, motion), tuple[Contact, ...](), None
    if any(edit.action == "plate" for edit in visit.edits):
        # A reviewer's word gives or takes events. It says nothing new of a force, or of the person's weight.
        before = finish_analysis(given, motion, observation, keep_existing=keep_existing, visit=visit.before_overruling)
        unedited = before.contacts
        weighed_kg = weighed_mass_kg(before.trial, before.strides, unedited, before.force_shift_ms)
    contacts = editor.contacts(visit.plates.applied_to(observation.contacts), unedited)
    observation = replace(observation, contacts=contacts)
    events = _joined(trial, motion, observation, applied, keep_existing=keep_existing)
    events = editor.events(_with_disagreement_flags(events, visit.plates))
    events = with_contact_types(sequence.with_marker_flags(events, motion), motion)
    turns = find_turns(motion, events) if events else []
    events = with_context(editor.settled(sequence.with_alternation_flags(events, motion)), motion, turns, bouts)
    cycles = every_cycle(events, motion, bouts, turns)
    strides = editor.strides(measure_strides(cycles, motion))
    strides = [stride.flagged(grouping.set_aside) for stride in strides] if grouping.set_aside else strides
    sound = [cycle for cycle, stride in zip(cycles, strides) if quality.gives_parameters(stride.flags)]
    of_curves: list[Notice] = []
    curves = stride_curves(trial, strides, contacts, of_curves, observation.force_shift_ms, weighed_kg)
    result = Result(
        curves=sums_of(curves),
        trial=trial,
        motion=motion,
        events=tuple(events),
        strides=tuple(with_key_angles(strides, curves)),
        contacts=observation.contacts,
        turns=tuple(turns),
        bouts=bouts,
        nexus_parameters=nexus_parameters(sound, motion),
        corrections=tuple(applied),
        warnings=(
            # A lag that the whole visit shows says more than that the forces do not fit.
            *(each for each in observation.warnings if each.code != "forces_misfit" or not visit.plates.untimed),
            *visit.plates.warnings,
            *warnings_about(applied),
            *editor.unfit,
            *changed_in_both(editor, trial),
            *against_plates(editor, observation.contacts),
        ),
        grouping=grouping,
        notes=(*grouping.notes, *of_curves, *said_of(visit.traits, events)),
        traits=visit.traits,
        removals=(*editor.removed, *(each for each in trial.from_button.unchanged if each.source == MANUAL)),
        hand_changes=tuple(hand_changes(editor, events, strides, trial.from_button.removed)),
        answers=answers_in(visit.edits),
        force_shift_ms=observation.force_shift_ms,
        weighed_kg=weighed_kg,
    )
    warnings = (*_stride_warnings(result, observation), *_stored_warnings(result, observation), *grouping.warnings)
    warnings = (*warnings, *_leg_warnings(result))
    legs_m = max(trial.leg_length_m.values(), default=None)
    if unlikely := why_unlikely(grouping.stated.with_age.age_years, trial.body_mass_kg, legs_m):
        warnings = (*warnings, notice("details_unlikely", [trial.body_mass_kg, legs_m], reason=unlikely))
    return replace(result, warnings=(*result.warnings, *warnings), notes=(*result.notes, *_remarks(result)))


def _joined(
    trial: Trial, motion: Motion, seen: Observation, corrections: Sequence[Correction], *, keep_existing: bool
) -> list[Event]:
    """Stored events where they are kept, then plate events, then marker events."""
    kept = list(seen.stored_events)
    if seen.detected:
        kept = stored.without_the_buttons(kept, trial, motion, seen.bouts)
        kept = kept if keep_existing else stored.moved_by_hand(kept)
    checks = apply_corrections(seen.check_events, corrections)
    measured = sequence.plate_events_of(seen.contacts)
    kept = stored.with_checks(kept, measured, checks, motion, seen.bouts) if kept else []
    if not seen.detected:
        return kept
    found = [
        event
        for event in sequence.with_plate_events(apply_corrections(seen.marker_events, corrections), seen.contacts)
        if trial.start_s <= event.time_s <= trial.end_s
        and (event.source != PLATE or bout_at(seen.bouts, event.time_s) is not None)
    ]
    deleted = sequence.EventIndex(trial.from_button.removed)
    return sequence.fill_in(kept, [event for event in found if not deleted.twin_of(event)])


def _with_disagreement_flags(events: Sequence[Event], ruling: PlateRuling) -> list[Event]:
    index = sequence.EventIndex(events)
    disputed = {index.twin_of(Event(c.side, c.kind, c.time_s), 2 * SAME_EVENT_S) for c in ruling.disputed}
    return [event.flagged("plate_marker_disagree") if event in disputed else event for event in events]


def _remarks(result: Result) -> Iterator[str]:
    if result.is_no_walk:
        yield notice("not_walking", reason=quality.explain(["not_walking"]))
    firsts = [
        next((s for s in result.strides if s.side == side and s.counted and s.step_length_m), None) for side in SIDES
    ]
    by_heels = [stride.step_length_m for stride in firsts if stride and stride.step_length_m]
    by_toes = [own["Step Length"] for own in result.nexus_parameters.values() if "Step Length" in own]
    if len(by_heels) == len(by_toes) == 2:
        heels_m, toes_m = by_heels[0] - by_heels[1], by_toes[0] - by_toes[1]
        if heels_m * toes_m < 0 and abs(heels_m - toes_m) > _CLEAR_LENGTH_M:
            longer, shorter = SIDES if heels_m > 0 else SIDES[::-1]
            yield notice("longer_step", side=longer, other_side=shorter)


def _leg_warnings(result: Result) -> Iterator[str]:
    stated_m = max(result.trial.leg_length_m.values(), default=None)
    walks = any(each.counted and each.context == "straight" for each in result.strides)
    if stated_m and walks and not fits_the_markers(stated_m, result.motion):
        yield notice("leg_differs", leg_length_m=round(stated_m, 3))


def _stride_warnings(result: Result, seen: Observation) -> Iterator[str]:
    """A trial that gives no means says why."""
    if result.events and not result.strides:
        yield notice("no_strides")
    elif result.strides and not any(quality.gives_parameters(stride.flags) for stride in result.strides):
        flags = {flag for stride in result.strides for flag in stride.flags} & quality.LEFT_OUT_FLAGS
        reasons = sorted(flags - quality.TRIAL_FLAGS)
        if not result.is_no_walk:
            yield notice("none_counted", reasons, reason=quality.explain(reasons))
    elif result.bouts and not result.events and seen.detected:
        yield notice("no_events")


def _stored_warnings(result: Result, seen: Observation) -> Iterator[str]:
    def listed(events: Sequence[Event]) -> str:
        rate_hz = result.trial.rate_hz
        names = [f"{e.side} {SHORT_NAME[e.kind]} at frame {e.frame(rate_hz)}" for e in events]
        return first_few(names, _MAX_LISTED)

    if moved := [event for event in result.events if "moved_by_hand" in event.flags]:
        yield notice("moved_by_hand", events=listed(moved))
    index = sequence.EventIndex(result.events)
    alone = [e for e in seen.stored_events if result.events and not index.twin_of(e, 2 * SAME_EVENT_S)]
    alone = [event for event in alone if "custom_label" not in event.flags and not result.was_removed(event)]
    if dropped := [event for event in alone if result.replaces(event)]:
        yield notice("stored_dropped", [event.key for event in dropped], events=listed(dropped))
    hidden = [e for e in alone if not result.replaces(e) and not stored.is_at_an_end(e, result.trial)]
    if hidden:
        yield notice("stored_hidden", events=listed(hidden))
