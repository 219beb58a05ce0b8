"""The record that prints by default."""

import re
import shutil
import subprocess
from dataclasses import replace
from itertools import product

import pytest

import gaitmark
from gaitmark.events import SIDES
from gaitmark.report.record import record_id
from gaitmark.simulation.angles import with_joint_angles
from gaitmark.study.compare import TrialGroup
from gaitmark.visit.findings import changed
from gaitmark.visit.parameters import Parameter
from helpers import record, run_here, walk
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
        "speed is low",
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


@pytest.mark.parametrize(
    ("name", "left", "right", "sentence"),
    [
        ("foot_off_pct", 2.0, 2.0, "It is 2.0 percentage points later on both sides."),
        ("foot_off_pct", -2.0, 0.1, "It is 2.0 percentage points earlier on the left."),
        ("double_support_pct", 2.0, 3.0, "It is 2.5 percentage points longer."),
        ("double_support_pct", 0.1, 0.1, ""),
    ],
)
def test_a_clear_difference_is_put_in_its_parameters_own_words(name, left, right, sentence):
    stride, groups = gaitmark.analyse(walk().trial).strides[4], (TrialGroup(), TrialGroup())
    for (group, shifts), scatter in product(zip(groups, ((0, 0), (left, right))), (-0.3, 0, 0.3)):
        group.add([replace(stride, side=side, **{name: 50 + by + scatter}) for side, by in zip(SIDES, shifts)])
    assert changed(Parameter(name, "It", "% cycle", 1), *groups, "straight") == sentence
