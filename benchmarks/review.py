"""How quickly the review page answers in Chromium, on simulated walks.

Each time runs from the click or key press until the page has drawn the answer.
"""

import argparse
import statistics
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.simulation import simulate
from gaitmark.workflows.batch.request import load_state, save_state

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from common import publish, table
from review_helpers import browser_tabs, serving

TIMED = """async ([selector, key]) => {
  const trial = await import(`/static/${document.querySelector("[name=token]").content}/trial.js`);
  await trial.inTurn(() => 0);
  const start = performance.now();
  if (selector) [...document.querySelectorAll("#trials button")].find((each) => each.textContent.startsWith(selector)).click();
  else document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await trial.inTurn(() => 0);
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""  # noqa: E501
LISTED_TRIALS = 5000


def measure(label: str, folder: Path, names: list[str]) -> tuple[str, ...]:
    """The times to open each of some trials for the first time, and to move an event in it."""
    opens, edits = [], []
    with serving(folder) as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector(".event")
        first_s = tab.evaluate("performance.now() / 1000")
        for name in names:
            opens.append(tab.evaluate(TIMED, [name, ""]))
            tab.evaluate(TIMED, ["", "ArrowDown"])
            edits += [tab.evaluate(TIMED, ["", key]) for key in ".,.,."]
    assert len(gaitmark.read_edits(folder)) == len(edits)
    (folder / "edits.csv").unlink()
    return label, f"{first_s:.1f} s", f"{statistics.median(opens):.2f} s", f"{statistics.median(edits):.3f} s"


def main() -> None:
    """Write a table of median times into the docs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the length of the long trial")
    minutes = parser.parse_args().minutes
    rows = []
    with tempfile.TemporaryDirectory() as name:
        short, long = Path(name, "short"), Path(name, "long")
        for seed in range(6):
            create_c3d(short / "in" / f"walk-{seed}.c3d", simulate(steps=19, plates=3, seed=seed).trial)
        gaitmark.run_batch([short / "in"], short / "out", report=False, jobs=1)
        names = [f"walk-{seed}" for seed in range(5, 0, -1)]
        rows.append(measure("Six trials of 10 s", short / "out", names))

        # Only the list grows with a run, so further lines stand in for trials that are never opened.
        state = load_state(short / "out")
        others = [
            replace(state.trials[0], file=f"{at}.c3d", person=f"~{at // 8}", to_check=0, warnings=0)
            for at in range(LISTED_TRIALS - len(state.trials))
        ]
        save_state(replace(state, trials=(*(replace(each, warnings=1) for each in state.trials), *others)))
        rows.append(measure(f"The same, in a list of {LISTED_TRIALS:,} trials", short / "out", names))

        create_c3d(long / "in" / "a.c3d", simulate(steps=19).trial)
        create_c3d(long / "in" / "long.c3d", simulate("treadmill", steps=round(minutes * 112), seed=1).trial)
        gaitmark.run_batch([long / "in"], long / "out", report=False, write="none", jobs=1, timeout_s=3600)
        state = load_state(long / "out")
        save_state(
            replace(state, trials=tuple(replace(t, warnings=t.file == "a.c3d", to_check=0) for t in state.trials))
        )
        rows.append(measure(f"A treadmill trial of {minutes:g} minutes", long / "out", ["long"]))
    publish("speed.md", "review", table(["Run", "The page with its first trial", "Opening a trial", "An edit"], rows))


if __name__ == "__main__":
    main()
