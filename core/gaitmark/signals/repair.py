"""Faults of reconstruction and labelling: made-up frames, spikes, and markers that leave their foot."""

from typing import Final

import numpy as np

from gaitmark.signals.geometry import dot, length, mask_of, median, runs, seen
from gaitmark.trial import Floats, Mask

_FAR_AWAY: Final = 1e8
_SPIKE_M: Final = 0.012
_FOOT_ACCELERATION_M_S2: Final = 120.0
_STRETCH_SHARE: Final = 0.4
_LONGEST_FOOT_M: Final = 0.65
_RIGID_M: Final = 0.02
_RIGID_S: Final = 0.4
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


def find_strays(rear: Floats, marker: Floats, rate_hz: float = 100.0) -> Mask:
    """Frames in which two markers of one foot are much nearer or further apart than a foot allows."""
    distance = length(marker - rear)
    usual = _usual_distance(distance)
    strays = (np.abs(distance - usual) > max(_STRETCH_SHARE * usual, 0.05)) | (distance > _LONGEST_FOOT_M)
    if not strays.any():
        return np.asarray(strays)
    # On a treadmill the foot keeps passing its fallen marker, so the two are together only while they stay rigid.
    rigid = runs(np.abs(distance - usual) <= _RIGID_M)
    loose = runs(~mask_of(rigid[(np.diff(rigid)[:, 0] > _RIGID_S * rate_hz) | (rigid[:, 0] == 0)], len(distance)))
    counts, totals = (np.diff(np.r_[0, np.cumsum(frames)][loose])[:, 0] for frames in (strays, seen(distance)))
    return np.asarray(strays | mask_of(loose[counts > np.maximum(_RIGID_S * rate_hz, totals / 4)], len(distance)))


def _usual_distance(distance: Floats) -> float:
    """The distance while both are on the foot, even if that is for the lesser part of the trial."""
    usual = median(distance)
    if not np.any(np.abs(distance - usual) > 0.05):
        return usual
    possible = np.sort(distance[distance <= _LONGEST_FOOT_M])
    crowds = np.searchsorted(possible, possible + _RIGID_M) - np.arange(len(possible))
    return float(possible[np.argmax(crowds) + crowds.max() // 2]) if len(possible) else usual
