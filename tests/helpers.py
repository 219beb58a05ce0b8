"""What the tests share: the real recordings, the command line, and ways to alter a trial."""

import csv
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.table import EVENT
from gaitmark.adapters.c3d.writer import head_with
from gaitmark.agreement.matching import match
from gaitmark.cli.app import app
from gaitmark.simulation import simulate
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared.runner import Runner

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("GAITMARK_SHARED", ROOT.parent / "shared"))
ORIGINALS, WALKS, CHILDREN, HARD = (SHARED / "data" / name for name in ("originals", "walks", "children", "hard"))
needs_data = pytest.mark.skipif(not ORIGINALS.is_dir(), reason="the real recordings are not in ../shared/data")

walk = cache(simulate)


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


EXPECTED = {row["file"]: row["expect"] for row in read_csv(ORIGINALS / "index.csv")} if ORIGINALS.is_dir() else {}


@cache
def original(name):
    return gaitmark.read_c3d(ORIGINALS / f"{name}.c3d")


def cli(*arguments, status=0):
    """Run a command, check its exit status and that nothing escaped it, and give what it printed."""
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def assert_same_events(got, expected, within_ms, shift_s=0.0):
    assert len(expected) > 0
    moved = [replace(event, time_s=event.time_s + shift_s) for event in expected]
    pairs, spare = match(got, moved, 0.25)
    assert (len(pairs), spare) == (len(expected), [])
    assert max(abs(found.time_s - truth.time_s) for truth, found in pairs.items()) * 1000 <= within_ms


def inner(events, trial, margin_s=0.1):
    return [event for event in events if trial.start_s + margin_s < event.time_s < trial.end_s - margin_s]


def moved(trial, matrix=None, shift=(0, 0, 0)):
    """A trial with its markers and plates turned, scaled or mirrored, then shifted."""
    matrix = np.eye(3) if matrix is None else np.asarray(matrix)
    return replace(
        trial,
        markers={role: track @ matrix.T + shift for role, track in trial.markers.items()},
        plates=tuple(replace(plate, corners_m=plate.corners_m @ matrix.T + shift) for plate in trial.plates),
    )


def keeping(trial, wanted):
    """A trial with only the markers whose role passes a test."""
    return replace(trial, markers={role: track for role, track in trial.markers.items() if wanted(role)})


def with_gap(trial, roles, start_s, end_s, value=np.nan):
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for role in roles:
        markers[role][round(start_s * trial.rate_hz) : round(end_s * trial.rate_hz)] = value
    return replace(trial, markers=markers)


def with_late_plates(trial, delay_s):
    plates = (replace(p, force_n=np.roll(p.force_n, round(delay_s * p.rate_hz), axis=0)) for p in trial.plates)
    return replace(trial, plates=tuple(plates))


def outputs(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".gaitmark" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def run_here(paths, output, **options):
    with ThreadPoolExecutor(1) as executor:
        return gaitmark.run_batch(paths, output, executor=executor, **options)


def update_here(output):
    with ThreadPoolExecutor(1) as executor:
        return update_run(output, Runner(executor=executor))


def misbehave(item):
    if item == "crash":
        os._exit(3)
    time.sleep(600 if item == "hang" else 0)
    return item.upper()


STORED = gaitmark.Profile(method="stored")


LEFT_FOOT = ["left_heel", "left_toe", "left_fifth_metatarsal", "left_ankle"]


def from_true_events(simulated, trial=None):
    events = tuple(replace(event, source="stored") for event in simulated.events)
    return gaitmark.analyse(replace(trial or simulated.trial, events=events), STORED)


def in_shoes(trial, sides=("left", "right"), faster=1.15):
    """A trial whose heel markers sit 18 mm further back, as on a shoe or an orthosis, and which is walked faster."""
    markers = dict(trial.markers)
    for side in sides:
        along = markers[f"{side}_toe"] - markers[f"{side}_heel"]
        markers[f"{side}_heel"] = markers[f"{side}_heel"] - 0.018 * along / np.linalg.norm(along, axis=1)[:, None]
    plates = tuple(replace(plate, rate_hz=plate.rate_hz * faster) for plate in trial.plates)
    return replace(trial, markers=markers, rate_hz=trial.rate_hz * faster, plates=plates)


def as_stored(events, shift_s=0.0):
    """Events as a lab would have clicked them."""
    return tuple(gaitmark.Event(event.side, event.kind, event.time_s + shift_s) for event in events)


def record(folder, trials):
    """Write trials, given by file name, into a folder."""
    for name, trial in trials.items():
        create_c3d(folder / name, trial)
    return folder


def column(path, name, key="file"):
    """One column of a table by another."""
    return {row[key]: row[name] for row in read_csv(path)}


def edit_events(path, change):
    """Change the rows of a C3D file's events, as another program would."""
    file = C3dFile.open(path)
    head = head_with(file, EVENT.rewrite(file, file.records, change(EVENT.read(file))))
    path.write_bytes(head + file.content[file.data_at :])


def later(row, by_s):
    """A row of the EVENT group at another time."""
    return {**row, "TIMES": (row["TIMES"][0], row["TIMES"][1] + by_s)}


def cropped(trial, first, last):
    """The markers from one array index to another, with their frames numbered as they were."""
    markers = {role: track[first:last] for role, track in trial.markers.items()}
    return replace(trial, markers=markers, plates=(), first_frame=trial.first_frame + first)
