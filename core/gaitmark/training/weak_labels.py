"""Foot offs for the steps that no plate caught, for training a model that has no timers.

A few hundred plate events are too few to learn foot off from: the network finds cues that hold only in
the labs it saw. Two simple rules, with their bias removed, carry across labs about as well and can label
every step. No rule times initial contact well enough to do the same for it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.detectors import bruening, hsue
from gaitmark.detectors.kinematics import RuleSettings
from gaitmark.events import FO, Event, in_order, select
from gaitmark.gait.sequence import nearest
from gaitmark.training.examples import Example

_SPARSE_SHARE: Final = 0.7
_REACH_S: Final = 0.12
_AGREEMENT_S: Final = 0.04
_MIN_EVENTS_FOR_BIAS: Final = 20
_FAST_TOE: Final = bruening.BrueningSettings(fo_speed_factor=1.5)


def with_rule_foot_offs(examples: Sequence[Example]) -> list[Example]:
    """Examples in which a sparsely labelled trial has a label for each foot off on which the two rules agree."""
    guesses = [_guesses(each) if len(each.exact) < _SPARSE_SHARE * len(each.rough) else {} for each in examples]
    errors = [own[event] - event.time_s for each, own in zip(examples, guesses) for event in each.exact if event in own]
    if len(errors) < _MIN_EVENTS_FOR_BIAS:
        return list(examples)
    bias_s = float(np.median(errors))
    labelled = []
    for each, own in zip(examples, guesses):
        new = {
            event: replace(event, time_s=time_s - bias_s) for event, time_s in own.items() if event not in each.exact
        }
        exact, rough = in_order([*each.exact, *new.values()]), in_order(new.get(event, event) for event in each.rough)
        weight = each.weight * len(each.exact) / max(1, len(exact))
        labelled.append(replace(each, exact=tuple(exact), rough=tuple(rough), weight=weight))
    return labelled


def _guesses(example: Example) -> dict[Event, float]:
    """The rules' mean time for each foot off: the toe's peak of acceleration, and its passing 1.5 walking speeds."""
    found = hsue.detect(example.motion, RuleSettings()), bruening.detect(example.motion, _FAST_TOE)
    guesses = {}
    for side in example.motion.feet:
        by_rule = [select(events, side, FO) for events in found]
        for event in select(example.rough, side, FO):
            first, second = (nearest(events, event.time_s, _REACH_S) for events in by_rule)
            if first and second and abs(first.time_s - second.time_s) < _AGREEMENT_S:
                guesses[event] = (first.time_s + second.time_s) / 2
    return guesses
