"""Simulated stairs for training: a level walk in which each footfall gets a height of its own."""

from typing import Final

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitmark.detectors.learned.features import FOOT_M, OWN, points_of
from gaitmark.events import Side
from gaitmark.signals.geometry import length, unit
from gaitmark.signals.motion import Motion
from gaitmark.training.augment import HEEL, OTHER_HEEL, PELVIS, TOE
from gaitmark.trial import Floats

SHARE: Final = 0.12
"""Of all the steps that a network is shown."""
_STRIDE_RISE_M: Final = (0.15, 0.4)
_STRIDE_M: Final = (0.45, 0.8)


def flights(motion: Motion, side: Side) -> list[Floats]:
    """A foot's points going up and going down. The events keep their times."""
    rng = np.random.default_rng([motion.trial.frames, side == "left"])
    return [_flight(motion, side, rng, up=up) for up in (True, False)]


def _flight(motion: Motion, side: Side, rng: np.random.Generator, *, up: bool) -> Floats:
    points, foot = points_of(motion, side), motion.feet[side]
    if not foot.swings or motion.takes_steps:
        return points
    frames = np.arange(len(points))
    # Progress goes by distance and not by the labels, so that it cannot give their times away.
    steps = np.nan_to_num(np.diff(points[:, TOE, :2], axis=0, prepend=points[:1, TOE, :2]))
    travel = np.cumsum(length(steps))
    rests = [0, *(footfall.rest for footfall in foot.footfalls), len(points) - 1]
    stride_m = max(np.diff(travel[rests]).max(), FOOT_M)
    places = travel[rests[1:-1]] if foot.footfalls else np.zeros(1)
    places = np.concatenate([[places[0] - stride_m], places, [places[-1] + stride_m]])
    whole, part = np.divmod(np.interp(travel, places, np.arange(len(places))), 1)

    # Going up, the foot rises first and then moves over the step. Going down, it clears the edge and then drops.
    early = np.clip(part / rng.uniform(0.5, 0.8), 0, 1)
    rise = 1 - (1 - early) ** 2 if up else -(np.clip((part - 0.25) / 0.75, 0, 1) ** rng.uniform(1.5, 3))
    height = rng.uniform(*_STRIDE_RISE_M) * (rise + (whole if up else -whole))
    shorter = 1 - min(1.0, rng.uniform(*_STRIDE_M) / stride_m)
    shift = np.column_stack([-shorter * np.cumsum(steps, axis=0), height])
    shift = gaussian_filter1d(shift, 0.01 * motion.rate_hz, axis=0, mode="nearest")

    if foot.footfalls and rng.random() < (0.6 if up else 0.9):
        # A heel that lands first changes its course with the toe's, so that the toe lands at that moment instead.
        resting = np.interp(frames, rests[1:-1], (points[:, TOE, 2] - points[:, HEEL, 2])[rests[1:-1]])
        toe_up = np.maximum(np.nan_to_num(points[:, TOE, 2] - points[:, HEEL, 2] - resting), 0)
        along = points[:, TOE] - points[:, HEEL]
        forward = ((points[:, :OWN] - points[:, :1]) * unit(along)[:, None]).sum(axis=2) / FOOT_M
        points[:, :OWN, 2] += toe_up[:, None] * (rng.uniform(0.3, 1.3) * (1 - forward) - forward)
    points[:, :OWN] += shift[:, None]
    points[:, OTHER_HEEL : PELVIS + 1] = np.nan
    return points
