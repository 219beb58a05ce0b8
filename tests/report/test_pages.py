"""The review report, in a real browser where there is one."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from gaitmark.adapters.c3d.create import create_c3d
from helpers import cli, walk, with_gap

NAME = "<img src=x onerror=alert(1)>"
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    for name, task in (("a", "straight"), ("b", "turn")):
        trial = with_gap(walk(task, plates=2).trial, ["left_heel"], 3.36, 3.44)
        angles = {
            (side, "knee"): 60 * np.abs(trial.markers[f"{side}_toe"] - trial.markers[f"{side}_heel"])
            for side in ("left", "right")
        }
        create_c3d(folder / f"{name}.c3d", replace(trial, subject=NAME, angles_deg=angles))
    (folder / "empty.c3d").write_bytes(b"")
    cli("run", folder, "-o", folder / "out", status=1)
    return folder / "out" / "report.html"


def test_it_opens_with_what_needs_attention_and_escapes_names(report):
    page = report.read_text("utf-8")
    assert page.index("the file is empty") < page.index("a marker gap was bridged") < page.index("Stride length")
    assert NAME not in page and "&lt;img src=x" in page
    assert "Corrected by this session" in page and "Turning" in page


@pytest.mark.skipif(BROWSER is None, reason="no Chromium is on the PATH")
def test_a_browser_shows_the_figures_with_no_error_and_no_request(report):
    from playwright.sync_api import sync_playwright

    problems, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page()
        for trouble in ("console", "pageerror", "dialog"):
            page.on(trouble, lambda what: problems.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        for selector in (
            ".timeline .stance",
            ".timeline .gap",
            ".timeline .ring",
            ".footprints .sole",
            ".footprints .plate",
            ".angles .line",
        ):
            box = page.locator(selector).first.bounding_box()
            assert page.locator(selector).first.is_visible() and box["width"] > 2 and box["height"] > 2, selector
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        browser.close()
    assert (problems, requests) == ([], [report.as_uri()])


def test_many_trials_give_an_index_and_a_page_per_session(walk_file, tmp_path):
    for number in range(42):
        (tmp_path / "in" / str(number % 3)).mkdir(parents=True, exist_ok=True)
        shutil.copy(walk_file, tmp_path / "in" / str(number % 3) / f"{number}.c3d")
    cli("run", tmp_path / "in", "-o", tmp_path / "out", "--write", "none")
    index = (tmp_path / "out" / "report.html").read_text("utf-8")
    pages = sorted((tmp_path / "out" / "report").iterdir())
    assert "<svg" not in index and len(pages) == 3
    assert all(
        f'href="report/{page.name}"' in index and page.read_text("utf-8").count("<article") == 14 for page in pages
    )
