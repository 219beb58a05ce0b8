"""Small array helpers that pass gaps through without warnings."""

from collections.abc import Sequence

import numpy as np

from gaitmark.trial import Floats, Indices, Mask


def length(vectors: Floats) -> Floats:
    """The length of each vector along the last axis."""
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def dot(first: Floats, second: Floats) -> Floats:
    """Dot products along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", first, second))


def cross(first: Floats, second: Floats) -> Floats:
    """In the floor plane: positive where `second` points to the left of `first`."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def unit(vectors: Floats) -> Floats:
    """Vectors scaled to length one; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-9)[..., None]


def seen(track: Floats) -> Mask:
    """The frames that are no gap."""
    return ~np.isnan(track if track.ndim == 1 else track[:, 0])


def median(values: Floats) -> float:
    """The median of the values that are no gap; NaN if there are none."""
    present = values[~np.isnan(values)]
    present.sort()
    return float(present[len(present) // 2] + present[(len(present) - 1) // 2]) / 2 if len(present) else np.nan


def quantile(values: Floats, share: float) -> float:
    """The value with this share of the others below it, gaps left out; NaN if there are none."""
    present = values[~np.isnan(values)]
    rank = round(share * (len(present) - 1))
    return float(np.partition(present, rank)[rank]) if len(present) else np.nan


def robust_sd(values: Floats) -> float:
    """A standard deviation that outliers do not move, from the median absolute deviation."""
    return 1.4826 * median(np.abs(values - median(values)))


def median_distance(first: Floats, second: Floats) -> float:
    """The usual distance between two tracks."""
    return median(length(first - second))


def mean_of_seen(tracks: Sequence[Floats]) -> Floats:
    """In each frame, the mean of those tracks that have no gap there."""
    stack = np.array(tracks)
    missing = np.isnan(stack)
    if not missing.any():
        return np.asarray(stack.sum(axis=0) / len(tracks))
    count = len(tracks) - missing.sum(axis=0)
    return np.asarray(np.where(missing, 0, stack).sum(axis=0) / np.where(count, count, np.nan))


def runs(mask: Mask) -> Indices:
    """The start and the end (one past the last) of each run of True, shape (runs, 2)."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def mask_of(spans: Indices, size: int) -> Mask:
    """True within each start and end; the reverse of `runs`."""
    steps = np.bincount(spans[:, 0], minlength=size + 1) - np.bincount(spans[:, 1], minlength=size + 1)
    return np.asarray(steps[:size].cumsum() > 0)


def at_indices(track: Floats, indices: Floats) -> Floats:
    """A track between its frames, by straight lines; NaN beyond half a frame outside it."""
    inside = np.minimum(np.maximum(indices, 0), len(track) - 1)
    below, above = (inside + 1e-6).astype(int), np.ceil(inside - 1e-6).astype(int)
    share = np.where(np.abs(inside - indices) <= 0.501, inside - below, np.nan)
    start = track.take(below, axis=0)
    return np.asarray(
        start + share.reshape(share.shape + (1,) * (track.ndim - 1)) * (track.take(above, axis=0) - start)
    )


def plate_axes(corners: Floats) -> Floats:
    """A plate's own x and y axes in the lab, from its four corners in C3D order. Each is twice as long as the plate."""
    return np.array(
        [corners[0] - corners[1] + corners[3] - corners[2], corners[0] - corners[3] + corners[1] - corners[2]]
    )
