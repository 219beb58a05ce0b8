"""Left and right labels that were exchanged, found by following each marker from frame to frame and across gaps."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import cross, length, median, robust_sd, seen, unit
from gaitmark.trial import FOOT_PARTS, FOREFOOT_PARTS, Floats, Indices, Mask

_SWAP_JUMP_M: Final = 0.03
_FOLLOWED_GAP_S: Final = 0.06
_CLEAR_SIDE_S: Final = 0.3
_CLEAR_SIDE_M: Final = 0.02
_CLEAR_SHARE: Final = 0.85


def undo_swaps(markers: Mapping[str, Floats], rate_hz: float = 100.0) -> tuple[dict[str, Floats], Mask]:
    """Markers with exchanged left and right labels put back, and the frames in which they were."""
    repaired = dict(markers)
    changed = np.zeros(len(next(iter(markers.values()))), dtype=bool)

    def exchange(part: str, frames: Mask) -> None:
        left, right = repaired[f"left_{part}"], repaired[f"right_{part}"]
        repaired[f"left_{part}"] = np.where(frames[:, None], right, left)
        repaired[f"right_{part}"] = np.where(frames[:, None], left, right)
        changed[frames] = True

    pairs = [part for part in FOOT_PARTS if all(f"{side}_{part}" in markers for side in SIDES)]
    fronts = [part for part in pairs if part in FOREFOOT_PARTS]
    rears = [part for part in pairs if part not in FOREFOOT_PARTS]
    # The sum over both feet points forwards, whichever labels are exchanged.
    ends = [markers[f"left_{part}"] + markers[f"right_{part}"] for part in (*rears[:1], *fronts[:1])]
    forward = ends[1] - ends[0] if rears and fronts else None
    for part in pairs:
        found = _exchanged_frames(repaired[f"left_{part}"] - repaired[f"right_{part}"], forward, rate_hz)
        if found is not None:
            exchange(part, found[0])
            for side in SIDES:
                repaired[f"{side}_{part}"][found[1]] = np.nan
    if "heel" in pairs and fronts and _tied_to_other_heel(repaired, fronts[0]):
        heel, toe = repaired["left_heel"], repaired[f"right_{fronts[0]}"]
        left_heel_is_left = median(cross(toe - heel, heel - repaired["right_heel"])) > 0
        exchange(fronts[0] if left_heel_is_left else "heel", np.ones_like(changed))
    return repaired, changed


def _tied_to_other_heel(markers: Mapping[str, Floats], part: str) -> bool:
    own = robust_sd(length(markers["left_heel"] - markers[f"left_{part}"]))
    return own > 0.03 and robust_sd(length(markers["left_heel"] - markers[f"right_{part}"])) < min(own / 4, 0.015)


def _exchanged_frames(apart: Floats, forward: Floats | None, rate_hz: float) -> tuple[Mask, Mask] | None:
    """Given the line from the right marker to the left: the exchanged frames, and those in which it is unknown."""
    frames = np.flatnonzero(seen(apart))
    if len(frames) < 2:
        return None
    lines, steps = apart[frames], np.diff(frames)
    before, after = lines[:-1], lines[1:]
    # An exchange turns the line round at once, which walking cannot.
    jumps = _turns_round(before, after) & (steps == 1)
    gaps = np.flatnonzero(steps > 1)
    if not jumps.any() and not len(gaps):
        return None
    short = gaps[steps[gaps] <= 1 + _FOLLOWED_GAP_S * rate_hz]
    # The feet may pass each other within a gap, so the line is carried on at the speed that it had.
    moved = np.where((steps[short - 1] == 1) & ~jumps[short - 1] & (short > 0), steps[short], 0)[:, None]
    jumps[short] = _turns_round(before[short] + moved * (before[short] - lines[short - 1]), after[short])
    exchanged = np.concatenate([[False], np.cumsum(jumps) % 2 == 1])
    leftwards = np.full(len(frames), np.nan) if forward is None else cross(unit(forward[frames, :2]), lines)
    exchanged = _by_sides(exchanged, np.setdiff1d(gaps, short) + 1, leftwards, rate_hz)
    if not exchanged.any():
        return None
    # Within a gap that the labels change in, nobody knows whose the one visible marker is.
    states = np.interp(np.arange(len(apart)), frames, exchanged)
    return states == 1, (states > 0) & (states < 1)


def _turns_round(before: Floats, after: Floats) -> Mask:
    change = length(after - before)
    return np.asarray((change > 2 * _SWAP_JUMP_M) & (length(after + before) < 0.6 * change))


def _by_sides(exchanged: Mask, breaks: Indices, leftwards_m: Floats, rate_hz: float) -> Mask:
    """Between long gaps, make the left marker the one that keeps to the left, where that is clear.

    If nothing speaks against the labels, or all of the trial does, they stay as they are and are flagged later.
    """
    parts = []
    for own, aside in zip(np.split(exchanged, breaks), np.split(leftwards_m, breaks)):
        aside = np.where(own, -aside, aside)[~np.isnan(aside)]
        long_enough = len(aside) >= _CLEAR_SIDE_S * rate_hz
        shares = [np.mean(sign * aside > _CLEAR_SIDE_M) if long_enough else 0.0 for sign in (1, -1)]
        flip = shares[1] > _CLEAR_SHARE if max(shares) > _CLEAR_SHARE else 2 * np.count_nonzero(own) > len(own)
        parts.append((own ^ flip, shares[0] > _CLEAR_SHARE or own.any()))
    if not any(trusted for _, trusted in parts):
        return np.zeros_like(exchanged)
    return np.concatenate([own for own, _ in parts])
