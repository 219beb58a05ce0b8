"""Tracks at other instants than their frames."""

import numpy as np

from gaitmark.trial import Floats


def cubic_at(track: Floats, indices: Floats) -> Floats:
    """A track at fractional frames, by Catmull-Rom interpolation; NaN outside it and in gaps.

    Unlike a spline it is local, so that a gap spoils nothing beyond itself.
    """
    last = len(track) - 1
    inside = np.minimum(np.maximum(indices, 0), last)
    below = (inside + 1e-6).astype(int)
    above = np.ceil(inside - 1e-6).astype(int)
    share = np.where(np.abs(inside - indices) < 1e-6, inside - below, np.nan).astype(track.dtype)
    share = share.reshape((-1,) + (1,) * (track.ndim - 1))
    start, end = track.take(below, axis=0), track.take(above, axis=0)
    step = end - start
    bend_in = (start - track.take(below - 1, axis=0, mode="clip") - step) / 2
    bend_out = (track.take(above + 1, axis=0, mode="clip") - end - step) / 2
    bend_in[below == 0] = 0
    bend_out[above == last] = 0
    bend_in[np.isnan(bend_in)] = 0
    bend_out[np.isnan(bend_out)] = 0
    rest = 1 - share
    return np.asarray(start + share * (step + rest * (rest * bend_in - share * bend_out)))


def grid(frames: int, rate_hz: float, new_rate_hz: float) -> Floats:
    """The fractional frames at which a track falls on a new rate, from its first frame."""
    return np.arange(int((frames - 1) * new_rate_hz / rate_hz + 1e-6) + 1) * (rate_hz / new_rate_hz)


def resample(track: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    """A track as a camera at another rate would have caught it."""
    return track if rate_hz == new_rate_hz else cubic_at(track, grid(len(track), rate_hz, new_rate_hz))
