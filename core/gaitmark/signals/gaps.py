"""Bridging short marker gaps."""

import numpy as np

from gaitmark.signals.filters import widen
from gaitmark.signals.geometry import mask_of, runs, seen
from gaitmark.signals.resample import natural_spline
from gaitmark.trial import Floats, Indices, Mask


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
    filling = mask_of(short, len(track))
    bridged = track.copy()
    for start, end in runs(present | filling):
        missing = np.flatnonzero(filling[start:end]) + start
        if len(missing):
            known = _knots(np.flatnonzero(present[start:end]) + start, filling, rate_hz)
            bridged[missing] = natural_spline(known, track[known], missing)
    return bridged


def _knots(known: Indices, filling: Mask, rate_hz: float) -> Indices:
    """The frames beside each gap, and others about 10 ms apart: closer knots let noise bend the bridge."""
    spacing = max(1, round(rate_hz / 100))
    beside = np.roll(filling, 1) | np.roll(filling, -1)
    crowded = widen(beside, spacing - 1)
    return np.asarray(known[beside[known] | ((known % spacing == 0) & ~crowded[known])])
