"""Sliding windows against SciPy's."""

import numpy as np
import pytest
from scipy import ndimage

from gaitmark.signals.windows import gaussian_mean, sliding_mean, sliding_minimum


@pytest.mark.parametrize("count", [1, 7, 300])
@pytest.mark.parametrize("size", [1, 2, 5, 50, 101])
def test_they_equal_scipys(count, size):
    values = np.random.default_rng(0).normal(size=(2, 3, count))
    assert sliding_mean(values, size) == pytest.approx(ndimage.uniform_filter1d(values, size, mode="constant"))
    assert (sliding_minimum(values, size) == ndimage.minimum_filter1d(values, size)).all()
    assert gaussian_mean(values, size / 7) == pytest.approx(
        ndimage.gaussian_filter1d(values, size / 7, mode="constant")
    )
