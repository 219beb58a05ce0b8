"""How soon an edit on the review page is in its visit's record: in a visit's own review, and in that of an archive.

Each time runs from sending the edit until the record's page has arrived with the edit in it. The tables of the whole
folder follow after that, and are waited for before the next edit.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.simulation import simulate
from gaitmark.simulation.angles import with_joint_angles

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from common import DATA, publish, table
from review_helpers import Server, serving

VISIT_TRIALS, ARCHIVE_TRIALS, REPEATS = 20, 300, 5


def timed(server: Server, file: str, edit: Callable[[], Any], shows: str) -> tuple[float, float]:
    """The seconds until the record shows an edit, and until the folder's tables do."""
    began = time.perf_counter()
    answer = edit()
    assert "error" not in answer, answer
    link = (answer if "visit" in answer else server.ask("visit", file=file))["visit"]["record"]
    _, page = server.request(f"/results/{server.token}/{link.partition('#')[0]}")
    record_s = time.perf_counter() - began
    assert shows in page, shows
    while server.ask("pulse")["outdated"]:
        time.sleep(0.1)
    return record_s, time.perf_counter() - began


def measure(label: str, folder: Path, files: list[str]) -> list[list[str]]:
    """Some of each kind of edit, on the visit of some files. The first is made 3 s after the screen is drawn."""
    times: dict[str, list[tuple[float, float]]] = {}
    with serving(folder) as server:

        def step(do: str, trials: list[str], **values: str) -> Callable[[], Any]:
            revision, chosen = server.ask("visit", file=files[0])["visit"]["revision"], [{"file": f} for f in trials]
            return lambda: server.ask("step", file=files[0], revision=revision, do=do, values=values, trials=chosen)

        def move(file: str) -> Callable[[], Any]:
            findings = server.ask("trial", file=file)["findings"]
            event = findings["events"][len(findings["events"]) // 2]
            edit = {"action": "move", "side": event["side"], "event": event["event"], "from_s": event["time_s"]}
            edit["time_s"] = event["time_s"] + 0.01
            return lambda: server.ask("change", file=file, revision=findings["revision"], edit=edit)

        server.ask("overview")
        for request in ("visit", "consistency", "earlier"):
            server.ask(request, file=files[0])
        time.sleep(3)
        for n in range(1, REPEATS + 1):
            edits = {
                "typing the leg length": (lambda n=n: step("details", [], leg_length_m=f"0.8{n}"), f"0.8{n} m"),
                "typing a comment": (lambda n=n: step("details", [], comment=f"Comment {n}"), f"Comment {n}"),
                "moving an event": (lambda n=n: move(files[n]), f"{n} event"),
                "leaving a trial out": (lambda n=n: step("move", [files[-n]], include="no"), f"{n} trial"),
            }
            for what, (prepare, shows) in edits.items():
                times.setdefault(what, []).append(timed(server, files[0], prepare(), shows))
        server.ask("quit")
        server.process.wait()
    rows = []
    for what, pairs in times.items():
        record_s, tables_s = zip(*pairs)
        figures = (statistics.median(record_s), max(record_s), statistics.median(tables_s))
        rows.append(["" if rows else label, what, *(f"{each:.2f} s" for each in figures)])
    print(*rows, sep="\n", file=sys.stderr)
    return rows


def reviewed(folder: Path) -> Path:
    """Run a folder as the start page does."""
    gaitmark.run_batch([folder], folder / "gaitmark")
    return folder / "gaitmark"


def main() -> None:
    """Write the figures into the docs."""
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["LOCALAPPDATA"], work = temporary, Path(temporary)
        for seed in range(ARCHIVE_TRIALS):
            trial = with_joint_angles(simulate(plates=3, seed=seed), on_toes=False, seed=seed)
            create_c3d(work / "archive" / f"P{seed // VISIT_TRIALS:02}" / f"walk-{seed:03}.c3d", trial)
        shutil.copytree(work / "archive" / "P00", work / "alone" / "P00")
        real = shutil.copytree(DATA / "more-visits" / "stroke-21", work / "real" / "stroke-21")
        walks = [f"walk-{seed:03}.c3d" for seed in range(VISIT_TRIALS)]
        rows = measure(f"{VISIT_TRIALS} simulated walks", reviewed(work / "alone" / "P00"), walks)
        label = f"The same among {ARCHIVE_TRIALS}"
        rows += measure(label, reviewed(work / "archive"), [f"P00/{name}" for name in walks])
        walks = sorted(path.name for path in real.glob("*.c3d"))
        rows += measure(f"The {len(walks)} real walks of `stroke-21`", reviewed(real), walks)
    heads = ["Visit", "Edit", "In the record", "At the slowest", "In all tables"]
    publish("record", table(heads, rows))


if __name__ == "__main__":
    main()
