import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from gaitmark.study.clustering import average_linkage


def together(labels):
    return np.equal.outer(labels, labels).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_the_clusters_are_those_of_scipy(seed):
    rng = np.random.default_rng(seed)
    apart = pdist(rng.normal(0, rng.uniform(0.3, 2), (rng.integers(2, 80), 2)))
    apart[rng.random(len(apart)) < 0.02] = 1e3
    expected = fcluster(linkage(apart, "average"), 1, "distance")
    assert together(average_linkage(squareform(apart), 1.0)) == together(expected)


def test_a_chain_of_near_items_is_not_one_cluster():
    places = np.array([0.0, 0.7, 1.5])
    assert together(average_linkage(np.abs(places - places[:, None]), 1.0)) == together([0, 0, 1])
