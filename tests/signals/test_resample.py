"""The spline that bridges gaps."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from gaitmark.signals.resample import natural_spline


@pytest.mark.parametrize("knots", [[0, 5], [0, 1, 30], [0, 1, 2, 3, 14, 15, 17, 40, 41, 43]])
def test_it_equals_scipys(knots):
    points, frames = np.random.default_rng(0).normal(size=(len(knots), 3)), np.setdiff1d(range(knots[-1]), knots)
    expected = CubicSpline(knots, points, bc_type="natural")(frames)
    assert natural_spline(np.array(knots), points, frames) == pytest.approx(expected, abs=1e-9)
