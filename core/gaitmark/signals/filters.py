"""Zero-lag filters and derivatives, applied to each unbroken stretch of a track."""

from functools import lru_cache
from typing import Any

import numpy as np

from gaitmark.signals.geometry import runs, seen
from gaitmark.trial import Floats


@lru_cache(maxsize=64)
def _sections(cutoff_share: float, kind: str, order: int) -> Any:
    from scipy.signal import butter  # Slow to import, and the default method never needs it.

    return butter(order, min(cutoff_share, 0.95), kind, output="sos")


def butterworth(track: Floats, rate_hz: float, cutoff_hz: float, *, kind: str = "low", order: int = 2) -> Floats:
    """A Butterworth filter run both ways: the default is the zero-lag fourth order of the gait literature."""
    from scipy.signal import sosfiltfilt

    sections = _sections(2 * cutoff_hz / rate_hz, kind, order)
    filtered = np.full_like(track, np.nan)
    for start, end in runs(seen(track)):
        padding = min(end - start - 1, round(3 * rate_hz / cutoff_hz))
        if padding > 1:
            filtered[start:end] = sosfiltfilt(sections, track[start:end], axis=0, padlen=padding)
    return filtered


def smooth(track: Floats, rate_hz: float, sigma_s: float) -> Floats:
    """A Gaussian average over the frames that are seen. Gaps stay gaps."""
    present, (kernel, reach) = seen(track), _gaussian(sigma_s * rate_hz)
    rows = np.vstack([present, np.where(present, track.T, 0.0)])
    weight, *totals = (np.convolve(row, kernel)[reach : reach + len(track)] for row in rows)
    return np.ascontiguousarray((totals / np.where(present, weight, np.nan)).T).reshape(track.shape)


@lru_cache(maxsize=64)
def _gaussian(sigma: float) -> tuple[Floats, int]:
    """NumPy convolves with a kernel of seconds several times faster than SciPy's image filter does."""
    reach = int(4 * sigma + 0.5)
    return np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2), reach


def derivative(track: Floats, rate_hz: float) -> Floats:
    """The rate of change: centred, and one-sided beside a gap or an end."""
    steps = np.full((len(track) + 1, *track.shape[1:]), np.nan)
    steps[1:-1] = (track[1:] - track[:-1]) * rate_hz
    before, after = steps[:-1], steps[1:]
    return np.asarray((np.fmin(before, after) + np.fmax(before, after)) / 2)


def moving_mean(values: Floats, frames: int) -> Floats:
    """The mean over an odd number of frames along the last axis, with zeros beyond the ends.

    Importing SciPy's filter for this would be a fifth of a press of the Nexus button.
    """
    if not values.size:
        return values
    means = np.apply_along_axis(np.convolve, -1, values, np.full(frames, 1 / frames))
    return means[..., frames // 2 : frames // 2 + values.shape[-1]].astype(values.dtype)


def widen(mask: Any, frames: int) -> Any:
    """A mask with each run of True grown by `frames` on both sides."""
    return moving_mean(np.asarray(mask, dtype=float), 2 * frames + 1) > 0
