"""Use the unzipped gaitmark as a lab would. Start this with the zip's own Python, on Windows or under Wine.

    gaitmark\\python\\python.exe windows\\check_zip.py

It works in a new folder beside the unzipped one, and installs the buttons into a made-up Nexus folder there.
"""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener
from xml.etree import ElementTree

from gaitmark import read_c3d
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.simulation import simulate
from gaitmark.workflows.button.session_hits import FILE_NAME, WHILE_WAITING

UNZIPPED = Path(sys.executable).parents[1]
# The embeddable Python ignores PYTHONPATH, so this puts the mock in the SDK's place and then starts the script.
AS_NEXUS = """
import json, runpy, sys, types
from gaitmark.adapters.nexus.mock import MockNexus
_, trial, *sys.argv = sys.argv
nexus = MockNexus.open(trial)
sys.modules["viconnexusapi"] = sdk = types.ModuleType("viconnexusapi")
sdk.ViconNexus = types.SimpleNamespace(ViconNexus=lambda: nexus)
try:
    runpy.run_path(sys.argv[0], run_name="__main__")
finally:
    print(json.dumps({"events": len(nexus.trial.events), "connected": nexus.connected}))
"""


def run(command: str | list[str], work: Path, status: int = 0) -> str:
    done = subprocess.run(command, cwd=work, input=b"\r\n", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    printed = done.stdout.decode("ascii", "replace")
    assert done.returncode == status, f"{command} ended with status {done.returncode}:\n{printed}"
    return printed


def start(file: str, work: Path, *arguments: str | Path, status: int = 0) -> str:
    """Start one of the zip's own command files."""
    words = " ".join(f'"{word}"' for word in (UNZIPPED / file, *arguments))
    return run(f'cmd /s /c "{words}"', work, status)


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def the_demo(work: Path) -> None:
    start("gaitmark.cmd", work, "demo")
    assert rows(next(work.rglob("events.csv")))
    assert "<svg" in next(work.rglob("report.html")).read_text("utf-8")


def a_folder_with_two_jobs(work: Path) -> None:
    for seed in range(4):
        create_c3d(work / "Zoë" / f"marche à pied {seed}.c3d", simulate(seed=seed, plates=2).trial)
    start("gaitmark.cmd", work, "run", work / "Zoë", "-o", work / "résultats", "--jobs", "2")
    assert [row["status"] for row in rows(work / "résultats" / "files.csv")] == ["ok"] * 4
    assert read_c3d(work / "résultats" / "c3d" / "marche à pied 3.c3d").events


def an_in_place_write_onto_a_file_that_is_held_open(work: Path) -> None:
    path = work / "Zoë" / "marche.c3d"
    create_c3d(path, simulate().trial)
    before, command = path.read_bytes(), ("run", path, "-o", work / "out", "--write", "in-place", "--no-report")
    with path.open("rb"):
        start("gaitmark.cmd", work, *command, status=1)
    assert "Close any program that has it open" in rows(work / "out" / "files.csv")[0]["message"]
    assert path.read_bytes() == before and not list(path.parent.glob("*.gaitmark-part"))
    start("gaitmark.cmd", work, *command)
    assert read_c3d(path).events and path.with_name("marche.c3d.bak").read_bytes() == before


def a_button_press_through_the_relay(work: Path) -> None:
    os.environ.update(PUBLIC=str(work), LOCALAPPDATA=str(work / "local"))
    (work / "Documents" / "Vicon" / "Nexus2.x").mkdir(parents=True)
    (work / "läb.yaml").write_text("plates: {write_enf: true}")
    start("Install Nexus buttons.cmd", work)
    start("Install Nexus buttons.cmd", work, work / "läb.yaml")
    start("Install Nexus buttons.cmd", work, "--dir", work / "ailleurs", "--older-form")
    start("Install Nexus buttons.cmd", work, work / "läb.yaml", "--dir", work / "encore")
    assert [len(list((work / name).glob("*.Pipeline"))) for name in ("ailleurs", "encore")] == [5, 5]
    pipeline = ElementTree.parse(next((work / "Documents").rglob("gaitmark redetect.Pipeline")))
    step = {param.get("name"): param.get("value", "") for param in pipeline.iter("Param")}
    walk, trial = simulate(plates=2), work / "Zoë" / "marche.c3d"
    create_c3d(trial, walk.trial)
    trial.with_suffix(".Trial.enf").write_bytes(b"[TRIAL_INFO]\r\nFP1=Auto\r\n")
    for number in range(WHILE_WAITING + 2):
        shutil.copyfile(trial, trial.with_name(f"autre {number}.c3d"))
    printed = run([sys.executable, "-c", AS_NEXUS, str(trial), step["Script"], step["ScriptArgs"]], work)
    assert json.loads(printed.splitlines()[-1]) == {"events": len(walk.events), "connected": False}, printed
    assert b"Auto" not in trial.with_suffix(".Trial.enf").read_bytes()
    assert "2 earlier trial(s)" in printed, printed
    deadline = time.monotonic() + 120
    while "autre 0" not in trial.with_name(FILE_NAME).read_text():
        assert time.monotonic() < deadline, "The session's trials were not read in the background."
        time.sleep(1)


@contextmanager
def review_of(trial: Path, work: Path) -> Iterator[Callable[..., Any]]:
    """Start the page's server on a trial's visit, and give a function that makes its requests."""
    command = f'cmd /s /c ""{UNZIPPED / "Review trials.cmd"}" --no-browser --visit-of "{trial}""'
    with subprocess.Popen(command, cwd=work, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdout
        found = re.search(r"(http://127\.0\.0\.1:\d+)/\?token=(\S+)", server.stdout.readline().decode())
        assert found, "The review page named no address."

        def ask(name: str, **body: Any) -> Any:
            headers = {"content-type": "application/json", "x-gaitmark-token": found[2]}
            request = Request(f"{found[1]}/api/{name}", json.dumps(body).encode(), headers)
            with build_opener(ProxyHandler({})).open(request) as answer:
                return json.load(answer)

        try:
            while ask("progress")["running"]:
                time.sleep(0.5)
            yield ask
        finally:
            ask("quit")
    assert server.returncode == 0


def signing_a_visit_and_opening_it_after_a_rename(work: Path) -> None:
    os.environ.update(LOCALAPPDATA=str(work / "local"))
    create_c3d(trial := work / "Zoë" / "New Session" / "marche.c3d", simulate(plates=2).trial)
    with review_of(trial, work) as ask:
        visit = ask("visit", file=trial.name)["visit"]
        values = {"name": "Dr. Ødegård", "basis": visit["signature"]["basis"]}
        signed = ask("step", file=trial.name, revision=visit["revision"], do="sign", values=values)
        assert signed.get("visit", {}).get("signature", {}).get("status") == "signed", signed
    folder = trial.parent.rename(work / "Zoë" / "février")
    record = {path: path.read_bytes() for path in folder.glob("gaitmark/signed/*/*")}
    assert any(path.name == "report.html" and "Ødegård".encode() in content for path, content in record.items())
    with review_of(folder / trial.name, work) as ask:
        visit = ask("visit", file=trial.name)["visit"]
        assert visit["signature"]["status"] == "signed", visit["signature"]
        draft = ask("step", file=trial.name, revision=visit["revision"], do="details", values={"comment": "Später"})
        assert draft["visit"]["signature"]["differences"] == ["The comment is another."], draft
    assert {path: path.read_bytes() for path in folder.glob("gaitmark/signed/*/*")} == record
    assert rows(folder / "gaitmark" / "visits.csv")[0]["comment"] == "Später"


def no_package_of_the_user(work: Path) -> None:
    os.environ.update(APPDATA=str(work))
    own = work / "Python" / f"Python{sys.version_info[0]}{sys.version_info[1]}" / "site-packages"
    own.mkdir(parents=True)
    (own / "of_the_user.py").touch()
    assert "No module named" in run([sys.executable, "-c", "import of_the_user"], work, status=1)


def main() -> None:
    checks = (
        the_demo,
        a_folder_with_two_jobs,
        an_in_place_write_onto_a_file_that_is_held_open,
        a_button_press_through_the_relay,
        signing_a_visit_and_opening_it_after_a_rename,
        no_package_of_the_user,
    )
    failed = 0
    for check in checks:
        name = check.__name__.replace("_", " ")
        try:
            check(Path(tempfile.mkdtemp(prefix="données ", dir=UNZIPPED.parent)))
            print(f"passed: {name}", flush=True)
        except Exception:
            failed += 1
            print(f"FAILED: {name}", flush=True)
            sys.excepthook(*sys.exc_info())
    print(f"{len(checks) - failed} passed, {failed} failed")
    sys.exit(failed)


if __name__ == "__main__":
    main()
