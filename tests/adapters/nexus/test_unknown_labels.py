"""The button on a marker set whose labels are unknown."""

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.workflows.inspect.describe import inspect_nexus
from helpers import walk


def test_the_feet_are_found_by_their_motion(tmp_path):
    points = points_of(walk().trial)
    create_c3d(tmp_path / "a.c3d", walk().trial, {f"P{at}": track for at, track in enumerate(points.values())})
    lines = list(inspect_nexus(MockNexus.open(tmp_path / "a.c3d"), gaitmark.load_profile()))
    assert f'left_heel: "P{list(points).index("LHEE")}"' in lines[-1]
