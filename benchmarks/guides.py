"""Follows each guide in Chromium with the keyboard alone, at two widths, and takes the manual's pictures.

python benchmarks/guides.py [--into FOLDER]

All recordings are simulated. With --into, the pictures of both widths go there, and the manual stays as it is.
"""

import argparse
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.simulation import simulate
from gaitmark.simulation.angles import with_joint_angles

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from common import ROOT
from helpers import with_late_plates
from review_helpers import browser_tabs, serving

WIDTHS = (1024, 1366)
MOST_TABS = 200


class Typist:
    """A user who never touches the mouse."""

    def __init__(self, tab: Any, pictures: Path | None, ending: str) -> None:
        self.tab, self._pictures, self._ending = tab, pictures, ending

    def reach(self, selector: str) -> None:
        target = self.tab.locator(selector).first
        target.wait_for()
        for _ in range(MOST_TABS):
            if target.evaluate("(each) => each === document.activeElement"):
                return
            self.tab.keyboard.press("Tab")
        raise SystemExit(f"The Tab key does not reach {selector}.")

    def press(self, selector: str, then: str = "body") -> None:
        self.reach(selector)
        self.key("Enter", then)

    def key(self, key: str, then: str = "body") -> None:
        self.tab.keyboard.press(key)
        self.tab.wait_for_selector(then)

    def type(self, selector: str, text: str) -> None:
        self.reach(selector)
        self.tab.keyboard.press("Control+a")
        self.tab.keyboard.type(text)

    def details(self, **typed: str) -> None:
        for name, text in typed.items():
            self.type(f"[data-detail={name}]", text)
        self.key("Enter", "#saved:has-text('up to date')")

    def sign(self) -> None:
        self.tab.keyboard.press("Escape")
        self.key("g", "#signer:focus")
        self.type("#signer", "A reviewer")
        self.key("Enter", "#statement:has-text('Reviewed and signed')")
        self.tab.wait_for_selector("#saved:has-text('up to date')")

    def picture(self, name: str, tab: Any = None) -> None:
        if self.tab.evaluate("document.documentElement.scrollWidth > innerWidth"):
            raise SystemExit(f"The screen '{name}' is wider than its window.")
        # The folder is a temporary one.
        self.tab.evaluate("document.querySelector('#folder').textContent = ''")
        if self._pictures:
            (tab or self.tab).screenshot(path=self._pictures / f"{name}{self._ending}.png")


def record(folder: Path, seeds: range, speed_m_s: float, *, name: str = "walk", on_toes: bool = False) -> None:
    for number, seed in enumerate(seeds, start=1):
        speed = speed_m_s + seed % 3 / 30
        walk = simulate(pattern="forefoot" if on_toes else "heel", speed_m_s=speed, steps=8, plates=2, seed=seed)
        trial = replace(with_joint_angles(walk, on_toes=on_toes, seed=seed), subject=folder.parent.name, events=())
        create_c3d(folder / f"{name}{number:02}.c3d", trial)


def first_day(user: Typist) -> None:
    user.tab.wait_for_selector("#recordings:focus")
    user.picture("first-day")
    user.press("[data-command=setup]", "#lab-archive:focus")
    user.type("#lab-pipelines", "Pipelines")
    user.key("Enter", "#message:has-text('five buttons')")
    user.press("[data-command=dismiss]")
    user.press("[data-command=leaveSetup]", "#start")
    user.press("#demo", "circle.stride")
    user.press("[data-command=nextPatient]", "#recordings:focus")


def a_visit(user: Typist) -> None:
    user.press("#start [data-browse=recordings]", "#browser-entries button:focus")
    for name in ("Simulated A", "March"):
        user.press(f"#browser-entries button:text-is('{name}/')", f"#browser-path:has-text('{name}')")
    user.press("#browser-choose")
    user.press("#run", "circle.stride")
    user.details(
        patient_number="0001", date_of_birth="2009-02-01", date="2025-03-10", diagnosis="Simulated toe walking"
    )
    user.picture("visit")
    user.press(".chip button", ".event")
    user.key("ArrowDown", ".event.chosen")
    user.key("Shift+ArrowRight", "#chosen:has-text('set by hand')")
    user.picture("trial")
    user.key("Control+z", "#message:has-text('Undone')")
    user.key("v", "#details")
    user.sign()
    with user.tab.expect_popup() as opened:
        user.press("#record")
    opened.value.set_viewport_size({"width": 1000, "height": 1050})
    opened.value.wait_for_load_state()
    opened.value.evaluate("scrollTo(0, 0)")
    user.picture("record", opened.value)
    opened.value.close()
    user.press("[data-command=nextPatient]", "#recordings:focus")


def a_second_visit(user: Typist) -> None:
    record(Path("Simulated A", "September"), range(10, 14), 1.15, name="barefoot")
    user.type("#recordings", "Simulated A/September")
    user.key("Enter", ".earlier-visit:has-text('The record compares')")
    user.tab.wait_for_selector("#offer button")
    user.picture("second-visit")
    user.press("#offer button", "#undo-step:enabled")
    user.details(date="2025-09-15")
    user.sign()
    user.press("[data-command=nextPatient]", "#recordings:focus")


def a_study(user: Typist) -> None:
    user.type("#recordings", "Past patients")
    user.key("Enter", "#tally:has-text('of 6 visits')")
    user.tab.wait_for_selector("circle.stride")
    user.details(affected_side="left")
    user.picture("study")
    if not Path("Past patients", "gaitmark", "cohort.csv").is_file():
        raise SystemExit("The study has no cohort.csv.")


def the_labs_set_up(user: Typist) -> None:
    user.press("[data-command=setup]", "#lab-archive:focus")
    user.type("#lab-archive", "Past patients")
    user.key("Enter", "#error-plot svg")
    user.picture("lab-set-up")
    user.press("#use-result", "#in-use:has-text('calibrated')")
    user.press("#check-drift", "#conclusion:has-text('These recordings')")
    user.type("#lab-controls", "Past patients")
    user.key("Enter", "#conclusion:has-text('These norms')")
    user.press("#use-result", "#in-use:has-text('Norms: norms')")
    user.press("#take-back", "#in-use:has-text('Norms: published')")


def follow_all(work: Path, width: int, pictures: Path | None, ending: str) -> None:
    os.chdir(work)
    os.environ.update(dict.fromkeys(("HOME", "USERPROFILE"), str(work)), LOCALAPPDATA=str(work / ".local"))
    record(Path("Simulated A", "March"), range(4), 0.9, name="barefoot", on_toes=True)
    record(Path("Simulated A", "March"), range(4, 8), 1.1, name="AFO")
    for person in range(6):
        for seed in range(20 + 3 * person, 23 + 3 * person):
            trial = simulate(speed_m_s=1 + person / 15, steps=8, plates=3, seed=seed).trial
            trial = replace(with_late_plates(trial, 0.01), subject=f"Simulated {person + 1}", events=())
            create_c3d(Path("Past patients", trial.subject, f"walk{seed}.c3d"), trial)
    with serving() as server, browser_tabs(server.address, size=(width, 768)) as (tab,):
        user = Typist(tab, pictures, ending)
        for guide in (first_day, a_visit, a_second_visit, a_study, the_labs_set_up):
            guide(user)
            print(f"Followed at {width} pixels: {guide.__name__.replace('_', ' ')}", flush=True)
        user.press("[data-command=quit]", "p:has-text('has stopped')")
        server.process.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=lambda text: Path(text).resolve())
    into = parser.parse_args().into
    for width in WIDTHS:
        work = Path(tempfile.mkdtemp())
        of_the_manual = ROOT / "docs" / "pictures" if width == max(WIDTHS) else None
        follow_all(work, width, into or of_the_manual, f"-{width}" if into else "")
        os.chdir(ROOT)
        shutil.rmtree(work)


if __name__ == "__main__":
    main()
