"""The mock against the SDK's signatures and its known awkwardness."""

import inspect
import json
from dataclasses import replace

import numpy as np
import pytest

from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.nexus.mock import MockNexus
from helpers import SHARED, walk, with_gap

SIGNATURES = SHARED / "nexus" / "nexus-signatures.json"
SDK = json.loads(SIGNATURES.read_text()) if SIGNATURES.exists() else {"methods": {}}
needs_signatures = pytest.mark.skipif(not SIGNATURES.exists(), reason="the SDK's signatures are not in ../shared/nexus")
ARGUMENTS = {
    "subject": "Simulated", "subjectName": "Simulated", "marker": "LHEE", "param": "Bodymass", "frame": 60,
    "deviceID": 3, "deviceOutputID": 1, "channelID": 3, "modelOutputName": "Angles",
    "context": "Left", "event": "Foot Off", "host": "localhost",
}  # fmt: skip
NAMES = {"GetDeviceIDFromName": "Plate 1", "GetDeviceOutputIDFromName": "Force", "GetDeviceChannelIDFromName": "Fz"}
WRONG = {"str": "unknown", "int": 999_999, "float": 0.5, "bool": True, "bool|int|str": True}


@pytest.fixture
def nexus(tmp_path):
    trial = replace(with_gap(walk(plates=1).trial, ["left_heel"], 0.1, 0.2), first_frame=51)
    create_c3d(tmp_path / "walk.c3d", trial)
    return MockNexus.open(tmp_path / "walk.c3d")


def assert_is(value, kind):
    if kind.startswith("list["):
        assert type(value) is list
        for item in value[:3]:
            assert_is(item, kind[5:-1])
    else:
        assert type(value).__name__ == kind
    for name, field in SDK["structs"].get(kind, {}).items():
        assert_is(getattr(value, name), field["type"])
        assert "length" not in field or len(getattr(value, name)) == field["length"]


def assert_shape(answer, spec):
    assert (answer is None, type(answer) is tuple) == (spec["return_kind"] == "none", spec["return_kind"] == "tuple")
    values = {"none": [], "single": [answer], "tuple": answer}[spec["return_kind"]]
    for value, returned in zip(values, spec["returns"], strict=True):
        assert_is(value, returned["type"])


@needs_signatures
@pytest.mark.parametrize("name", SDK["methods"])
def test_signature_and_return_shape(nexus, capsys, name):
    spec, method = SDK["methods"][name], getattr(nexus, name)
    parameters = [(p.name, p.default) for p in inspect.signature(method).parameters.values()]
    assert parameters == [(p["name"], p.get("default", inspect.Parameter.empty)) for p in spec["params"]]
    nexus.CreateModelOutput("Simulated", "Angles", "Angles", ["X"], ["Angle"])
    nexus.CreateAnalysisParam("Simulated", "Bodymass", 1.0, "kg")
    nexus.CreateAnEvent("Simulated", "Left", "Foot Off", 60, 0.001)
    if name.startswith(("Get", "Has", "Is")):
        assert_shape(method(*(ARGUMENTS.get(p["name"]) or NAMES[name] for p in spec["params"])), spec)
        assert capsys.readouterr().err == ""
    if spec["on_error"] == "prints_to_stderr" and spec["params"]:
        assert_shape(method(*(WRONG.get(p["type"], []) for p in spec["params"])), spec)
        printed = capsys.readouterr().err
        assert printed and ("not allowed" in printed) != spec["allowed_in_pipeline_script"]


def test_it_is_as_awkward_as_the_sdk(nexus, capsys):
    x, _, _, exists = nexus.GetTrajectory("Simulated", "LHEE")
    assert len(x) == nexus.GetTrialRange()[1] and (x[65], exists[65], exists[49], exists[50]) == (
        0.0,
        False,
        False,
        True,
    )
    nexus.marker_layout = "from_first_frame"
    assert nexus.GetTrajectory("Simulated", "LHEE")[0] == x[50:]
    assert min(nexus.GetDeviceChannelGlobal(3, 1, 3)[0]) < -600
    with pytest.raises(TypeError):
        nexus.CreateAnEvent("Simulated", "Left", "Foot Off", np.int64(60), 0.0)
    nexus.GenerateErrors = False
    nexus.CreateAnEvent("Simulated", "Left", "Foot Off", 60, 0.5)
    assert capsys.readouterr().err == "" and nexus.trial.events == []


def test_outside_a_pipeline_it_saves_and_opens(nexus):
    nexus.in_pipeline = False
    nexus.CreateAnEvent("Simulated", "Left", "Foot Off", 60, 0.0)
    trial = "".join(nexus.GetTrialName())
    nexus.SaveTrial(10)
    nexus.CloseTrial(10)
    assert nexus.GetTrialName() == ("", "")
    nexus.OpenTrial(trial, 10)
    assert nexus.GetEvents("Simulated", "Left", "Foot Off")[0] == [60]
