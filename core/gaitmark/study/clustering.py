"""Clustering by average linkage."""

import numpy as np

from gaitmark.trial import Floats


def average_linkage(distances: Floats, limit: float) -> list[int]:
    """A label for each item. The nearest clusters are joined for as long as their mean distance is within `limit`."""
    near = distances <= limit
    first = near.argmax(axis=1)
    if np.array_equal(near, first[:, None] == first):
        return [int(label) for label in first]
    # In an ordinary visit the clusters lie plainly apart, so the button need not wait for the import.
    from scipy.cluster.hierarchy import fcluster, linkage

    tree = linkage(distances[np.triu_indices(len(distances), 1)], "average")
    return [int(label) for label in fcluster(tree, limit, "distance")]
