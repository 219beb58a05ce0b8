"""The record that prints by default."""

import re
import shutil
import subprocess
from dataclasses import replace
from itertools import product

import pytest

import gaitmark
from gaitmark.report.record import record_id
from gaitmark.simulation.angles import with_joint_angles
from gaitmark.study.norms import NormGroup, Norms, TypicalCurve
from gaitmark.study.profile_score import SCORED
from helpers import SHARED, needs_data, read_csv, record, run_here, walk
from review_helpers import browser_tabs, needs_browser

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
CONDITIONS = ("barefoot", "shoes", "AFO, walker")


@pytest.fixture(scope="module")
def fullest(tmp_path_factory):
    """Six visits, two of them in three conditions with turns, every detail at its longest, and another patient."""
    folder, trials = tmp_path_factory.mktemp("record"), {"Bo/1.c3d": replace(walk(seed=99).trial, subject="Bo")}
    for seed, (visit, at, number) in enumerate(product(("2025-01-10", "2026-02-11"), range(3), range(3))):
        speed_m_s = 0.5 + 0.3 * at + 0.01 * number + 0.15 * (visit > "2026")
        simulated = walk("straight" if number else "out-and-back", speed_m_s=speed_m_s, seed=seed)
        trials[f"Simulated/{visit}/{CONDITIONS[at]} {number}.c3d"] = with_joint_angles(
            simulated, on_toes=not at, seed=seed
        )
    for year in range(2020, 2024):
        trials[f"Simulated/{year}-01-10/barefoot.c3d"] = walk(seed=year).trial
    details = {
        "date_of_birth": "2016-01-01",
        "patient_number": "9" * 40,
        "diagnosis": "Many words " * 18,
        "sign": "Kim",
    }
    details["comment"] = ("A long comment goes on. " * 42)[:1000]
    rows = [f"{name}\t{field}\t{value}" for name in trials if "2026" in name for field, value in details.items()]
    (folder / "e.csv").write_text("\n".join(["file\taction\tvalue\tside\tevent\ttime_s", *rows]))
    run_here([record(folder / "in", trials)], folder / "out", edits=folder / "e.csv", write="none")
    return (folder / "out" / "report.html").as_uri()


def printed(tab, tmp_path, paper="Letter"):
    tab.pdf(path=tmp_path / "r.pdf", format=paper)
    return subprocess.check_output(["pdftotext", tmp_path / "r.pdf", "-"], encoding="utf-8").split("\f")[:-1]


@pytest.mark.slow
@needs_browser
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_fullest_record_takes_two_pages_in_a_clinicians_words(fullest, tmp_path, paper):
    with browser_tabs(f"{fullest}#{record_id('Simulated', 'Simulated/2026-02-11')}") as (tab,):
        pages = printed(tab, tmp_path, paper)
    text = " ".join(" ".join(pages).split())
    assert len(pages) == 2 and "Bo" not in text.split()
    for part in (
        "Main findings",
        "The walking is slow",
        "Hip, knee and ankle",
        "Change since the last visit",
        "Over time",
        "Other tasks",
        "A long comment",
        "Kim",
    ):
        assert part in text
    assert not re.search(r"--\w|\w_\w|\.(c3d|csv|xlsx|yaml)|C3D|CSV|column|Appendix:", text)


@pytest.mark.slow
@needs_browser
def test_the_reader_ticks_the_appendices(fullest, tmp_path):
    titles = {"curves": "Appendix: curves", "trials": "Appendix: the trials", "earlier": "Earlier visit:"}
    with browser_tabs(fullest) as (tab,):
        for name, title in titles.items():
            tab.check(f"#print-{name}")
            text = "".join(printed(tab, tmp_path))
            assert [each for each in titles.values() if each in text] == [title]
            tab.uncheck(f"#print-{name}")


@pytest.mark.slow
@needs_browser
@pytest.mark.parametrize(("conditions", "with_norms"), [(1, True), (2, True), (3, True), (5, False)])
def test_a_record_with_more_findings_than_room_keeps_to_two_pages_and_loses_none(tmp_path, conditions, with_norms):
    trials = {}
    for seed, (year, at, number) in enumerate(product((2025, 2026), range(conditions), range(3))):
        simulated = walk(pattern="forefoot", steps=6, speed_m_s=0.4 + 0.1 * at + 0.2 * (year - 2025), seed=seed)
        name = f"Simulated/{year}-01-10/{(*CONDITIONS, 'socks', 'cane')[at]} {number}.c3d"
        trials[name] = with_joint_angles(simulated, on_toes=True, seed=seed)
    (tmp_path / "t.csv").write_text("file,age_years\n*,10\n")
    flat = TypicalCurve(people=30, mean=[-20.0] * 51, sd=[2.0] * 51)
    norms = Norms(format_version=2, everyone=NormGroup(people=30, parameters={}, curves={c.name: flat for c in SCORED}))
    (tmp_path / "norms.yaml").write_text(norms.model_dump_json())
    profile = gaitmark.load_profile().model_copy(update={"norms": str(tmp_path / "norms.yaml") if with_norms else None})
    run_here([record(tmp_path / "in", trials)], tmp_path / "out", trials=tmp_path / "t.csv", profile=profile)
    with browser_tabs((tmp_path / "out" / "report.html").as_uri()) as (tab,):
        assert len(printed(tab, tmp_path)) == 2
        shown = tab.inner_text(".record") + tab.inner_text(".appendix.comparisons")
    rows = [row for row in read_csv(tmp_path / "out" / "findings.csv") if "2026" in row["visit"]]
    assert len(rows) > 10 and all(row["text"] in shown for row in rows)


@pytest.mark.slow
@needs_browser
@needs_data
def test_in_print_no_number_is_tiny_and_each_page_of_curves_has_its_key_and_caption(tmp_path):
    run_here([SHARED / "data" / "visits" / "knee-sc"], tmp_path, write="none")
    smallest_px = """Math.min(...[...document.querySelectorAll("svg text")].filter((each) => each.getClientRects().length)
        .map((each) => parseFloat(getComputedStyle(each).fontSize) * Math.hypot(each.getScreenCTM().a, each.getScreenCTM().b)))"""  # noqa: E501
    with browser_tabs((tmp_path / "report.html").as_uri(), size=(695, 900)) as (tab,):
        tab.check("#print-curves")
        pages = printed(tab, tmp_path, "A4")[2:]
        tab.check("#print-trials")
        tab.emulate_media(media="print")
        assert 0.75 * tab.evaluate(smallest_px) > 6.5
    assert len(pages) > 3 and all(page.count("Left is red") == page.count("over the gait cycle") > 0 for page in pages)
