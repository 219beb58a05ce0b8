"""The few means of a trial by which the grouping tells whether two sets of trials can be pooled without harm."""

from collections.abc import Sequence
from statistics import fmean
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, SIDES, Event, select
from gaitmark.signals.geometry import length, median
from gaitmark.signals.motion import Motion
from gaitmark.study.compare import difference

_PHASE_SHARE: Final = 0.01
_STRIDE_SHARE: Final = 0.02
"""A doubt is a question once it could move a phase, or the stride's time, by these shares of the cycle."""

GaitOutline = dict[str, tuple[int, float]]
"""By name, a trial's number of strides with a value, and their median."""


def outline_of(events: Sequence[Event], motion: Motion) -> GaitOutline:
    """That of the marker events."""
    found: dict[str, list[float]] = {}
    for side in (each for each in SIDES if each in motion.feet):
        foot = motion.feet[side]
        contacts, offs = (np.array([each.time_s for each in select(events, side, kind)]) for kind in (IC, FO))
        first_off = np.searchsorted(offs, contacts)
        whole = np.flatnonzero(np.diff(first_off) == 1)
        times_s = np.diff(contacts)[whole]
        places = (foot.heel - foot.belt_travel)[motion.trial.nearest_index(contacts.tolist())]
        found.setdefault("stride time", []).extend(times_s)
        found.setdefault("stride length", []).extend(length(np.diff(places, axis=0))[whole])
        found[f"{side} foot off"] = list((offs[first_off[whole]] - contacts[whole]) / times_s)
    medians = {name: (len(own), round(median(np.array(own)), 4)) for name, own in found.items() if own}
    return {name: each for name, each in medians.items() if np.isfinite(each[1])}


def would_change_a_mean(main: Sequence[GaitOutline], others: Sequence[GaitOutline]) -> bool:
    """Whether pooling some trials with the main ones moves a mean of those by as much as any question needs.

    A difference that the scatter between trials explains is none: any other choice of trials could give it.
    """
    for name in {name for each in main for name in each}:
        own, added = ([each[name] for each in trials if name in each] for trials in (main, others))
        if found := difference(own, added):
            share = sum(count for count, _ in added) / sum(count for count, _ in (*own, *added))
            most = _PHASE_SHARE if name.endswith("foot off") else _STRIDE_SHARE * fmean(mean for _, mean in own)
            if abs(found.value) * share >= most and (found.is_clear or not found.interval):
                return True
    return False
