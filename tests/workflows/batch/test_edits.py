"""`edits.csv`, as `run` and `validate` read it."""

import shutil

import pytest

import gaitmark
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.errors import UsageError
from helpers import cli, column, read_csv, run_here

HEADER = "file,subject,side,event,action,time_s,from_s,value"


@pytest.fixture
def moved_to(walk_file, tmp_path):
    """Runs the walk, writes an edit by hand that moves a left contact by 30 ms, and gives its new time."""
    run_here([walk_file.parent], tmp_path / "out", report=False)
    rows = read_csv(tmp_path / "out" / "events.csv")
    old = [float(row["time_s"]) for row in rows if (row["side"], row["event"]) == ("left", "initial_contact")][1]
    (tmp_path / "out" / "edits.csv").write_text(f"{HEADER}\nwalk.c3d,,left,initial_contact,move,{old + 0.03},{old},\n")
    return old + 0.03


def manual_times(out):
    return [float(row["time_s"]) for row in read_csv(out / "events.csv") if row["source"] == "manual"]


def left_contacts(path):
    events = gaitmark.read_c3d(path).events
    return [event.time_s for event in events if (event.side, event.kind) == ("left", "initial_contact")]


@pytest.mark.parametrize("options", [{}, {"resume": True}, {"profile": gaitmark.Profile(method="zeni")}])
def test_tables_report_and_copy_follow_an_edit_whatever_the_method(walk_file, moved_to, tmp_path, options):
    out = tmp_path / "out"
    written = (out / "edits.csv").read_bytes()
    run_here([walk_file.parent], out, **options)
    assert manual_times(out) == pytest.approx([moved_to], abs=1e-4)
    near = [time_s for time_s in left_contacts(out / "c3d" / "walk.c3d") if abs(time_s - moved_to) < 0.3]
    assert near == pytest.approx([moved_to], abs=1e-3)
    assert any("by hand" in page.read_text(encoding="utf-8") for page in out.rglob("*.html"))
    assert (out / "edits.csv").read_bytes() == written


def test_an_edit_that_is_taken_back_leaves_a_resumed_run(walk_file, moved_to, tmp_path):
    run_here([walk_file.parent], tmp_path / "out", resume=True, report=False)
    (tmp_path / "out" / "edits.csv").write_text(HEADER)
    run_here([walk_file.parent], tmp_path / "out", resume=True, report=False)
    assert manual_times(tmp_path / "out") == []


def test_running_in_place_twice_moves_the_event_once(walk_file, moved_to, tmp_path):
    for _ in range(2):
        run_here([walk_file.parent], tmp_path / "out", write="in-place", keep_existing=True, report=False)
        assert [t for t in left_contacts(walk_file) if abs(t - moved_to) < 0.3] == pytest.approx([moved_to], abs=1e-3)
        assert "not applied" not in column(tmp_path / "out" / "files.csv", "message")["walk.c3d"]


def test_a_file_that_a_german_excel_saved_is_read(walk_file, moved_to, tmp_path):
    edits = tmp_path / "out" / "edits.csv"
    text = edits.read_text().replace(",", ";").replace(".", ",").replace(",c3d", ".c3d")
    edits.write_bytes((text + "walk.c3d;;;;condition;;;Orthèse\n;;;;;;;\n").replace("\n", "\r\n").encode("cp1252"))
    run_here([walk_file.parent], tmp_path / "out", report=False)
    assert manual_times(tmp_path / "out") == pytest.approx([moved_to], abs=1e-4)
    assert column(tmp_path / "out" / "trials.csv", "condition") == {"walk.c3d": "Orthèse"}


@pytest.mark.slow
def test_an_edit_for_a_file_that_is_gone_is_kept_and_reported(walk_file, moved_to, tmp_path):
    shutil.move(walk_file, walk_file.with_name("renamed.c3d"))
    printed = cli("run", walk_file.parent, "-o", tmp_path / "out", "--no-report", "--jobs", 1)
    assert "They are kept, and not applied" in printed and manual_times(tmp_path / "out") == []
    assert len(gaitmark.read_edits(tmp_path / "out")) == 1


def test_a_trial_that_is_left_out_gives_no_mean(walk_file, moved_to, tmp_path):
    (tmp_path / "out" / "edits.csv").write_text(f"{HEADER}\nwalk.c3d,,,,include,,,no\n")
    run_here([walk_file.parent], tmp_path / "out", resume=True, report=False)
    assert not [row for row in read_csv(tmp_path / "out" / "summary.csv") if row["speed_m_s_mean"]]


@pytest.mark.slow
def test_reviewed_events_are_a_reference(walk_file, moved_to, tmp_path):
    (row,) = read_reference(tmp_path / "out")["walk.c3d"]
    assert (row.event.side, row.event.time_s) == ("left", pytest.approx(moved_to))
    cli("validate", walk_file.parent, "--reference", tmp_path / "out", "-o", tmp_path / "scores", "--jobs", 1)
    assert (tmp_path / "scores" / "validation.html").exists()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("walk.c3d,,left,initial_contact,mvoe,1,,", "Did you mean 'move'"),
        ("walk.c3d,,up,initial_contact,move,1,,", "left or right"),
        ("walk.c3d,,left,foot_off,add,soon,,", "seconds since frame 1"),
        ("walk.c3d,,left,foot_off,add,,,", "give its time_s"),
        (",,left,foot_off,add,1,,", "names no file"),
    ],
)
def test_a_wrong_row_is_refused_with_its_line(tmp_path, row, message):
    (tmp_path / "edits.csv").write_text(f"{HEADER}\n{row}\n")
    with pytest.raises(UsageError, match=f"line 2.*{message}"):
        gaitmark.read_edits(tmp_path)
