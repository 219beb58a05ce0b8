"""A plate's zero, where it drifts during a recording."""

from typing import Final

import numpy as np

from gaitmark.signals.geometry import mask_of, median, runs
from gaitmark.trial import Floats, Mask

_BLOCK_S: Final = 0.04
_CALM_N: Final = 12.0
"""Between two blocks of an unloaded plate the force changes by less than this."""
_MIN_REST_BLOCKS: Final = 3
_PIECE_BLOCKS: Final = 12
_MAX_DRIFT_N: Final = 100.0
_FAST_DRIFT_N_S: Final = 25.0
_SLOW_DRIFT_N_S: Final = 1.0
_MIN_DRIFT_N: Final = 6.0


def find_drift(force_n: Floats, rate_hz: float) -> tuple[Floats, Floats, Mask] | None:
    """Some samples, the unloaded plate's force at each, and which samples are at rest. None if the zero stays put."""
    size = max(1, round(_BLOCK_S * rate_hz))
    blocks = force_n[: len(force_n) // size * size].reshape(-1, size).mean(axis=1)
    rests = runs(np.abs(np.diff(blocks)) < _CALM_N)
    rests = rests[rests[:, 1] - rests[:, 0] >= _MIN_REST_BLOCKS]
    pieces = [
        (first, min(first + _PIECE_BLOCKS, end))
        for start, end in rests.tolist()
        for first in range(start + 1, end - 1, _PIECE_BLOCKS)
    ]
    if len(pieces) < 2:
        return None
    spans = np.array(pieces)
    places, levels = size * spans.mean(axis=1), np.array([median(blocks[first:end]) for first, end in pieces])
    unloaded = _near_the_floor(places / rate_hz, levels)
    if np.ptp(levels[unloaded]) < _MIN_DRIFT_N:
        return None
    places, levels = places[unloaded], levels[unloaded]
    if len(levels) > 2:
        # The zero went on drifting before the first rest and after the last.
        slope = np.polyfit(places, levels, 1)[0]
        levels = np.r_[levels[0] - slope * places[0], levels, levels[-1] + slope * (len(force_n) - places[-1])]
        places = np.r_[0, places, len(force_n)]
    return places, levels, mask_of(size * spans[unloaded], len(force_n))


def _near_the_floor(times_s: Floats, levels_n: Floats) -> Mask:
    """The calm levels that a drift can join to the lowest ones. Any other is somebody standing still."""

    def floor(rise_n_s: float) -> Floats:
        reach = rise_n_s * times_s
        from_before = np.minimum.accumulate(levels_n - reach) + reach
        return np.asarray(np.minimum(from_before, np.minimum.accumulate((levels_n + reach)[::-1])[::-1] - reach))

    # A zero may move quickly by a little or slowly by a lot, but never quickly by a body's weight.
    return np.asarray(
        (levels_n <= floor(_FAST_DRIFT_N_S) + _CALM_N / 2) & (levels_n <= floor(_SLOW_DRIFT_N_S) + _MAX_DRIFT_N)
    )
