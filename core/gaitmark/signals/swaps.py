"""Which foot is which: left and right labels that were exchanged are put back, or else pointed out."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.filters import widen
from gaitmark.signals.geometry import cross, dot, length, mean_of_seen, median, seen, unit
from gaitmark.trial import FOOT_PARTS, FOREFOOT_PARTS, Floats, Indices, Mask

_SWAP_JUMP_M: Final = 0.06
_SMOOTH_S: Final = 0.03
_KINK_M: Final = 0.02
_SMOOTHER: Final = 0.3
_FOLLOWED_GAP_S: Final = 0.06
"""Across a longer gap a marker cannot be followed, and goes by the foot that it moves with."""
_CLEAR_SIDE_S: Final = 0.3
CROSSED: Final = 0.3
"""In foot lengths: by how much feet with nothing else to show their sides may cross, and still be the right ones."""
_OUTWARDS: Final = {"ankle": 1, "fifth_metatarsal": 1, "first_metatarsal": -1}


def leftness(markers: Mapping[str, Floats], forward: Floats | None = None) -> Floats:
    """In each frame, how clearly the foot labelled left is the left one, in foot lengths. Negative if it is not.

    Feet may cross, so their places are only a part of that. A foot's outer markers stay on its own side.
    """
    pairs = [part for part in FOOT_PARTS if all(f"{side}_{part}" in markers for side in SIDES)]
    rear = next((part for part in ("heel", "ankle") if part in pairs), None)
    front = next((part for part in FOREFOOT_PARTS if part in pairs), None)
    if not rear or not front:
        return np.full(len(next(iter(markers.values()))), np.nan)
    rears, fronts = (np.stack([markers[f"{side}_{part}"] for side in SIDES]) for part in (rear, front))
    axes = fronts - rears
    width = cross(unit(axes.sum(axis=0)[:, :2]) if forward is None else forward, np.subtract(*(rears + fronts)) / 2)
    outwards = [
        sign * np.subtract(*cross(unit(axes), np.stack([markers[f"{side}_{part}"] for side in SIDES]) - rears)) / 2
        for part, sign in _OUTWARDS.items()
        if part in pairs and part not in (rear, front)
    ]
    # A line to the fifth metatarsal passes outside the other markers, which then say nothing.
    shape = np.nan_to_num(mean_of_seen(outwards)) if outwards and front != "fifth_metatarsal" else 0.0
    return np.asarray(np.where(width < 0, width + 4 * shape, width) / (median(length(axes).ravel()) or np.nan))


def undo_swaps(markers: Mapping[str, Floats], rate_hz: float = 100.0) -> tuple[dict[str, Floats], Mask]:
    """Markers with exchanged left and right labels put back, and the frames in which they were.

    Each marker is followed from frame to frame. After a long gap it belongs to the foot that it moves with, and a
    whole foot that was hidden belongs to the side that it keeps to.
    """
    frames = len(next(iter(markers.values())))
    pairs = (part for part in FOOT_PARTS if all(f"{side}_{part}" in markers for side in SIDES))
    apart = {part: markers[f"left_{part}"] - markers[f"right_{part}"] for part in pairs}
    apart = {part: line for part, line in apart.items() if np.count_nonzero(seen(line)) > 1}
    if not apart:
        return dict(markers), np.zeros(frames, dtype=bool)
    of_both_feet = _legs_exchange(np.concatenate(list(apart.values()), axis=1), rate_hz)
    signs: dict[str, Floats] = {}
    breaks: dict[str, Indices] = {}
    for part, line in apart.items():
        signs[part], breaks[part] = _followed(line, rate_hz, of_both_feet)
    lead = max(apart, key=lambda part: np.count_nonzero(seen(apart[part])))
    for part in apart.keys() - {lead}:
        along = np.nan_to_num(dot(apart[part], apart[lead]) * signs[part] * signs[lead])
        for span in np.split(np.arange(frames), np.union1d(breaks[part], breaks[lead])):
            signs[part][span] *= np.sign(along[span].sum() or signs[part][span].sum() or 1)
    if not len(breaks[lead]) and all(own.min() > 0 for own in signs.values()):
        return dict(markers), np.zeros(frames, dtype=bool)
    sides, kept = leftness(_relabelled(markers, signs)), np.mean(list(signs.values()), axis=0)
    spans = np.split(np.arange(frames), breaks[lead])
    leans = np.array([median(sides[s]) if seen(sides[s]).sum() >= _CLEAR_SIDE_S * rate_hz else 0.0 for s in spans])
    clear = np.abs(leans) > CROSSED / 2
    # Labels that are nowhere on their own side may be meant so. They stay, and are flagged later.
    clear &= any((kept[span] * lean > -abs(lean)).any() for span, lean, sure in zip(spans, leans, clear) if sure)
    for span, lean, sure in zip(spans, leans, clear):
        # Labels that were exchanged and came back are right at both ends, however long that took.
        ends = kept[span[0]] + kept[span[-1]]
        for own in signs.values():
            own[span] *= -1 if (lean if sure else ends * (abs(ends) == 2) or kept[span].mean() or lean) < 0 else 1
    return _relabelled(markers, signs, apart), np.min(list(signs.values()), axis=0) < 0


def _relabelled(
    markers: Mapping[str, Floats], signs: Mapping[str, Floats], apart: Mapping[str, Floats] | None = None
) -> dict[str, Floats]:
    """Within a gap that the labels change in, nobody knows whose the one visible marker is, so it is dropped."""
    repaired = dict(markers)
    for part, own in signs.items():
        if apart:
            known = np.flatnonzero(seen(apart[part]))
            own = np.interp(np.arange(len(own)), known, own[known])
        tracks, own = [markers[f"{side}_{part}"] for side in SIDES], own[:, None]
        for side, kept, exchanged in zip(SIDES, tracks, tracks[::-1]):
            repaired[f"{side}_{part}"] = np.where(own == 1, kept, np.where(own == -1, exchanged, np.nan))
    return repaired


def _legs_exchange(apart: Floats, rate_hz: float) -> Mask:
    """The frames from which all of the lines between the feet's markers go on smoothly only if they are turned round.

    Where the legs cross in a side view, no marker jumps far. But the foot that stood is suddenly the one that swings.
    """
    reach, exchanges = max(2, round(_SMOOTH_S * rate_hz)), np.zeros(len(apart), dtype=bool)
    bends = np.nan_to_num(np.diff(apart, 2, axis=0))
    kinks = np.flatnonzero((bends**2).sum(axis=1) > _KINK_M**2)
    frames = np.union1d(kinks + 1, kinks + 2)
    frames = frames[(frames >= reach) & (frames <= len(apart) - reach)]
    if not len(frames):
        return exchanges
    offsets = np.arange(-reach, reach)
    windows = apart[frames[:, None] + offsets]
    windows = np.where(np.isnan(windows).any(axis=1, keepdims=True), 0.0, windows)
    line = np.vander(offsets, 2 if reach == 2 else 3)
    rough = np.eye(len(offsets)) - line @ np.linalg.pinv(line)
    kept, turned = (
        np.square((rough * signs) @ windows).sum(axis=(1, 2)) for signs in (1, np.where(offsets < 0, 1, -1))
    )
    gains = np.zeros(len(apart))
    gains[frames] = np.where(turned < _SMOOTHER * kept, kept - turned, 0.0)
    around = np.pad(gains, reach)[frames[:, None] + np.arange(2 * reach + 1)]
    exchanges[frames] = (gains[frames] > _KINK_M**2) & (gains[frames] == around.max(axis=1))
    return exchanges


def _followed(apart: Floats, rate_hz: float, of_both_feet: Mask) -> tuple[Floats, Indices]:
    """Given the line between two markers: its sign in each frame, and the frames that follow a long gap."""
    frames = np.flatnonzero(seen(apart))
    lines, steps = apart[frames], np.diff(frames)
    before, after = lines[:-1], lines[1:]
    # An exchange turns the line round at a stroke. Feet that pass close to each other do it at an even speed.
    moves = np.diff(lines, axis=0, prepend=lines[:1])
    sudden = length(np.diff(moves, axis=0)) > length(moves[1:]) / 2
    jumps, long = _turns_round(before, after) & sudden & (steps == 1), steps > 1 + _FOLLOWED_GAP_S * rate_hz
    # Beside an exchange of both feet, a single marker's sudden turn is that same exchange.
    jumps = np.where(widen(of_both_feet, 1)[frames[1:]] & (steps == 1), of_both_feet[frames[1:]], jumps)
    short = np.flatnonzero((steps > 1) & ~long)
    # The feet may pass each other within a gap, so the line is carried on at the speed that it had.
    moved = np.where((steps[short - 1] == 1) & ~jumps[short - 1] & (short > 0), steps[short], 0)[:, None]
    jumps[short] = _turns_round(before[short] + moved * moves[short], after[short])
    return (-1.0) ** np.cumsum(np.bincount(frames[1:][jumps], minlength=len(apart))), frames[1:][long]


def _turns_round(before: Floats, after: Floats) -> Mask:
    change = length(after - before)
    return np.asarray((change > _SWAP_JUMP_M) & (length(after + before) < 0.6 * change))
