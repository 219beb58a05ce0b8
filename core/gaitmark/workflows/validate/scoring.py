"""Scoring every method on one trial."""

import math
from collections.abc import Iterator, Sequence

from gaitmark.agreement.matching import false_alarms, match, times_from_mid_swing
from gaitmark.agreement.parameters import parameter_pairs
from gaitmark.agreement.scores import Scored
from gaitmark.agreement.strides import REFERENCE, measured_strides
from gaitmark.agreement.thresholds import threshold_shifts
from gaitmark.calibration.candidates import MARKER_SETTING, marker_choices, with_settings
from gaitmark.detectors import model_of
from gaitmark.errors import InputError
from gaitmark.events import KINDS, Event, in_order
from gaitmark.gait.bouts import find_bouts
from gaitmark.gait.gait_cycles import find_cycles
from gaitmark.profile import Profile
from gaitmark.workflows.shared.archive import LabelledTrial
from gaitmark.workflows.shared.unaided import unaided_events
from gaitmark.workflows.validate.validation import Validation


def score_trial(labelled: LabelledTrial, methods: Sequence[str], profile: Profile) -> Validation:
    """Score the methods on one trial. The people's names are filled in later, when all trials are known."""
    found = Validation(shifts=list(threshold_shifts(labelled.trial, labelled.plates.contacts, profile.plates)))
    if not labelled.reference:
        return found
    motion = labelled.motion
    bouts = find_bouts(motion, profile.max_pause_s)
    cycles = find_cycles(labelled.reference, motion, bouts)
    file = labelled.truths[0].file
    found.strides += measured_strides(REFERENCE, file, cycles, motion)
    for method in methods:
        try:
            events = unaided_events(labelled, profile.with_method(method), bouts)
        except InputError as error:
            found.skipped.append({"method": method, "file": labelled.trial.name, "reason": str(error)})
            continue
        found.scored += score_events(labelled, events, method)
        found.pairs += parameter_pairs(method, cycles, labelled.reference, match(events, labelled.reference)[0], motion)
        found.strides += measured_strides(method, file, find_cycles(in_order(events), motion, bouts), motion)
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


def score_events(labelled: LabelledTrial, events: Sequence[Event], method: str, marker: str = "") -> Iterator[Scored]:
    """A row for each reference event, and for each false alarm."""
    matches, spare = match(events, labelled.reference)
    truths = dict(zip(labelled.reference, labelled.truths))
    times = times_from_mid_swing(labelled.reference, labelled.motion)
    for event, truth in truths.items():
        twin = matches.get(event)
        error_ms = round(1000 * (twin.time_s - event.time_s), 6) if twin else math.nan
        confidence = twin.confidence if twin else None
        yield Scored(method, marker, event.kind, truth, error_ms, confidence, False, times.get(event, math.nan))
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
