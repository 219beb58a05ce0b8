"""Sliding windows along the last axis.

They give what `scipy.ndimage` gives. Importing that would take almost a third of the time of a button press.
"""

from functools import lru_cache

import numpy as np

from gaitmark.trial import Floats


def _padded(values: Floats, size: int, fill: float) -> Floats:
    padded = np.full((*values.shape[:-1], values.shape[-1] + size - 1), fill, values.dtype)
    padded[..., size // 2 : size // 2 + values.shape[-1]] = values
    return padded


def sliding_mean(values: Floats, size: int) -> Floats:
    """The mean of a centred window, with zeros beyond the ends."""
    sums = np.cumsum(_padded(values, size, 0), axis=-1, dtype=np.float64)
    means = sums[..., size - 1 :].copy()
    means[..., 1:] -= sums[..., :-size]
    return (means / size).astype(values.dtype)


def sliding_minimum(values: Floats, size: int) -> Floats:
    """The least value in a centred window."""
    least, width = _padded(values, size, np.inf), 1
    while width < size:
        step = min(width, size - width)
        least, width = np.minimum(least[..., :-step], least[..., step:]), width + step
    return least


def gaussian_mean(values: Floats, sigma: float) -> Floats:
    """The mean under a Gaussian of `sigma` samples, with zeros beyond the ends."""
    reach, count = int(4 * sigma + 0.5), values.shape[-1]
    if not (reach and count):
        return values
    weights = _bell(sigma, reach)
    rows = [np.correlate(row, weights, "full")[reach : reach + count] for row in values.reshape(-1, count)]
    return np.array(rows).reshape(values.shape)


@lru_cache(maxsize=64)
def _bell(sigma: float, reach: int) -> Floats:
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.asarray(weights / weights.sum())
