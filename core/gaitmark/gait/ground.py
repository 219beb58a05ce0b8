"""Whether each stride is on the level, on a slope, or up or down a step."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark.events import IC, Context, Event, Side, other
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import at_indices, dot, length
from gaitmark.signals.levelling import MAX_SLOPE_DEG, MIN_SLOPE_DEG
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats, Mask

MIN_STEP_M: Final = 0.15
_MIN_RISE_M: Final = 0.03
_OFF_THE_SLOPE_SHARE: Final = 0.3
_SETTLING_S: Final = np.linspace(0.05, 0.4, 8)


def ground_contexts(events: Sequence[Event], motion: Motion) -> dict[int, Context]:
    """The positions, among events in order, of those that lead onto another level, each with its context."""
    contacts = {side: [at for at, e in enumerate(events) if (e.side, e.kind) == (side, IC)] for side in motion.feet}
    times = {side: np.array([events[at].time_s for at in own]) for side, own in contacts.items()}
    found: dict[int, Context] = {}
    for side, foot in motion.feet.items():
        if len(contacts[side]) < 2:
            continue
        heights = at_indices(foot.heel[:, 2], motion.trial.index_at(times[side]))
        travel = np.diff(_footfalls(foot, times[side], motion), axis=0)
        slopes = np.abs(np.degrees(np.arctan2(travel[:, 2], length(travel[:, :2]))))
        rising = (slopes >= MIN_SLOPE_DEG) & (slopes <= MAX_SLOPE_DEG) & (np.abs(travel[:, 2]) >= _MIN_RISE_M)
        sloping = rising & _is_even(side, times, travel, motion) if rising.any() else rising
        stepping = ~sloping & (np.abs(np.diff(heights)) > MIN_STEP_M)
        for stride in np.flatnonzero(sloping | stepping).tolist():
            first, last = contacts[side][stride : stride + 2]
            own = (at for at in range(first + 1, last + 1) if events[at].side == side)
            found |= dict.fromkeys(own, "slope" if sloping[stride] else "step")
        if sloping[0]:
            found |= {at: "slope" for at in range(contacts[side][0] + 1) if events[at].side == side}
    return found


def _footfalls(foot: Foot, contact_times_s: Floats, motion: Motion, ground: Foot | None = None) -> Floats:
    """Where the toe marker comes to rest after each contact, on the ground that `ground` walks on."""
    frames = motion.trial.nearest_index(contact_times_s[:, None] + _SETTLING_S)
    speeds = np.where(foot.planted[frames], length(foot.toe_velocity[frames]), np.inf)
    resting = frames[np.arange(len(frames)), np.argmin(speeds, axis=1)]
    places = foot.toe[resting] - (ground or foot).belt_travel[resting]
    return np.where(np.isfinite(speeds.min(axis=1))[:, None], places, np.nan)


def _is_even(side: Side, times: dict[Side, Floats], travel: Floats, motion: Motion) -> Mask:
    """On a slope the other foot lands part of the way up. At a step it lands on the lower level or the upper."""
    if not len(times.get(other(side), ())):
        alike = np.abs(np.diff(travel[:, 2])) < _OFF_THE_SLOPE_SHARE * np.abs(travel[1:, 2])
        return np.asarray(np.r_[alike, False] | np.r_[False, alike])
    foot = motion.feet[side]
    between = times[other(side)][
        np.minimum(np.searchsorted(times[other(side)], times[side][:-1]), len(times[other(side)]) - 1)
    ]
    ahead = _footfalls(motion.feet[other(side)], between, motion, foot) - _footfalls(foot, times[side][:-1], motion)
    share = dot(ahead[:, :2], travel[:, :2]) / np.maximum(dot(travel[:, :2], travel[:, :2]), 1e-9)
    return np.asarray(
        np.abs(ahead[:, 2] - share * travel[:, 2]) < np.maximum(_OFF_THE_SLOPE_SHARE * np.abs(travel[:, 2]), 0.015)
    )
