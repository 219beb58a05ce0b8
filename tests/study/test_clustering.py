"""Clusters are joined by their mean distance."""

import numpy as np
import pytest

from gaitmark.study.clustering import average_linkage


@pytest.mark.parametrize(("limit", "sizes"), [(0.5, [1, 1, 1]), (2.4, [1, 2]), (2.5, [3]), (3.0, [3])])
def test_a_third_item_joins_at_its_mean_distance_and_not_at_its_nearest(limit, sizes):
    places = np.array([0.0, 1.0, 3.0])
    labels = average_linkage(np.abs(places[:, None] - places), limit)
    assert sorted(np.unique(labels, return_counts=True)[1]) == sizes
