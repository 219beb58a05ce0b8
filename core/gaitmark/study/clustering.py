"""Clustering by average linkage. SciPy's gives the same, but importing it takes a twelfth of a batch of 150 trials."""

import numpy as np

from gaitmark.trial import Floats


def average_linkage(distances: Floats, limit: float) -> list[int]:
    """A label for each item. The nearest clusters are joined for as long as their mean distance is within `limit`."""
    if distances.max() <= limit:
        return [0] * len(distances)
    apart = np.array(distances, dtype=float)
    np.fill_diagonal(apart, np.inf)
    labels, sizes = np.arange(len(apart)), np.ones(len(apart))
    nearest = apart.argmin(axis=1)
    for _ in range(len(apart) - 1):
        kept = int(apart[np.arange(len(apart)), nearest].argmin())
        if apart[kept, (joined := nearest[kept])] > limit:
            break
        mean = (sizes[kept] * apart[kept] + sizes[joined] * apart[joined]) / (sizes[kept] + sizes[joined])
        apart[kept] = apart[:, kept] = mean
        apart[joined] = apart[:, joined] = np.inf
        sizes[kept] += sizes[joined]
        labels[labels == joined] = kept
        # A mean is never nearer than both of its parts, so every other cluster keeps its nearest one.
        stale = (nearest == kept) | (nearest == joined)
        nearest[stale] = apart[stale].argmin(axis=1)
        nearest[joined] = joined
    return [int(label) for label in labels]
