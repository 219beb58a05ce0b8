"""Filling marker gaps: short ones from the marker's own path, and longer ones from the rest of its foot."""

from collections.abc import Iterable
from itertools import combinations
from typing import Final

import numpy as np

from gaitmark.signals.filters import widen
from gaitmark.signals.geometry import length, mask_of, median, quantile, runs, seen, unit
from gaitmark.trial import Floats, Indices, Mask

_RIGID_SHARE: Final = 0.1


def bridge(track: Floats, rate_hz: float, max_gap_s: float) -> Floats:
    """A track with its short inner gaps filled by a cubic spline. A single frame is always short."""
    present = seen(track)
    if present.all():
        return track
    gaps = runs(~present)
    longest = max(max_gap_s * rate_hz + 1e-6, 1 if max_gap_s else 0)
    short = gaps[(gaps[:, 0] > 0) & (gaps[:, 1] < len(track)) & (gaps[:, 1] - gaps[:, 0] <= longest)]
    if not len(short):
        return track
    from scipy.interpolate import CubicSpline  # Slow to import, and most trials have no gap.

    filling = mask_of(short, len(track))
    bridged = track.copy()
    for start, end in runs(present | filling):
        missing = np.flatnonzero(filling[start:end]) + start
        if len(missing):
            known = _knots(np.flatnonzero(present[start:end]) + start, filling, rate_hz)
            bridged[missing] = CubicSpline(known, track[known], bc_type="natural")(missing)
    return bridged


def _knots(known: Indices, filling: Mask, rate_hz: float) -> Indices:
    """The frames beside each gap, and others about 10 ms apart: closer knots let noise bend the bridge."""
    spacing = max(1, round(rate_hz / 100))
    beside = np.roll(filling, 1) | np.roll(filling, -1)
    crowded = widen(beside, spacing - 1)
    return np.asarray(known[beside[known] | ((known % spacing == 0) & ~crowded[known])])


def rebuild(track: Floats, others: Iterable[Floats]) -> Floats:
    """A foot marker's track, with its gaps filled from three others that keep their distances to it."""
    hidden = ~seen(track)
    triples = (np.stack(each) for each in combinations(others, 3)) if hidden.any() else ()
    for first, second, third in sorted(triples, key=lambda each: np.isnan(each[:, hidden]).any(axis=(0, 2)).sum()):
        along, normal = unit(second - first), unit(np.cross(second - first, third - first))
        axes = np.stack([along, normal, np.cross(along, normal)], axis=1)
        offsets = np.einsum("fij,fj->fi", axes, track - first)
        known = np.flatnonzero(seen(offsets))
        wobble = length(offsets[known] - np.median(offsets[known], axis=0)) if len(known) > 10 else np.full(1, np.inf)
        if quantile(wobble, 0.75) < _RIGID_SHARE * median(length(offsets)):
            # The offset runs from its value before a gap to its value after, so that the track has no jump.
            bridged = np.stack([np.interp(np.arange(len(track)), known, axis[known]) for axis in offsets.T], axis=1)
            return np.where(hidden[:, None], first + np.einsum("fij,fi->fj", axes, bridged), track)
    return track
