"""Faults of reconstruction and labelling: made-up frames, spikes, and markers that leave their foot."""

from typing import Final

import numpy as np

from gaitmark.signals.geometry import dot, length, mask_of, median, runs, seen
from gaitmark.trial import Floats, Mask

_FAR_AWAY: Final = 1e8
_SPIKE_M: Final = 0.012
_FOOT_ACCELERATION_M_S2: Final = 120.0
_STRETCH_SHARE: Final = 0.4
_LONGEST_FOOT_M: Final = 0.5
_RIGID_M: Final = 0.02
_FALLEN_S: Final = 0.4
_RIGID_AGAIN_S: Final = 1.2
_EXACT_M: Final = 3e-6
_KINK_M_S: Final = 0.45


def blank_invalid(track: Floats) -> Floats:
    """A track with NaN in all of each frame that is zero throughout, or anywhere not a number."""
    size = np.abs(track)
    total = size[:, 0] + size[:, 1] + size[:, 2]
    valid = (total > 0) & (total < _FAR_AWAY)
    if valid.all():
        return track
    blanked = np.array(track, dtype=np.result_type(track, np.nan))
    blanked[~valid] = np.nan
    return blanked


def find_spikes(track: Floats, rate_hz: float) -> Mask:
    """Single frames that leave the path and come straight back, further than a foot can move."""
    spikes = np.zeros(len(track), dtype=bool)
    if len(track) < 5:
        return spikes
    off_path = track[1:-1] - (track[:-2] + track[2:]) / 2
    size = dot(off_path, off_path)
    far = size > (_SPIKE_M + _FOOT_ACCELERATION_M_S2 / (2 * rate_hz**2)) ** 2
    if far.any():
        padded = np.pad(np.nan_to_num(size), 1)
        spikes[1:-1] = far & (size >= padded[:-2]) & (size >= padded[2:])
        # The first and last frames have one neighbour: a spike there shows in the frame beside it alone.
        spikes[[0, -1]] = spikes[[1, -2]] & (padded[[2, -3]] < size[[0, -1]] / 16)
        spikes[[1, -2]] &= ~spikes[[0, -1]]
    return spikes


def find_filled(track: Floats, rate_hz: float) -> Mask:
    """Frames that another program made up for a gap, by holding the last position or drawing a straight line.

    No marker keeps exactly one velocity and then changes it at a stroke.
    """
    filled = np.zeros(len(track), dtype=bool)
    if len(track) < 5:
        return filled
    steps = track[1:] - track[:-1]
    bends = np.abs(steps[1:] - steps[:-1])
    bend = bends[:, 0] + bends[:, 1] + bends[:, 2]
    exact = bend < _EXACT_M
    if not (exact[1:] & exact[:-1]).any():
        return filled
    straight = runs(exact)
    straight = straight[straight[:, 1] - straight[:, 0] >= 2]
    kinks = np.fmax(np.concatenate([[0], bend, [0]]), 0) * rate_hz
    made_up = straight[np.maximum(kinks[straight[:, 0]], kinks[straight[:, 1] + 1]) > _KINK_M_S]
    return mask_of(made_up + np.array([1, 2]), len(track))


def find_strays(rear: Floats, marker: Floats) -> Mask:
    """Frames in which two markers of one foot are much nearer or further apart than a foot allows."""
    distance = length(marker - rear)
    usual = _usual_distance(distance)
    return np.asarray((np.abs(distance - usual) > max(_STRETCH_SHARE * usual, 0.05)) | (distance > _LONGEST_FOOT_M))


def _usual_distance(distance: Floats) -> float:
    """The distance while both are on the foot, even if that is for the lesser part of the trial."""
    usual = median(distance)
    if not np.any(np.abs(distance - usual) > 0.05):
        return usual
    possible = np.sort(distance[distance <= _LONGEST_FOOT_M])
    crowds = np.searchsorted(possible, possible + _RIGID_M) - np.arange(len(possible))
    return float(possible[np.argmax(crowds) + crowds.max() // 2]) if len(possible) else usual


def find_fall(rear: Floats, marker: Floats, rate_hz: float) -> int | None:
    """The frame from which two markers are no longer on one foot, if they part for good."""
    distance = length(marker - rear)
    stray = find_strays(rear, marker)
    starts = runs(stray)[:, 0]
    seen_after = np.cumsum(seen(distance)[::-1])[::-1][starts]
    strays_after = np.cumsum(stray[::-1])[::-1][starts]
    # On a treadmill the foot keeps passing its fallen marker, so they are never all strays.
    rigid = np.abs(distance - _usual_distance(distance)) <= _RIGID_M
    rigid_after = np.cumsum(rigid[::-1])[::-1][starts]
    for_good = starts[(strays_after >= _FALLEN_S * rate_hz) & (rigid_after < 0.25 * seen_after)]
    for start in for_good.tolist():
        resting_again = runs(rigid[start:])
        if rigid[:start].any() and not np.any(resting_again[:, 1] - resting_again[:, 0] > _RIGID_AGAIN_S * rate_hz):
            return int(np.flatnonzero(rigid[:start])[-1]) + 1
    return None
