"""The button that opens the review page."""

import subprocess
from dataclasses import replace
from unittest.mock import Mock

import pytest

from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.cli.button import run_action
from helpers import as_stored, column, record, walk
from review_helpers import browser_tabs, needs_browser, serving_here


@pytest.fixture
def started(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", popen := Mock())
    return popen


def test_it_starts_the_page_apart_from_nexus_and_changes_nothing(walk_file, started, capsys):
    nexus = MockNexus.open(walk_file)
    assert run_action(lambda: nexus, "review", "paediatric") == 0
    (command,), options = started.call_args
    assert command[3:] == ["review", f"--visit-of={walk_file}", "--site=paediatric"]
    assert options.get("stdout") == subprocess.DEVNULL or options["creationflags"] == subprocess.CREATE_NEW_CONSOLE
    assert not nexus.trial.events and "last saved" in capsys.readouterr().out


def test_a_trial_that_is_not_saved_is_explained(walk_file, started, capsys):
    nexus = MockNexus.open(walk_file)
    walk_file.unlink()
    assert run_action(lambda: nexus, "review", None) == 1
    assert "not saved yet" in capsys.readouterr().out and not started.called


@pytest.mark.slow
@needs_browser
def test_the_page_opens_on_that_trials_visit_with_the_saved_events_and_later_with_new_trials(tmp_path):
    second = walk(seed=2)
    bo = replace(second.trial, subject="Bo", events=as_stored(second.events))
    folder = record(tmp_path / "Séance 1", {"a.c3d": replace(walk().trial, subject="Anna"), "b.c3d": bo})
    for name, person in (("b.c3d", "Bo"), ("c.c3d", "Cy")):
        with serving_here(visit_of=folder / name) as server, browser_tabs(server.address) as (tab,):
            tab.wait_for_selector(f"#trials .visit[aria-current=true]:has-text('{person}')")
        record(folder, {"c.c3d": replace(walk(seed=3).trial, subject="Cy")})
    assert column(folder / "gaitmark" / "events.csv", "source")["b.c3d"] == "stored"
