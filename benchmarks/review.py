"""How quickly the review page answers in Chromium, and how many clicks a visit takes.

Each time runs from the click or key press until the page has drawn the answer.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.norms.yaml_file import write_norms
from gaitmark.simulation import simulate
from gaitmark.simulation.angles import with_joint_angles
from gaitmark.storage.moves import state_of
from gaitmark.workflows.norms.run import build_norms

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from common import DATA, publish, table
from review_helpers import browser_tabs, serving

TIMED = """async ([selector, key]) => {
  const { inTurn } = await import(`/static/${document.querySelector("[name=token]").content}/api.js`);
  await inTurn(() => 0);
  const start = performance.now();
  if (selector) document.querySelector(selector).click();
  else document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await inTurn(() => 0);
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""
COUNTING = """window.actions = 0;
addEventListener("click", (click) => (actions += Boolean(click.detail)), true);
addEventListener("keydown", (press) => (actions += press.key.length > 1 || !press.target.matches("input, textarea")), true);
"""  # noqa: E501
LEEDS = DATA / "visits" / "leeds"
VISIT_TRIALS = 20


def until_all_outputs(folder: Path, act: Callable[[], float]) -> tuple[float, float]:
    """The seconds until the page shows an edit, and until the folder's last file is in place."""
    before, began = state_of(folder / "run.json"), time.perf_counter()
    page_s = act()
    while state_of(folder / "run.json") in (before, []):
        time.sleep(0.005)
    all_s = time.perf_counter() - began
    time.sleep(0.5)
    return page_s, all_s


def measure(label: str, folder: Path, names: list[str], *, on_the_visit: bool = False) -> list[tuple[str, ...]]:
    """The times to open each of some trials for the first time and to move an event in it, and those of a step."""
    opens, edits, steps = [], [], []
    with serving(folder) as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector(".chip")
        first_s = tab.evaluate("performance.now() / 1000")
        time.sleep(3)
        for name in names:
            opens.append(tab.evaluate(TIMED, [f"#trials [title^='{name}']", ""]))
            tab.evaluate(TIMED, ["", "ArrowDown"])
            edits += [until_all_outputs(folder, partial(tab.evaluate, TIMED, ["", key])) for key in ".,."]
        hurried = [tab.evaluate(TIMED, ["", key]) for key in ",." * 10 * on_the_visit]
        tab.wait_for_selector("#saved:has-text('up to date')")
        tab.evaluate(TIMED, ["", "v"])
        time.sleep(1)
        for name in names if on_the_visit else ():
            tab.check(f"[aria-label='Choose {name}']")
            steps.append(until_all_outputs(folder, partial(tab.evaluate, TIMED, ["#leave-out", ""])))
            steps.append(until_all_outputs(folder, partial(tab.evaluate, TIMED, ["#undo-step", ""])))
        details = []
        for number in range(5 * on_the_visit):
            tab.fill("[data-detail=comment]", f"Comment {number}")
            details.append(
                until_all_outputs(
                    folder, partial(tab.evaluate, TIMED.replace("click", "blur"), ["[data-detail=comment]", ""])
                )
            )
        tab.click("[data-command=quit]")
        server.process.wait()

    def medians(pairs: list[tuple[float, float]]) -> list[str]:
        return [f"{statistics.median(own):.2f} s" for own in zip(*pairs)]

    rows = [(label, f"{first_s:.1f} s", f"{statistics.median(opens):.2f} s", "moving an event", *medians(edits))]
    rows += [
        ("", "", "", "moving it 20 times without a pause", f"{statistics.median(hurried):.2f} s", "")
        for _ in hurried[:1]
    ]
    others = {"leaving a trial out, or undoing that": steps, "typing a detail": details}
    return rows + [("", "", "", what, *medians(own)) for what, own in others.items() if own]


def times(work: Path, minutes: float) -> None:
    for seed in range(VISIT_TRIALS):
        create_c3d(
            work / "in" / f"walk-{seed:02}.c3d",
            with_joint_angles(simulate(plates=3, seed=seed), on_toes=False, seed=seed),
        )
    gaitmark.run_batch([work / "in"], work / "out")
    rows = measure(
        f"{VISIT_TRIALS} simulated walks", work / "out", [f"walk-{n:02}" for n in range(5)], on_the_visit=True
    )
    gaitmark.run_batch([LEEDS], work / "leeds")
    names = [f"S01_walk_0{n}" for n in (4, 5, 6, 7)]
    rows += measure("The 22 real trials of `leeds`", work / "leeds", names, on_the_visit=True)
    create_c3d(work / "long" / "long.c3d", simulate("treadmill", steps=round(minutes * 112), seed=1).trial)
    gaitmark.run_batch([work / "long"], work / "long-out", timeout_s=3600)
    rows += measure(f"A treadmill trial of {minutes:g} minutes", work / "long-out", ["long"])
    heads = ["Visit", "Its screen", "Opening a trial", "Edit", "On the page", "In all outputs"]
    publish("review", table(heads, rows))


def clicks(work: Path) -> None:
    """From the start page to a signed record with norms, which the lab has made from its controls."""
    gaitmark.run_batch([DATA / "walks" / "basel"], work / "controls", write="none", report=False)
    write_norms(work / "home" / "norms.yaml", build_norms([work / "controls"])[0])
    shutil.copytree(LEEDS, work / "home" / "visits" / "leeds")
    os.environ.update(HOME=str(work / "home"), USERPROFILE=str(work / "home"))
    with serving() as server, browser_tabs(server.address) as (tab,):
        tab.evaluate(COUNTING)
        tab.click("[data-browse=norms]")
        tab.click("#browser-entries button:text-is('norms.yaml')")
        tab.click("[data-browse=recordings]")
        for name in ("visits/", "leeds/"):
            tab.click(f"#browser-entries button:text-is('{name}')")
        tab.wait_for_selector("#browser-path:has-text('C3D files')")
        tab.click("#browser-choose")
        tab.click("#run")
        tab.click("[data-detail=person]")
        tab.keyboard.press("Control+a")
        # The recordings do not say any of these, so they are made up.
        for text in ("A patient", "123456", "", "60", "2024-03-01", "75", "0.9", "Hip replacement", "", "Walks well."):
            tab.keyboard.type(text)
            tab.keyboard.press("Tab")
        tab.click("#signer")
        tab.keyboard.type("A reviewer")
        tab.keyboard.press("Enter")
        tab.wait_for_selector("#record:focus")
        with tab.expect_popup() as opened:
            tab.keyboard.press("Enter")
        record = opened.value.inner_text(".record")
        assert "Reviewed and signed by A reviewer" in record and "lab's own norms" in record
        count = tab.evaluate("actions")
        tab.click("[data-command=quit]")
        server.process.wait()
    text = (
        "From the start page to the signed record of `leeds`, with norms and every detail, "
        f"takes {count} clicks and keys besides typing."
    )
    publish("clicks", textwrap.fill(text, 120))


def main() -> None:
    """Write the figures into the docs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the length of the long trial")
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryDirectory() as work:
        os.environ["LOCALAPPDATA"] = work
        times(Path(work), minutes)
        clicks(Path(work))


if __name__ == "__main__":
    main()
