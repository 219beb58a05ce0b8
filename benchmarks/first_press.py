"""How long the first press of the button takes in a folder of 25 other saved trials, against a later press.

python benchmarks/first_press.py
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import DATA, publish, table
from gaitmark.workflows.button.session_hits import FILE_NAME
from speed import PRESS

TRIALS = ("nexus-cropped", "nexus2.6-parameters", "nexus-many-points")
BESIDE = 25
REPEATS = 7


def press_s(trial: Path) -> float:
    """From the start of the process until its output closes, which is how long Nexus waits."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", PRESS, trial], check=True, capture_output=True)
    return time.perf_counter() - began


def wait_for_background_s(folder: Path) -> float:
    began = time.perf_counter()
    while len(json.loads((folder / FILE_NAME).read_bytes())["trials"]) <= BESIDE:
        if time.perf_counter() - began > 120:
            raise SystemExit("The session's trials were not read in the background.")
        time.sleep(0.05)
    return time.perf_counter() - began


def measure(source: Path, folder: Path) -> list[str]:
    for number in range(BESIDE + 1):
        trial = Path(shutil.copyfile(source, folder / f"walk{number:02}.c3d"))
    times = []
    for _ in range(REPEATS):
        for remembered in folder.glob("*.json"):
            remembered.unlink()
        times.append((press_s(trial), wait_for_background_s(folder), press_s(trial)))
    first, background, later = map(statistics.median, zip(*times))
    ratio = statistics.median(each[0] / each[2] for each in times)
    size = f"{source.stat().st_size / 1e6:.1f} MB"
    return [size, f"{first:.2f} s", f"{later:.2f} s", f"{ratio:.2f}", f"{background:.1f} s"]


def main() -> None:
    rows = []
    for name in TRIALS:
        with tempfile.TemporaryDirectory() as work:
            os.environ["LOCALAPPDATA"] = work
            rows.append(measure(DATA / "originals" / f"{name}.c3d", Path(work)))
    header = ["Size of a trial", "First press", "Later press", "First over later", "Background work ends after"]
    publish("first-press", table(header, rows))


if __name__ == "__main__":
    main()
