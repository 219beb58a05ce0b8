"""Prepared walkers between the two passes."""

from types import SimpleNamespace

import pytest

from gaitmark.workflows.batch import handover, tasks
from helpers import outputs, run_here


@pytest.mark.parametrize("report", [True, False])
def test_a_file_is_prepared_once_and_a_full_disk_gives_the_same_results(walk_file, tmp_path, monkeypatch, report):
    prepared, prepare = [], tasks.prepare
    monkeypatch.setattr(tasks, "prepare", lambda *given: prepared.append(1) or prepare(*given))
    run_here([walk_file], tmp_path / "once", report=report)
    assert len(prepared) == 1 and not list(tmp_path.rglob("*.prepared"))
    monkeypatch.setattr(handover.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    run_here([walk_file], tmp_path / "twice", report=report)
    assert len(prepared) == 3 and outputs(tmp_path / "once") == outputs(tmp_path / "twice")


@pytest.mark.parametrize(("key", "change"), [("other", lambda text: text), ("key", lambda text: text[:9])])
def test_what_is_stale_or_cut_is_not_taken(tmp_path, key, change):
    handover.leave(tmp_path / "a", handover.Prepared("key", True, ()))
    (tmp_path / "a").write_bytes(change((tmp_path / "a").read_bytes()))
    assert handover.take(tmp_path / "a", key) is None
