"""The same step as other labs, markers and patients might have shown it."""

from typing import Final
from weakref import WeakKeyDictionary

import numpy as np

from gaitmark.detectors.learned.features import FOOT_M, OWN, POINTS, RATE_HZ, points_of
from gaitmark.events import Side
from gaitmark.signals.filters import butterworth
from gaitmark.signals.geometry import length, median
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

HEEL, TOE, HALLUX, FIFTH, ANKLE, OTHER_HEEL, OTHER_TOE, PELVIS = range(len(POINTS))
CUTOFFS_HZ: Final = (6.0, 9.0, 14.0, 20.0)
_FILTERED: Final[WeakKeyDictionary[Motion, dict[tuple[Side, float], Floats]]] = WeakKeyDictionary()


def low_passed(points: Floats, rate_hz: float, cutoff_hz: float) -> Floats:
    """Points as a lab that filters its markers would export them."""
    missing = np.isnan(points[:, :, 0])
    whole = ~missing.any(axis=0)
    filtered = points.copy()
    if whole.any():
        flat = butterworth(points[:, whole].reshape(len(points), -1), rate_hz, cutoff_hz)
        filtered[:, whole] = flat.reshape(len(points), -1, 3)
    for point in np.flatnonzero(~whole & ~missing.all(axis=0)):
        filtered[:, point] = butterworth(points[:, point], rate_hz, cutoff_hz)
    return filtered


def filtered_points(motion: Motion, side: Side, cutoff_hz: float) -> Floats:
    """A foot's low-passed points. They are kept while the motion is, so that several trainings can share them."""
    own = _FILTERED.setdefault(motion, {})
    if (side, cutoff_hz) not in own:
        own[side, cutoff_hz] = low_passed(points_of(motion, side), motion.rate_hz, cutoff_hz)
    return own[side, cutoff_hz]


def draw_pace(rng: np.random.Generator) -> float:
    """Seconds of the recording per second of the crop: mostly near one, now and then much slower."""
    return float(np.exp(rng.uniform(-0.9, -0.1) if rng.random() < 0.12 else rng.normal(-0.025, 0.12)))


def move_markers(points: Floats, rng: np.random.Generator, amount: float = 1.0) -> None:
    """Stick the markers elsewhere on the foot, by `amount` times the usual spread, and take some off."""
    chance = rng.random(9)
    if chance[0] < 0.25:
        stand_in = HALLUX if chance[0] < 0.1 else FIFTH
        reach = median(length(points[:, stand_in] - points[:, HEEL]))
        if reach > 0.5 * FOOT_M:
            points[:, TOE] = points[:, stand_in]
            points[:, stand_in] = np.nan
            points *= FOOT_M / reach
    along = points[:, TOE] - points[:, HEEL]
    # Up from the sole, for a marker stuck higher or lower: square to the foot, in its own upright plane.
    level = np.maximum(np.hypot(along[:, 0], along[:, 1]), 0.02)
    up = along * (-along[:, 2] / level)[:, None]
    up[:, 2] = level
    shifts = rng.normal(0, amount * np.array([0.04, 0.08, 0.08, 0.07])).astype(np.float32)
    points[:, HEEL] += shifts[0] * along + shifts[1] * up
    points[:, TOE] += shifts[2] * along + shifts[3] * up
    if chance[1] < 0.15:
        points[:, HALLUX:] = np.nan
    for at, (point, share) in enumerate(((HALLUX, 0.4), (FIFTH, 0.4), (ANKLE, 0.2), (PELVIS, 0.25))):
        if chance[2 + at] < share:
            points[:, point] = np.nan
    if chance[6] < 0.2:
        points[:, OTHER_HEEL : OTHER_TOE + 1] = np.nan
    if chance[7] < 0.2:
        cut = int(rng.integers(len(points)))
        points[slice(cut, None) if chance[8] < 0.5 else slice(cut), rng.integers(HALLUX, len(POINTS))] = np.nan


def reshape_walk(points: Floats, rng: np.random.Generator) -> None:
    """Another stride length and foot clearance, and now and then a slope."""
    shuffling = rng.random() < 0.08
    scale = np.exp(rng.normal(0, 0.13) + rng.normal(0, 0.09, 2) - shuffling * rng.uniform(0.2, 1.0))
    points *= scale[[0, 0, 1]].astype(np.float32)
    if rng.random() < 0.1:
        travel = np.nan_to_num(length(np.diff(points[:, :2, :2], axis=0)).min(axis=1))
        points[1:, :OWN, 2] += (rng.normal(0, 0.12) * np.cumsum(travel))[:, None].astype(np.float32)


def add_noise(points: Floats, rng: np.random.Generator) -> None:
    """A noisier camera system, and now and then a gap bridged by a cubic."""
    if rng.random() < 0.4:
        points += np.float32(np.exp(rng.uniform(-9.5, -7.0))) * rng.standard_normal(points.shape, dtype=np.float32)
    if rng.random() < 0.15:
        bridge_gap(points, rng, slice(0, OWN) if rng.random() < 0.5 else slice(at := int(rng.integers(2)), at + 1))


def bridge_gap(points: Floats, rng: np.random.Generator, which: slice, longest_s: float = 0.12) -> None:
    """Replace a short piece of some points by the cubic that would bridge a gap there."""
    size = int(rng.integers(3, round(longest_s * RATE_HZ)))
    first = int(rng.integers(1, len(points) - size - 3))
    last = first + size + 1
    start, end = points[first, which], points[last, which]
    step = end - start
    bend_in = (start - points[first - 1, which]) * (size + 1) - step
    bend_out = (points[last + 1, which] - end) * (size + 1) - step
    share = (np.arange(1, size + 1) / (size + 1))[:, None, None]
    points[first + 1 : last, which] = start + share * (step + (1 - share) * ((1 - share) * bend_in - share * bend_out))


def leave_volume(points: Floats, rng: np.random.Generator) -> None:
    """Let a crop end early. Half the time its markers go one by one, and stray or stall in their last frames."""
    frames, end = np.arange(len(points))[:, None], len(points) - int(rng.integers(len(points) // 2))
    ends = np.full(len(POINTS), end)
    if rng.random() < 0.5:
        ends += rng.integers(-8, 8, len(POINTS))
        near_end = np.clip(1 + (frames - ends) / rng.uniform(3, 10), 0, 1)[..., None]
        steps = np.nan_to_num(np.diff(points, axis=0, prepend=points[:1]))
        astray = rng.normal(0, 0.002, points.shape) - rng.uniform(-0.2, 0.8) * (rng.random() < 0.3) * steps
        points += np.cumsum(near_end * astray, axis=0)
    points[frames >= ends] = np.nan
