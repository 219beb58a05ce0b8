"""The commands as a user meets them."""

import json
import subprocess
import sys

import gaitmark
from gaitmark.detectors import METHODS
from helpers import cli, read_csv


def test_demo_prints_a_table_and_writes_every_output(tmp_path):
    printed = cli("demo", "-o", tmp_path)
    assert "simulated" in printed and "Stride length (m)" in printed and printed.isascii()
    events, strides = read_csv(tmp_path / "events.csv"), read_csv(tmp_path / "strides.csv")
    assert list(events[0])[11:14] == list(strides[0])[43:46] == ["person", "visit", "condition"]
    assert all(abs(int(row["frame"]) - 1 - 100 * float(row["time_s"])) <= 0.501 for row in events)
    assert sum(int(row["count"]) for row in read_csv(tmp_path / "summary.csv")) == len(strides)
    run = json.loads((tmp_path / "run.json").read_text())
    assert (run["version"], len(run["model_sha256"]), run["profile"]["method"]) == (gaitmark.__version__, 64, "auto")
    assert run["patient_corrections"][0]["corrections"][0]["hits"] == 12
    assert "<b>Orthosis, compared with barefoot.</b>" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "simulated-walk.c3d").exists() and (tmp_path / "c3d" / "simulated-walk.c3d").exists()


def test_inspect_and_methods(walk_file):
    printed = cli("inspect", walk_file)
    assert "left_heel" in printed and "LHEE" in printed and printed.count("clean") == 3
    assert [line.split()[0] for line in cli("methods").splitlines()] == [*METHODS, "stored"]


def test_wrong_usage_has_status_2_and_writes_nothing(walk_file, tmp_path):
    assert "Did you mean 'zeni'" in cli("run", walk_file, "-o", tmp_path / "out", "--method", "zenny", status=2)
    assert "no such file" in cli("run", tmp_path / "absent", "-o", tmp_path / "out", status=2)
    assert "no such profile" in cli("run", walk_file, "-o", tmp_path / "out", "--site", "absent.yaml", status=2)
    assert not (tmp_path / "out").exists()


def test_help_loads_no_numerics():
    code = "import sys\nfrom gaitmark.cli.app import app\nprint({'scipy', 'numpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
