"""What the markers show of each stride: its lengths, and how the foot points, lands and clears the ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Side, other
from gaitmark.gait.contact_type import landing_angles_deg
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import at_indices, cross, dot, length, mean_of_seen, unit
from gaitmark.signals.ground import floor_gradient
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats, Mask

_SIDEWAYS_DEG: Final = 50.0
_FOOT_FLAT: Final = np.linspace(0.2, 0.5, 7)
"""Of the stance."""
_WHOLE_STRIDE: Final = np.linspace(0, 1, 9)
_MID_SWING: Final = np.linspace(0.3, 0.8, 51)


@dataclass(frozen=True)
class StrideShape:
    """A value that cannot be known is NaN."""

    length_m: float = math.nan
    step_m: float = math.nan
    width_m: float = math.nan
    progression_deg: float = math.nan
    clearance_m: float = math.nan
    landing_deg: float = math.nan
    sideways: bool = False
    belt_unsteady: bool = False


def on_the_ground(motion: Motion, side: Side, track: Floats, indices: Floats, as_at: Floats) -> Floats:
    """Where the ground under a marker is at the frames `as_at`. On a treadmill it has moved with the belt."""
    foot, place = motion.feet[side], at_indices(track, indices)
    if foot.belt_velocity is None:
        return place
    return place + at_indices(foot.belt_travel, as_at) - at_indices(foot.belt_travel, indices)


def stride_shapes(cycles: Sequence[GaitCycle], motion: Motion, side: Side) -> list[StrideShape]:
    """The shapes of one foot's cycles. Lengths follow each stride's own direction, and on a slope the ground."""
    if not cycles:
        return []
    foot, index_at = motion.feet[side], motion.trial.index_at
    starts, offs, ends = index_at(np.array([[e.time_s for e in (c.start, c.foot_off, c.end) if e] for c in cycles])).T
    contexts = np.array([cycle.context for cycle in cycles])
    level = (contexts != "slope") & (motion.uphill is None) & (not motion.level_floor)
    axes = np.where((contexts == "step")[:, None] | level[:, None], [1.0, 1.0, 0.0], 1.0)
    first, third = axes * on_the_ground(motion, side, foot.heel, starts, ends), axes * at_indices(foot.heel, ends)
    second = np.full_like(third, np.nan)
    if other(side) in motion.feet:
        known = np.array([cycle.opposite_contact is not None for cycle in cycles], dtype=bool)
        between = index_at([(cycle.opposite_contact or cycle.start).time_s for cycle in cycles])
        second[known] = (axes * on_the_ground(motion, other(side), motion.feet[other(side)].heel, between, ends))[known]
        if foot.has_heel != (opposite := motion.feet[other(side)]).has_heel:
            # An ankle lies some centimetres ahead of its heel, which would lengthen one step and shorten the other.
            with_heel, at = (foot, ends) if foot.has_heel else (opposite, between)
            to_ankle = axes * at_indices(with_heel.parts.get("ankle", with_heel.heel * np.nan) - with_heel.heel, at)
            second += -to_ankle if foot.has_heel else to_ankle
    stride = length(third - first)
    direction = np.where((stride > foot.length_m / 10)[:, None], unit(third - first), np.nan)
    ahead, inwards = unit(direction[:, :2]), 1 if (side == "right") != motion.mirrored else -1
    flat = starts[:, None] + (offs - starts)[:, None] * _FOOT_FLAT
    pointing = at_indices(foot.pointing, flat).mean(axis=1)
    toe_out_deg = -inwards * np.degrees(np.arctan2(cross(ahead, pointing), dot(ahead, pointing)))
    unsteady = np.zeros(len(foot.heel)) if foot.belt_unsteady is None else np.r_[0.0, np.cumsum(foot.belt_unsteady)]
    metres, across = (1.0 if is_known else np.nan for is_known in (motion.trial.has_scale, motion.trial.has_depth))
    along_the_stride = direction[:, 2] / np.maximum(length(direction[:, :2]), 1e-9)
    rise = np.where(contexts == "slope", along_the_stride, ahead @ floor_gradient(motion.feet))
    columns = (
        metres * stride,
        metres * dot(third - second, direction),
        across * inwards * cross(ahead, second - first),
        across * toe_out_deg if _has_long_axis(foot, motion) else np.full(len(cycles), np.nan),
        metres * np.where(contexts == "step", np.nan, _clearances_m(foot, flat, offs, ends, rise)),
        landing_angles_deg(motion.levelled.feet[side], starts) if "run" in contexts else np.full(len(cycles), np.nan),
        _is_sideways(motion, ahead, starts, ends) & (stride > foot.length_m / 2),
        np.diff(at_indices(unsteady, np.array([starts, ends])), axis=0)[0] > 0,
    )
    return [StrideShape(*values) for values in zip(*(column.tolist() for column in columns))]


def _has_long_axis(foot: Foot, motion: Motion) -> bool:
    """A line to the first or fifth metatarsal alone is turned by 10 degrees or more, and so is one from the ankle."""
    aside = any(foot.toe is foot.parts.get(part) for part in ("first_metatarsal", "fifth_metatarsal", "hallux"))
    return foot.has_heel and not aside and not any(role.startswith(foot.side) for role in motion.trial.derived)


def _clearances_m(foot: Foot, flat: Floats, offs: Floats, ends: Floats, rise: Floats) -> Floats:
    """The toe marker's lowest point in mid-swing, above where it would stand on a floor that has this `rise`."""
    over_the_ground = foot.toe - foot.belt_travel
    standing = at_indices(over_the_ground, flat)
    rest = standing[np.arange(len(flat)), np.fmin(standing[..., 2], np.inf).argmin(axis=1)]
    swing = at_indices(over_the_ground, offs[:, None] + (ends - offs)[:, None] * _MID_SWING) - rest[:, None]
    return np.asarray((swing[..., 2] - rise[:, None] * length(swing[..., :2])).min(axis=1))


def _is_sideways(motion: Motion, ahead: Floats, starts: Floats, ends: Floats) -> Mask:
    """Whether the feet, and the pelvis if it is seen, face well away from the way that a stride goes."""
    during = starts[:, None] + (ends - starts)[:, None] * _WHOLE_STRIDE
    feet = mean_of_seen([at_indices(foot.pointing, during) for foot in motion.feet.values()])

    def is_askew(facing: Floats) -> Mask:
        return np.asarray(np.abs(dot(unit(np.nansum(facing, axis=1)), ahead)) < math.cos(math.radians(_SIDEWAYS_DEG)))

    askew = is_askew(feet) & np.isfinite(feet).any(axis=(1, 2))
    if askew.any() and motion.pelvis_forward is not None:
        askew &= is_askew(at_indices(motion.pelvis_forward, during))
    return np.asarray(askew)
