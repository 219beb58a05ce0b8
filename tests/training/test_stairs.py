"""The simulated stairs and lost feet that the model trains on, and the heights that it reads on stairs."""

import numpy as np
import pytest

from gaitmark.detectors.learned.features import OWN, POINTS, features_of, points_of
from gaitmark.signals.motion import prepare
from gaitmark.training import augment, stairs
from helpers import walk

MOTION = prepare(walk().trial)
RESTS = [footfall.rest for footfall in MOTION.feet["left"].footfalls]


@pytest.mark.parametrize(("which", "sign"), [(0, 1), (1, -1)])
def test_each_footfall_has_a_height_of_its_own_and_stays_still(which, sign):
    toe = stairs.flights(MOTION, "left")[which][:, augment.TOE]
    rises = sign * np.diff(toe[RESTS, 2])
    assert (rises > 0.14).all() and (rises < 0.41).all()
    assert np.abs(toe[np.add(RESTS[1:-1], 3)] - toe[RESTS[1:-1]]).max() < 0.003


@pytest.mark.parametrize("which", [0, 1])
def test_a_standing_toe_is_at_its_own_resting_height_on_every_step(which):
    points, channel = stairs.flights(MOTION, "left")[which][None], 4 * len(POINTS) + OWN + augment.TOE
    from_rest, from_floor = (features_of(points, heights_from_rest=each)[0, RESTS, channel] for each in (True, False))
    assert np.abs(from_rest).max() < 0.15 < 1 < from_floor.max()


@pytest.mark.parametrize("seed", range(4))
def test_a_foot_that_leaves_the_volume_is_lost_to_the_end_and_unchanged_long_before(seed):
    whole = points_of(MOTION, "left")[:144]
    augment.leave_volume(cut := whole.copy(), np.random.default_rng(seed))
    lost = np.isnan(cut[:, augment.HEEL, 0])
    assert lost[-1] and (np.diff(lost.astype(int)) >= 0).all()
    np.testing.assert_array_equal(cut[:50], whole[:50])
