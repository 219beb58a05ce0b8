"""How long a user waits for a visit's screen and for the Nexus button, today and with release 0.3.0.

python benchmarks/waiting.py [screen|button]...

Only today's times go into the manual.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from common import DATA, publish, table
from review_helpers import browser_tabs, serving
from speed import PRESS, RUN, lay_out_versions, python

CHOOSING_S = 5
"""The time that a user is given on the start page."""
UNTIL_THE_SCREEN = """async () => {
  const start = performance.now();
  document.querySelector("#run").click();
  while (!document.querySelector(".chip")?.offsetParent) await new Promise((done) => setTimeout(done, 10));
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""
Measure = Callable[[Path], float]


def in_turns(work: Path, measure: Measure, pairs: int) -> list[str]:
    """The two versions take turns, so that both meet the same machine. Each measure gets a new folder."""
    times_s: dict[str, list[float]] = {"new": [], "old": []}
    for version in list(times_s) * pairs:
        own = Path(tempfile.mkdtemp(dir=work))
        with patch.dict(os.environ, PYTHONPATH=str(work / version / "core"), LOCALAPPDATA=str(own / "user")):
            times_s[version].append(measure(own))
    ratio = statistics.median(new / old for new, old in zip(*times_s.values()))
    return [*(f"{statistics.median(each):.2f} s" for each in times_s.values()), f"{ratio:.2f}"]


def screen_s(visit: str, own: Path) -> float:
    shutil.copytree(DATA / "visits" / visit, own / visit)
    with serving() as server, browser_tabs(server.address) as (tab,):
        tab.fill("#recordings", str(own / visit))
        time.sleep(CHOOSING_S)
        return float(tab.evaluate(UNTIL_THE_SCREEN))


def screen(work: Path) -> Iterator[list[str]]:
    for visit in ("rehazenter-3", "knee-sc"):
        yield [f"From Run to the screen of `{visit}`", *in_turns(work, partial(screen_s, visit), 5)]


def press_s(action: str, own: Path, *, reviewed: bool) -> float:
    trial = shutil.copy(DATA / "originals" / "nexus-cropped.c3d", own)
    if reviewed:
        python(*RUN, own, "-o", own / "gaitmark", "--jobs", 1)
    return python("-c", PRESS, trial, action).wall_s


def button(work: Path) -> Iterator[list[str]]:
    for action in ("detect", "redetect", "parameters"):
        yield [f"The button `{action}`", *in_turns(work, partial(press_s, action, reviewed=False), 15)]
    yield ["`redetect` in a visit that has a review", *in_turns(work, partial(press_s, "redetect", reviewed=True), 9)]


def main() -> None:
    parts = {part.__name__: part for part in (screen, button)}
    with tempfile.TemporaryDirectory() as work:
        lay_out_versions(Path(work))
        for name in sys.argv[1:] or parts:
            rows = list(parts[name](Path(work)))
            publish(name, table(["The wait", "Median"], (row[:2] for row in rows)))
            print("", table(["The wait", "Today", "0.3.0", "Ratio"], rows), sep="\n")


if __name__ == "__main__":
    main()
