"""Faults of reconstruction and labelling: zeros for gaps, spikes, and exchanged labels."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import cross, dot, length, median, robust_sd, seen
from gaitmark.trial import FOOT_PARTS, FOREFOOT_PARTS, Floats, Mask

_FAR_AWAY: Final = 1e8
_SPIKE_M: Final = 0.012
_FOOT_ACCELERATION_M_S2: Final = 120.0
_SWAP_JUMP_M: Final = 0.03
_STRETCH_SHARE: Final = 0.4
_LONGEST_FOOT_M: Final = 0.5


def blank_invalid(track: Floats) -> Floats:
    """A track with NaN in all of each frame that is zero throughout, or anywhere not a number."""
    size = np.abs(track)
    total = size[:, 0] + size[:, 1] + size[:, 2]
    valid = (total > 0) & (total < _FAR_AWAY)
    return track if valid.all() else np.where(valid[:, None], track, np.nan)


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


def undo_swaps(markers: Mapping[str, Floats]) -> tuple[dict[str, Floats], Mask]:
    """Markers with exchanged left and right labels put back, and the frames in which they were."""
    repaired = dict(markers)
    changed = np.zeros(len(next(iter(markers.values()))), dtype=bool)

    def exchange(part: str, frames: Mask) -> None:
        left, right = repaired[f"left_{part}"], repaired[f"right_{part}"]
        repaired[f"left_{part}"] = np.where(frames[:, None], right, left)
        repaired[f"right_{part}"] = np.where(frames[:, None], left, right)
        changed[frames] = True

    pairs = [part for part in FOOT_PARTS if all(f"{side}_{part}" in markers for side in SIDES)]
    for part in pairs:
        frames = _between_jumps(repaired[f"left_{part}"], repaired[f"right_{part}"])
        if frames is not None:
            exchange(part, frames)
    fronts = [part for part in pairs if part in FOREFOOT_PARTS]
    if "heel" in pairs and fronts and _tied_to_other_heel(repaired, fronts[0]):
        heel, toe = repaired["left_heel"], repaired[f"right_{fronts[0]}"]
        left_heel_is_left = median(cross(toe - heel, heel - repaired["right_heel"])) > 0
        exchange(fronts[0] if left_heel_is_left else "heel", np.ones_like(changed))
    return repaired, changed


def _between_jumps(left: Floats, right: Floats) -> Mask | None:
    """The frames after each marker jumps onto the other's path, until they jump back."""
    apart = left - right
    change = apart[1:] - apart[:-1]
    # An exchange turns the vector between the two round within one frame; walking cannot.
    jumps = (length(change) > 2 * _SWAP_JUMP_M) & (length(apart[1:] + apart[:-1]) < 0.6 * length(change))
    if not jumps.any():
        return None
    exchanged = np.concatenate([[False], np.cumsum(jumps) % 2 == 1])
    return exchanged if 2 * np.count_nonzero(exchanged) <= np.count_nonzero(seen(apart)) else ~exchanged


def _tied_to_other_heel(markers: Mapping[str, Floats], part: str) -> bool:
    own = robust_sd(length(markers["left_heel"] - markers[f"left_{part}"]))
    return own > 0.03 and robust_sd(length(markers["left_heel"] - markers[f"right_{part}"])) < own / 4


def find_strays(rear: Floats, marker: Floats) -> Mask:
    """Frames in which two markers of one foot are much nearer or further apart than a foot allows."""
    distance = length(marker - rear)
    usual = median(distance)
    return np.asarray((np.abs(distance - usual) > max(_STRETCH_SHARE * usual, 0.05)) | (distance > _LONGEST_FOOT_M))
