"""The installed pipelines, run as Nexus would run them: in an old Python that has the SDK and nothing else."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import gaitmark
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.workflows.button.press import press_button
from helpers import ROOT, cli

SUBJECT = "Zoë 李"


def python_of(version):
    found = [*Path.home().glob(f".pyenv/versions/{version}.*/bin/python"), shutil.which(f"python{version}")]
    working = (each for each in found if each and subprocess.run([each, "-V"], capture_output=True).returncode == 0)
    return next(working, None) or pytest.skip(f"this machine has no Python {version}")


class Recorder:
    """Notes the mock's answers, for the stand-in SDK to give."""

    def __init__(self, nexus):
        self.nexus, self.answers = nexus, {}

    def __getattr__(self, method):
        def call(*args):
            self.answers[json.dumps([method, args])] = answer = getattr(self.nexus, method)(*args)
            return answer

        return call


class Lab:
    """A stand-in Nexus with a trial open, and a folder for pipelines."""

    def __init__(self, walk_file, folder):
        self.folder, self.site = folder, folder / "läb & co.yaml"
        folder.mkdir()
        self.site.write_text("method: bonci")
        self.mock = MockNexus.open(walk_file)
        self.mock.trial.subjects = {SUBJECT: self.mock.trial.subjects["Simulated"]}
        press_button(recorder := Recorder(self.mock), profile=gaitmark.Profile(method="bonci"))
        self.answers = folder.with_name("nexus.json")
        self.answers.write_text(json.dumps(recorder.answers, default=vars))
        self.state = self.answers.with_suffix(".written")

    def press(self, python, pipeline, status=0):
        """Gives what was printed, and what Nexus then holds."""
        parsed = ElementTree.parse(self.folder / f"gaitmark {pipeline}.Pipeline")
        step = {param.get("name"): param.get("value") for param in parsed.iter("Param")}
        environment = {"PYTHONPATH": str(ROOT / "tests" / "stand_in_sdk"), "STAND_IN_NEXUS": str(self.answers)}
        command = [python, "-S", "-B", step["Script"], *step["ScriptArgs"].split()]
        done = subprocess.run(command, env=os.environ | environment, cwd=ROOT.anchor, capture_output=True)
        assert (done.returncode, done.stderr) == (status, b""), done.stdout
        return done.stdout.decode("ascii"), json.loads(self.state.read_text())


@pytest.fixture
def lab(walk_file, tmp_path):
    return Lab(walk_file, tmp_path / "R&D Ganglabor é")


@pytest.mark.slow
@pytest.mark.parametrize("version", ["2.7", "3.7"])
def test_the_three_pipelines_run_end_to_end(lab, version):
    python = python_of(version)
    cli("nexus", "install", "--dir", lab.folder, "--site", lab.site)
    printed, state = lab.press(python, "detect events")
    expected = sorted(list(event[:4]) for event in lab.mock.trial.events)
    assert "22 event(s) written" in printed and "bonci" in printed and "Plates: FP1" in printed
    assert sorted(event[:4] for event in state["events"]) == expected
    assert len(state["parameters"]) == 26 and not state["connected"]
    assert ".".join(map(str, state["python"])) == version

    general = [SUBJECT, "General", "Left-FP", 100, 0.0]
    clicked = [[*event[:3], event[3] + 2, 0.0] for event in state["events"]]
    lab.state.write_text(json.dumps({"events": [*clicked, general]}))
    _, by_hand = lab.press(python, "parameters only")
    assert by_hand["events"] == [*clicked, general] and len(by_hand["parameters"]) == 26
    printed, after = lab.press(python, "redetect")
    assert sorted(event[:4] for event in after["events"]) == sorted([*expected, general[:4]])
    assert after["parameters"] == pytest.approx(state["parameters"], rel=1e-4) != by_hand["parameters"]
    assert printed.startswith("Clearing the time bar")


@pytest.mark.parametrize("version", ["2.7", "3.7"])
def test_a_moved_gaitmark_is_explained_and_nexus_is_let_go(lab, version):
    cli("nexus", "install", "--dir", lab.folder)
    settings = {"python": str(lab.folder / "gone" / "python"), "site": None}
    (lab.folder / "gaitmark-button" / "gaitmark_button.json").write_text(json.dumps(settings))
    printed, state = lab.press(python_of(version), "redetect", status=1)
    assert "cannot start" in printed and "nexus install" in printed and not state["connected"]


@pytest.mark.parametrize(
    ("options", "version", "flag", "further"),
    [
        ([], "1", "false", {"PythonCommand": "python.exe", "PythonPreScript": "NexusLocalPython.bat"}),
        (["--older-form"], None, "true", {}),
    ],
)
def test_the_pipelines_have_the_form_that_is_asked_for(lab, options, version, flag, further):
    cli("nexus", "install", "--dir", lab.folder, *options)
    lists = [ElementTree.parse(path).find("Entry/ParamList") for path in sorted(lab.folder.glob("*.Pipeline"))]
    assert [each.get("version") for each in lists] == [version] * 5
    assert [{param.get("name"): param.get("value") for param in each} for each in lists] == [
        {"Script": str(lab.folder / "gaitmark-button" / "gaitmark_button.py"), "ScriptArgs": action, **further}
        | {"LaunchPython": flag, "UseNexusPython": flag}
        for action in ("detect", "parameters", "redetect", "review", "reviewed")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("release", ["released_gaitmark", "second_release", "third_release"])
def test_pipelines_that_a_release_installed_still_work(lab, release, request):
    assert request.getfixturevalue(release)("nexus", "install", "--dir", lab.folder, "--site", lab.site).returncode == 0
    printed, state = lab.press(sys.executable, "detect events")
    assert "22 event(s) written" in printed and "Plates: FP1" in printed and not state["connected"]


@pytest.mark.parametrize(
    ("folder", "python", "base", "warned"),
    [
        ("Public/Pipelines", "anna/venv", "C/Python", True),
        ("Public/Pipelines", "C/venv", "anna/AppData/Python", True),
        ("D/Pipelines", "anna/gaitmark", "anna/gaitmark", True),
        ("Public/Pipelines", "Public/gaitmark", "Public/gaitmark", False),
        ("anna/AppData/Pipelines", "anna/venv", "anna/Python", False),
    ],
)
def test_install_warns_of_a_python_that_only_one_login_can_use(tmp_path, monkeypatch, folder, python, base, warned):
    for name, value in {"USERPROFILE": "anna", "APPDATA": "anna", "LOCALAPPDATA": "anna", "PUBLIC": "Public"}.items():
        monkeypatch.setenv(name, str(tmp_path / value))
    monkeypatch.setattr(sys, "executable", str(tmp_path / python / "python.exe"))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / base))
    assert ("only your login" in cli("nexus", "install", "--dir", tmp_path / folder)) == warned
