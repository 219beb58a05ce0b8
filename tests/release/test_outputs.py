"""The commands, flags, columns and output folders of the releases, against their own code."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import typer

import gaitmark
from gaitmark import quality
from gaitmark.analysis.edits import anchor_at
from gaitmark.cli.app import app
from gaitmark.review.actions import Review
from gaitmark.review.open_run import OpenRun
from gaitmark.signals.motion import prepare
from helpers import as_stored, cli, column, edit_events, later, outputs, read_csv, record, run_here, update_here, walk
from review_helpers import VisitPage, change

OPTIONS = {
    "": "--version",
    "demo": "-o --output",
    "run": "-o --output --site --method --no-plates --no-report --write --keep-existing --subject --jobs "
    "--resume --scheduler --timeout",
    "inspect": "--site",
    "methods": "--settings",
    "validate": "-o --output --reference --method --site --jobs --full",
    "calibrate": "-o --output --reference --method --site --fine-tune --steps --force --jobs",
    "train": "-o --output --recipe --from --reference --markers --width --steps --seed "
    "--validation-share --patience --resume --site --force",
    "site list": "",
    "site show": "",
    "site init": "--from --force",
    "site check": "--jobs",
    "nexus install": "--dir --site",
    "nexus run": "--mode --site --subject",
    "nexus check": "--site",
    "nexus restore": "--site",
}
FLAGS = (
    "near_gap marker_spike labels_repaired sides_swapped backwards substitute_marker low_confidence near_edge "
    "not_alternating plate_marker_disagree other_foot_pattern irregular no_double_support opposite_events_missing "
    "custom_label mixed_markers"
)


@pytest.mark.parametrize("name", OPTIONS)
def test_a_command_has_its_options(name):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    assert set(OPTIONS[name].split()) <= {option for parameter in command.params for option in parameter.opts}


def test_the_flags_are_still_known():
    assert set(FLAGS.split()) <= set(quality.FLAGS)


@pytest.mark.slow
def test_the_columns_stand_first_and_in_their_order(tmp_path):
    record(
        tmp_path / "in",
        {f"{seed}.c3d": replace(walk(seed=seed, plates=3).trial, subject=f"P{seed}") for seed in range(4)},
    )
    run_here([tmp_path / "in"], tmp_path / "out")
    cli("validate", tmp_path / "in", "-o", tmp_path / "out", "--method", "zeni,bonci,model")
    for name, header in json.loads(Path(__file__).with_name("columns-0.1.0.json").read_text()).items():
        assert (tmp_path / "out" / name).read_text("utf-8").startswith(header), name


@pytest.fixture
def old_run(released_gaitmark, tmp_path):
    """A folder of trials, and the output folder that the release wrote for it."""
    record(
        tmp_path / "in",
        {"a.c3d": walk(plates=2).trial, "sub/b.c3d": walk(seed=2).trial, "c.c3d": walk("standing").trial},
    )
    (tmp_path / "in" / "empty.c3d").write_bytes(b"")
    assert released_gaitmark("run", tmp_path / "in", "-o", tmp_path / "out", "--jobs", 1).returncode == 1
    assert "person" not in read_csv(tmp_path / "out" / "events.csv")[0]
    return tmp_path / "in", tmp_path / "out"


@pytest.mark.slow
def test_its_output_folder_is_resumed(old_run, tmp_path):
    assert run_here([old_run[0]], old_run[1], resume=True).kept == []
    run_here([old_run[0]], tmp_path / "fresh")
    assert outputs(old_run[1]) == outputs(tmp_path / "fresh")


@pytest.mark.slow
def test_what_was_changed_in_its_output_folder_is_kept(old_run):
    trials, out = old_run
    edit_events(out / "c3d" / "a.c3d", lambda rows: [later(rows[0], 0.01), *rows[1:]])
    for name in ("strides.csv", "summary.csv"):
        (out / name).write_bytes((out / name).read_bytes().replace(b"left", b"LEFT", 1))
    changed = {f"{name}.bak": outputs(out)[name] for name in ("c3d/a.c3d", "strides.csv", "summary.csv")}
    run_here([trials], out, resume=True, report=False)
    assert {name: content for name, content in outputs(out).items() if ".bak" in name} == changed
    assert "report.html" not in outputs(out)


@pytest.mark.slow
def test_a_folder_of_the_second_release_is_reviewed_and_resumed_and_keeps_its_columns(second_release, tmp_path):
    trials = record(tmp_path / "in", {"a.c3d": walk(plates=2).trial, "b.c3d": walk("out-and-back").trial})
    assert second_release("run", trials, "-o", tmp_path / "out", "--jobs", 1).returncode == 0
    headers = {path.name: path.read_text("utf-8").splitlines()[0] for path in (tmp_path / "out").glob("*.csv")}
    opened = OpenRun(tmp_path / "out")
    assert [len(opened.result((name, 0)).events) for name in ("a.c3d", "b.c3d")] == [
        len(walk().events),
        len(walk("out-and-back").events),
    ]
    assert run_here([trials], tmp_path / "out", resume=True).kept == []
    run_here([trials], tmp_path / "fresh")
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert all((tmp_path / "out" / name).read_text("utf-8").startswith(header) for name, header in headers.items())


@pytest.fixture
def reviewed_in_second_release(second_release, tmp_path):
    """Two walks that release 0.2.0 annotated in place, after edits as its page saved them. And the lab's files."""
    walks = {f"{n}.c3d": replace(walk(seed=n).trial, events=as_stored(walk(seed=n).events, 0.02)) for n in (1, 2)}
    trials, own, out = record(tmp_path / "in", walks), record(tmp_path / "own/in", walks), tmp_path / "out"
    event = walks["1.c3d"].events[5]
    anchor = anchor_at(prepare(walks["1.c3d"]), event.time_s)
    out.mkdir()
    (out / "edits.csv").write_text(
        "file,subject,side,event,action,time_s,from_s,value,anchor,login,edited_at,format_version\n"
        f"1.c3d,Simulated,{event.side},{event.kind},move,{event.time_s + 0.1},{event.time_s},,{anchor},kim,,1\n"
        "2.c3d,Simulated,,,condition,,,AFO,,kim,,1\n"
    )
    assert (
        second_release("run", trials, "-o", out, "--jobs", 1, "--write", "in-place", "--keep-existing").returncode == 0
    )
    return trials, own, out


@pytest.mark.slow
def test_its_edits_and_trial_table_still_apply_and_follow_a_renamed_recording(reviewed_in_second_release, tmp_path):
    trials, _, out = reviewed_in_second_release
    page, edits = OpenRun(out), (out / "edits.csv").read_bytes()
    assert not page.is_outdated and [line["condition"] for line in page.lines()] == ["", "AFO"]
    assert [event.source for event in page.result(("1.c3d", 0)).events].count("manual") == 1
    (tmp_path / "t.csv").write_text((out / "trials.csv").read_text().replace("Simulated", "Anna"))
    run_here([trials], out, trials=tmp_path / "t.csv", keep_existing=True)
    assert column(out / "trials.csv", "person") == {"1.c3d": "Anna", "2.c3d": "Anna"}
    (trials / "1.c3d").rename(trials / "3.c3d")
    assert run_here([trials], out, keep_existing=True).warnings == [] and (out / "edits.csv").read_bytes() == edits
    assert column(out / "events.csv", "file", "source")["manual"] == "3.c3d"


@pytest.mark.slow
def test_its_edit_can_be_undone_after_it_was_written_in_place(reviewed_in_second_release):
    trials, own, out = reviewed_in_second_release
    for _ in range(2):
        change(out, "1.c3d", "undo")
    update_here(out)
    assert gaitmark.read_c3d(trials / "1.c3d").events == gaitmark.read_c3d(own / "1.c3d").events


@pytest.mark.slow
def test_its_edits_do_not_go_to_the_next_patient(reviewed_in_second_release):
    trials, _, out = reviewed_in_second_release
    record(trials, {f"{n}.c3d": walk(seed=10 + n).trial for n in (1, 2)})
    for _ in range(2):
        run_here([trials], out)
        assert "AFO" not in (out / "trials.csv").read_text() and "manual" not in (out / "events.csv").read_text()
    assert "AFO" in next(out.glob(".gaitmark/earlier/*/summary.csv")).read_text()


@pytest.mark.slow
def test_its_visit_opens_on_the_page_and_is_signed_after_an_update(reviewed_in_second_release):
    _, _, out = reviewed_in_second_release
    review, before = Review(out, print), outputs(out)
    review._background.follow = lambda folder: None
    page = VisitPage(review)
    assert [each["name"] for each in page.visit["conditions"]] == ["", "AFO"] and outputs(out) == before
    assert "another version" in page.visit["signature"]["obstacle"]
    assert "earlier release" in update_here(out).kept[0]
    assert page.sign()["signature"]["status"] == "signed"
