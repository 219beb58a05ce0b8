"""The review server, over HTTP."""

import errno
import getpass
import json
import threading
import time
from http.client import HTTPException

import psutil
import pytest

import gaitmark
from gaitmark.review import background
from gaitmark.review.actions import Review
from gaitmark.review.app import build_app
from gaitmark.storage import output_folder
from helpers import cli, read_csv
from review_helpers import serving, serving_here

TRIAL = {"file": "walk.c3d"}
DIES_WHILE_SAVING = """
import os, sys
from gaitmark.cli import main
saves, replace = [], os.replace
def replace_or_die(source, target):
    saves.append(str(target).endswith("edits.csv"))
    os._exit(9) if sum(saves) == 3 else replace(source, target)
os.replace = replace_or_die
main()
"""


def nudge(server, findings, at=3):
    event = findings["events"][at]
    edit = {"action": "move", "side": event["side"], "event": event["event"], "from_s": event["time_s"]}
    return server.ask("change", **TRIAL, revision=findings["revision"], edit=edit | {"time_s": event["time_s"] + 0.001})


@pytest.mark.slow
def test_only_the_own_page_with_its_token_gets_anything(out):
    with serving(out) as server:
        own, token = {"x-gaitmark-token": server.token}, server.token
        assert server.request("/api/overview", "{}", own)[0] == server.request(f"/?token={token}")[0] == 200
        assert server.request(f"/results/{token}/report.html")[0] == 200
        refused = [
            server.request("/"),
            server.request("/?token=wrong"),
            server.request("/results/wrong/report.html"),
            server.request("/static/wrong/main.js"),
            server.request("/api/overview", "{}"),
            server.request("/api/overview", "{}", own | {"Host": "gait.example"}),
            server.request("/api/overview", "{}", own | {"Origin": "http://gait.example"}),
            server.request("/api/overview", "{}", own | {"Origin": "null"}),
        ]
        assert [status for status, _ in refused] == [403] * len(refused)
        assert not any("walk" in text or token in text for _, text in refused)
        assert server.request("/api/overview", " " * 70_000, own)[0] == 413
        for path in ("events.csv", "../trials/walk.c3d", "%2e%2e/out/events.csv", "report/../files.csv"):
            assert server.request(f"/results/{token}/{path}")[0] == 404
        assert "no such trial" in server.ask("trial", file="../trials/walk.c3d")["error"]
        assert server.request("/api/trial", json.dumps({"file": 3}), own)[0] == 400
        process = psutil.Process(server.process.pid)
        listening = [each for each in process.net_connections() if each.status == psutil.CONN_LISTEN]
        assert [each.laddr.ip for each in listening] == ["127.0.0.1"]
        assert token not in " ".join(process.cmdline())


def test_every_route_is_behind_the_guard_and_refuses_other_bodies(out):
    routes = [route.path for route in build_app(Review(out, print), "token", 1)._app.routes if "/api/" in route.path]
    assert {"/api/step", "/api/visit", "/api/consistency", "/api/earlier", "/api/pulse"} <= set(routes)
    assert {"/api/lab", "/api/lab-step", "/api/lab-job", "/api/points", "/api/markers"} <= set(routes)
    with serving_here(out) as server:
        own = {"x-gaitmark-token": server.token}
        for path in routes:
            refused = ({}, own | {"Origin": "http://gait.example"}, own | {"Host": "gait.example"})
            assert [server.request(path, "{}", headers)[0] for headers in refused] == [403] * 3, path
            assert server.request(path, " " * 70_000, own)[0] == 413
            assert server.request(path, '{"other": 1}', own)[0] == 400
        assert "no such trial" in server.ask("visit", file="../trials/walk.c3d")["error"]


@pytest.mark.slow
def test_results_follow_an_edit_by_themselves_but_opening_them_starts_nothing(out):
    (out / "edits.csv").write_text("file,side,event,action,time_s,value\nwalk.c3d,,,person,,Anna\n")
    with serving(out) as server:
        assert "Choose Update results" in server.request(f"/results/{server.token}/report.html")[1]
        nudge(server, server.ask("trial", **TRIAL)["findings"])
        report = server.request(f"/results/{server.token}/report.html")[1]
        assert "Gait report: Anna" in report and "1 event moved" in report
        nudge(server, server.ask("trial", **TRIAL)["findings"], 5)
        server.ask("quit")
        assert server.process.wait(60) == 0
    assert [row["source"] for row in read_csv(out / "events.csv")].count("manual") == 2


@pytest.mark.slow
def test_a_report_that_cannot_follow_is_not_served(out, walk_file):
    with serving_here(out) as server:
        findings = server.ask("trial", **TRIAL)["findings"]
        (out / "edits.csv").write_text("file,side,event,action,time_s,value\nwalk.c3d,,,person,,Anna\n")
        walk_file.rename(walk_file.with_suffix(".away"))
        status, text = server.request(f"/results/{server.token}/report.html")
        assert findings and status == 409 and "does not follow the latest changes" in text
        assert server.ask("pulse")["trouble"] and server.ask("visit", **TRIAL)["visit"]["conditions"]


@pytest.mark.slow
def test_a_second_review_of_the_folder_cannot_overwrite_the_first(out):
    with serving(out) as first, serving(out) as second:
        seen = [server.ask("trial", **TRIAL)["findings"] for server in (first, second)]
        assert "conflict" not in nudge(first, seen[0])
        late = nudge(second, seen[1], 5)
        assert "changed elsewhere" in late["conflict"] and len(gaitmark.read_edits(out)) == 1
        assert "conflict" not in nudge(second, late["findings"], 5)
    rows = read_csv(out / "edits.csv")
    assert [row["login"] for row in rows] == [getpass.getuser()] * 2 and all(row["edited_at"] for row in rows)


@pytest.mark.slow
def test_dying_in_the_middle_of_a_save_loses_no_earlier_edit(out):
    with serving(out, command=("-c", DIES_WHILE_SAVING)) as server:
        findings = nudge(server, nudge(server, server.ask("trial", **TRIAL)["findings"])["findings"])["findings"]
        with pytest.raises((OSError, HTTPException)):
            nudge(server, findings)
    assert len(gaitmark.read_edits(out)) == 2
    with serving(out) as server:
        assert server.ask("trial", **TRIAL)["findings"]["events"] == findings["events"]
        assert "error" not in nudge(server, findings)


def test_every_edit_that_was_answered_outlives_a_kill(out):
    answered = 0
    with serving(out) as server, pytest.raises((OSError, HTTPException)):
        findings = server.ask("trial", **TRIAL)["findings"]
        while True:
            findings, answered = nudge(server, findings)["findings"], answered + 1
            if answered == 5:
                threading.Thread(target=lambda: (time.sleep(0.05), server.process.kill())).start()
    assert len(gaitmark.read_edits(out)) in (answered, answered + 1)


@pytest.mark.slow
def test_a_file_written_by_hand_keeps_its_own_columns(out):
    (out / "edits.csv").write_text("file;side;event;action;time_s;why\nwalk.c3d;;;reviewed;;seen on video\n")
    with serving_here(out) as server:
        nudge(server, server.ask("trial", **TRIAL)["findings"])
    assert [row["why"] for row in read_csv(out / "edits.csv")] == ["seen on video", ""]


@pytest.mark.slow
def test_asking_often_does_not_hold_the_results_back(out, monkeypatch):
    monkeypatch.setattr(background, "_QUIET_S", 0.5)
    with serving_here(out) as server:
        nudge(server, server.ask("trial", **TRIAL)["findings"])
        deadline = time.monotonic() + 60
        while server.ask("pulse")["outdated"]:
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_a_file_that_a_run_is_just_replacing_is_no_error(out, monkeypatch):
    hash_of, missed = output_folder.hash_of, []

    def away_at_first(path):
        if not missed:
            missed.append(path)
            raise FileNotFoundError(errno.ENOENT, "gone", str(path))
        return hash_of(path)

    with serving_here(out) as server:
        monkeypatch.setattr(output_folder, "hash_of", away_at_first)
        assert "error" not in server.ask("pulse") and missed


def test_a_folder_without_a_run_is_explained(tmp_path):
    assert "gaitmark run" in cli("review", tmp_path, "--no-browser", status=2)


NOTES_THE_BROWSERS_ADDRESS = """
import sys, webbrowser
from gaitmark.cli import main
sys.argv.remove("--no-browser")
webbrowser.open = lambda address: print(address, flush=True)
main()
"""


@pytest.mark.slow
def test_the_browser_gets_an_address_that_works_once_and_no_file():
    with serving(command=("-c", NOTES_THE_BROWSERS_ADDRESS)) as server:
        address = next(line.strip() for line in server.process.stdout if "ticket" in line)
        path = address.removeprefix(f"http://127.0.0.1:{server.port}")
        assert server.token not in address and server.request(f"{path}x")[0] == 403
        assert server.request(path, headers={"Host": "gait.example"})[0] == 403
        assert [server.request(path)[0] for _ in range(2)] == [303, 403]
