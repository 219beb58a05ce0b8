"""Results as plain rows, and the page that describes the public interface."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest

import gaitmark
from helpers import ROOT, cli, record, run_here, walk
from row_helpers import assert_rows_equal_file

PAGE = (ROOT / "docs" / "python-api.md").read_text("utf-8")


def test_the_rows_of_an_analysis_are_those_of_the_csv_files(tmp_path):
    folder = record(tmp_path / "in", {"a.c3d": walk("turn", plates=2).trial})
    run_here([folder], tmp_path / "out", report=False, write="none")
    result = gaitmark.analyse(replace(gaitmark.read_c3d(folder / "a.c3d"), name="a.c3d"))
    # A batch names the visit after the folder, which a trial in memory does not have.
    result = replace(result, grouping=replace(result.grouping, visit="in"))
    for table in ("events", "strides", "summary", "contacts", "turns", "corrections"):
        rows = gaitmark.to_rows(result, table)
        assert rows, table
        assert_rows_equal_file(rows, tmp_path / "out" / f"{table}.csv")


def test_trials_share_their_means_only_when_the_user_pools_them():
    results = [gaitmark.analyse(walk(seed=seed).trial) for seed in range(2)]
    with pytest.raises(gaitmark.GaitmarkError, match="different people"):
        gaitmark.to_rows(results, "summary")
    pooled = gaitmark.to_rows(gaitmark.summarise([*results[0].strides, *results[1].strides]), "summary")
    assert sum(row["count"] for row in pooled) == len(gaitmark.to_rows(results, "strides")) > len(results[0].strides)


def test_a_wrong_table_or_source_is_named():
    with pytest.raises(gaitmark.GaitmarkError, match="Did you mean 'strides'"):
        gaitmark.to_rows(gaitmark.analyse(walk().trial), "stride")
    with pytest.raises(gaitmark.GaitmarkError, match="takes what analyse"):
        gaitmark.to_rows("walk.c3d", "events")


def test_the_page_names_everything_public():
    for name in gaitmark.__all__:
        assert getattr(gaitmark, name) and re.search(rf"`{name}[`(]", PAGE), name


@pytest.mark.slow
def test_the_pages_examples_run(tmp_path):
    cli("demo", "-o", tmp_path / "gaitmark-demo")
    (tmp_path / "examples.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), "utf-8")
    done = subprocess.run([sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "scores" / "validation.html").exists() and (tmp_path / "lab.yaml").exists()
