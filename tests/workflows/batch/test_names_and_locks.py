"""Odd names, typed paths, large trial tables, and a table that is open in Excel."""

from pathlib import Path

import pytest

from gaitmark.adapters.tables import trials as trial_table
from gaitmark.analysis.edit_owners import EditOwners, Owner
from gaitmark.analysis.edits import Edit
from gaitmark.errors import OutputError
from gaitmark.review.folders import typed_path
from gaitmark.study.fingerprint import Fingerprint
from helpers import record, run_here, walk


@pytest.mark.parametrize(("name", "saved"), [("walk\u00a001.c3d", "walk 01.c3d"), (" new/a.c3d", "new/a.c3d")])
def test_an_edit_finds_its_file_whatever_spaces_the_name_has(name, saved):
    edit = Edit("include", file=saved, value="no")
    assert EditOwners([Owner(each, Fingerprint()) for each in (name, "old/a.c3d")]).share_out([edit]) == [{0: edit}, {}]


def test_a_tilde_that_names_no_home_folder_is_kept():
    assert typed_path(' "~nobody-of-this-name/gait" ').name == "gait"
    assert typed_path("~/gait") == Path.home() / "gait"


def test_a_folders_row_is_tried_on_that_folders_files_only(tmp_path, monkeypatch):
    tried, match = [], trial_table.fnmatchcase
    monkeypatch.setattr(trial_table, "fnmatchcase", lambda name, pattern: tried.append(name) or match(name, pattern))
    (tmp_path / "t.csv").write_text("file,age_years\n" + "".join(f"P{n}/pre,9\n" for n in range(50)) + "P7/p*,8\n")
    paths = {f"P{n}/{visit}/w.c3d": f"/lab/P{n}/{visit}/w.c3d" for n in range(50) for visit in ("pre", "post")}
    rows = trial_table.read_trial_table(tmp_path / "t.csv").rows_by_file(paths)
    assert set(rows) == {name for name in paths if "pre" in name} | {"P7/post/w.c3d"}
    assert len(tried) < 2 * len(paths)


def test_a_run_changes_nothing_while_its_trial_table_is_locked(tmp_path, monkeypatch):
    out, opened = tmp_path / "out", Path.open
    run_here([record(tmp_path / "a", {"1.c3d": walk(seed=1).trial})], out, write="none")
    before = (out / "summary.csv").read_bytes()

    def open_unless_locked(path, mode="r", *more, **named):
        if path.name == "trials.csv" and "+" in mode:
            raise PermissionError(13, "locked", str(path))
        return opened(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", open_unless_locked)
    with pytest.raises(OutputError, match=r"trials\.csv"):
        run_here([record(tmp_path / "b", {"2.c3d": walk(seed=2).trial})], out, write="none")
    assert (out / "summary.csv").read_bytes() == before
    assert run_here([tmp_path / "a"], out, write="none", trials=out / "trials.csv").files["ok"] == 1
