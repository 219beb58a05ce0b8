"""The review report, in a real browser where there is one."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from gaitmark.adapters.c3d.create import create_c3d
from helpers import cli, record, run_here, walk, with_gap
from review_helpers import BROWSER, browser_tabs, needs_browser

NAME = "<img src=x onerror=alert(1)>"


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


@pytest.mark.slow
def test_it_opens_with_what_needs_attention_and_escapes_names(report):
    page = report.read_text("utf-8")
    assert page.index("the file is empty") < page.index("Stride length") < page.index("No answer is needed for")
    assert "a marker gap was bridged" in page
    assert NAME not in page and "&lt;img src=x" in page
    assert "Corrected by this session" in page and "Turning" in page


@pytest.mark.slow
@needs_browser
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


@pytest.mark.slow
def test_many_trials_give_an_index_and_a_page_per_person(walk_file, tmp_path):
    for number in range(42):
        (tmp_path / "in" / str(number % 3)).mkdir(parents=True, exist_ok=True)
        shutil.copy(walk_file, tmp_path / "in" / str(number % 3) / f"{number}.c3d")
    (tmp_path / "people.csv").write_text("file,person\n0/*,Ann\n1/*,Bo\n2/*,Cy\n")
    run_here([tmp_path / "in"], tmp_path / "out", write="none", trials=tmp_path / "people.csv")
    index = (tmp_path / "out" / "report.html").read_text("utf-8")
    pages = sorted((tmp_path / "out" / "report").iterdir())
    assert "<svg" not in index and len(pages) == 3
    assert all(
        f'href="report/{page.name}"' in index and page.read_text("utf-8").count("<article") == 14 for page in pages
    )


@pytest.mark.slow
def test_a_person_with_very_many_trials_has_one_set_of_means(walk_file, tmp_path):
    for number in range(43):
        shutil.copy(walk_file, walk_file.with_name(f"{number}.c3d"))
    run_here([walk_file.parent], tmp_path / "out", write="none")
    first, second = (page.read_text("utf-8") for page in sorted((tmp_path / "out" / "report").iterdir()))
    assert [page.count("<article") for page in (first, second)] == [40, 4]
    assert 'href="session-2.html"' in first and "Mean ± SD" in first and "Mean ± SD" not in second


@pytest.fixture(scope="module")
def visits(tmp_path_factory):
    """A child who is 0.3 m/s faster on the later of two visits, and someone else with one trial."""
    folder = tmp_path_factory.mktemp("visits")
    speeds = {"z1": 0.8, "z2": 0.83, "z3": 0.77, "a1": 1.1, "a2": 1.13, "a3": 1.07, "other": 0.5}
    trials = {f"{name}.c3d": walk(speed_m_s=speed, seed=at).trial for at, (name, speed) in enumerate(speeds.items())}
    record(folder / "in", trials | {"other.c3d": replace(trials["other.c3d"], leg_length_m={})})
    rows = ['z*,"Ann</style>""",z,2024-01-31,9', 'a*,"Ann</style>""",a,2025-02-01,10', "other.c3d,Bo,,,"]
    (folder / "table.csv").write_text("\n".join(["file,person,visit,date,age_years", *rows]))
    run_here([folder / "in"], folder / "out", trials=folder / "table.csv", write="none")
    return folder / "out" / "report.html"


def test_a_page_opens_with_the_change_since_the_earlier_visit(visits):
    ann, bo = (part.partition("<article")[0] for part in visits.read_text("utf-8").split('class="person"')[1:])
    assert re.search(r"<b>Since z 2024-01-31.</b>.*Speed is 0\.(29|30|31) m/s higher", ann, re.DOTALL)
    assert "Schwartz" in ann and "The walking is slow" in ann and "leg length is not given" not in ann
    assert "None. The age is not known" in bo and "m (estimated)" in bo


@pytest.mark.slow
@needs_browser
def test_the_index_sorts_and_each_printed_page_says_whose_it_is(visits, tmp_path):
    with browser_tabs(visits.as_uri()) as (tab,):
        for first in ("Bo", 'Ann</style>"'):
            tab.click("th button:has-text('Speed')")
            assert tab.inner_text(".sortable td a") == first
        tab.check("#print-trials")
        tab.pdf(path=tmp_path / "report.pdf")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on the PATH")
    pages = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8").split("\f")[1:-1]
    assert len(pages) > 3 and all(re.search(r"Page \d+ of \d+", page) for page in pages)
    own = [page for page in pages if re.search(r"[az]\d\.c3d", page)]
    assert own and all('Ann</style>"' in page and "2024-01-31 to 2025-02-01" in page for page in own)
