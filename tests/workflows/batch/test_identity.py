"""Edits, tables and results belong to recordings, and not to names or paths."""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark import Edit
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.errors import InputError, UsageError
from gaitmark.review.open_run import OpenRun
from gaitmark.signals.filters import butterworth
from helpers import (
    as_stored,
    column,
    cropped,
    edit_events,
    later,
    outputs,
    read_csv,
    record,
    run_here,
    update_here,
    walk,
)
from review_helpers import change, move_a_contact
from text_formats import put, trc_text

HEADER = "file,subject,side,event,action,time_s,from_s,value\n"


@pytest.fixture
def anna(tmp_path):
    """A run on two walks, with no report."""
    record(tmp_path / "in", {f"{seed}.c3d": walk(seed=seed).trial for seed in (1, 2)})
    run_here([tmp_path / "in"], tmp_path / "out", report=False)
    return tmp_path / "in", tmp_path / "out"


def manual(out):
    return [(row["file"], float(row["time_s"])) for row in read_csv(out / "events.csv") if row["source"] == "manual"]


def codes(out):
    return column(out / "notices.csv", "needs_answer", "code")


@pytest.mark.parametrize(("first_frame", "shift_s"), [(101, 0.0), (1, -1.0)])
def test_an_edit_follows_a_recording_that_is_renamed_moved_and_cropped(anna, first_frame, shift_s):
    trials, out = anna
    time_s = move_a_contact(out, "1.c3d", which=2)
    change(out, "1.c3d", Edit("condition", value="AFO"))
    (trials / "1.c3d").unlink()
    create_c3d(trials / "new/x.c3d", replace(cropped(walk(seed=1).trial, 100, -50), first_frame=first_frame))
    run_here([trials], out, report=False, resume=True)
    assert manual(out) == [("new/x.c3d", pytest.approx(time_s + shift_s, abs=1e-4))]
    assert column(out / "trials.csv", "condition") == {"2.c3d": "", "new/x.c3d": "AFO"}
    result = gaitmark.analyse(gaitmark.read_c3d(trials / "new/x.c3d"), edits=gaitmark.read_edits(out))
    assert [event.source for event in result.events].count("manual") == 1


def test_the_next_patient_gets_no_edit_and_the_reviewed_results_are_kept(anna):
    trials, out = anna
    move_a_contact(out, "1.c3d")
    for edit in (Edit("person", value="Anna"), Edit("include", value="no"), Edit("reviewed", value="yes")):
        change(out, "1.c3d", edit)
    update_here(out)
    before = outputs(out)
    record(trials, {f"{n}.c3d": walk(seed=10 + n).trial for n in (1, 2)})
    with pytest.raises(InputError, match="now another recording"):
        OpenRun(out).result(("1.c3d", 0))
    with pytest.raises(UsageError, match="results stay as they are"):
        update_here(out)
    assert outputs(out) == before
    totals = run_here([trials], out, report=False, resume=True)
    assert not manual(out) and "Anna" not in (out / "trials.csv").read_text() and not totals.attention
    assert codes(out) == {"edits_of_others": "no"} and not any(line["reviewed"] for line in OpenRun(out).lines())
    (kept,) = (out / ".gaitmark" / "earlier").iterdir()
    assert {name: (kept / name).read_bytes() for name in before} == before and kept.name in totals.kept[-1]


def test_a_typed_edit_stays_with_the_recording_that_it_was_first_applied_to(anna):
    trials, out = anna
    (out / "edits.csv").write_text(f"{HEADER}1.c3d,,,,person,,,Anna\n")
    run_here([trials], out, report=False)
    (trials / "1.c3d").rename(trials / "3.c3d")
    create_c3d(trials / "1.c3d", walk(seed=7).trial)
    run_here([trials], out, report=False)
    assert [name for name, person in column(out / "trials.csv", "person").items() if person == "Anna"] == ["3.c3d"]
    (trials / "3.c3d").unlink()
    run_here([trials], out, report=False)
    assert "Anna" not in (out / "trials.csv").read_text() and codes(out)["edits_of_namesake"] == "yes"


def test_a_row_that_is_copied_for_another_file_goes_by_its_name(anna):
    trials, out = anna
    change(out, "1.c3d", Edit("include", value="no"))
    (out / "edits.csv").write_text((out / "edits.csv").read_text().replace("1.c3d", "2.c3d"))
    run_here([trials], out, report=False)
    assert column(out / "trials.csv", "include") == {"1.c3d": "yes", "2.c3d": "no"}


def test_the_trial_table_of_one_patient_does_not_name_the_next(anna, tmp_path):
    trials, out = anna
    (tmp_path / "t.csv").write_text((out / "trials.csv").read_text().replace("Simulated", "Anna"))
    run_here([trials], out, report=False, trials=tmp_path / "t.csv")
    assert set(column(out / "trials.csv", "person").values()) == {"Anna"}
    record(trials, {f"{n}.c3d": walk(seed=10 + n).trial for n in (1, 2)})
    run_here([trials], out, report=False, trials=tmp_path / "t.csv")
    assert "Anna" not in (out / "trials.csv").read_text() and codes(out)["row_of_other_recording"] == "yes"


@pytest.mark.slow
@pytest.mark.parametrize("next_patient", [False, True])
def test_a_run_that_was_archived_with_its_recordings_is_updated_from_those(anna, tmp_path, next_patient):
    before = outputs(anna[1])
    for folder in anna:
        shutil.move(folder, tmp_path / "archive" / folder.name)
    record(anna[0], {f"{n}.c3d": walk(seed=10 + n).trial for n in (1, 2) if next_patient})
    assert OpenRun(tmp_path / "archive/out").result(("1.c3d", 0)).events
    assert update_here(tmp_path / "archive/out").kept == [] and outputs(tmp_path / "archive/out") == before


def test_resume_sees_a_new_recording_of_the_same_size_and_time_and_a_new_patient_file(tmp_path):
    for visit, stretch in (("pre", 1.0), ("post", 1.04)):
        trial = walk(seed=len(visit)).trial
        markers = {role: track * stretch for role, track in trial.markers.items()}
        create_c3d(tmp_path / "in/P7" / visit / "w.c3d", replace(trial, markers=markers))
    run_here([tmp_path / "in"], tmp_path / "out", report=False)
    (tmp_path / "in/P7/P7.Patient.enf").write_text("[Node Information]\n")
    status = (path := tmp_path / "in/P7/post/w.c3d").stat()
    create_c3d(path, replace(trial, markers={role: track * 1.03 for role, track in trial.markers.items()}))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert path.stat().st_size == status.st_size
    for out in ("out", "fresh"):
        run_here([tmp_path / "in"], tmp_path / out, report=False, resume=True)
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert set(column(tmp_path / "out/trials.csv", "person").values()) == {"Simulated"}


def test_an_export_and_a_filtered_twin_count_once_and_the_user_is_told_which(tmp_path):
    trial = walk(plates=2).trial
    smooth = replace(trial, markers={role: butterworth(track, 100, 6) for role, track in trial.markers.items()})
    once = run_here([record(tmp_path / "in", {"unsmoothed.c3d": trial})], tmp_path / "out").counted_strides
    put(record(tmp_path / "in", {"f.c3d": smooth}) / "t.trc", trc_text(trial))
    assert run_here([tmp_path / "in"], tmp_path / "out", formats="all").counted_strides == once
    messages = column(tmp_path / "out/files.csv", "message")
    assert "It is the filtered twin of unsmoothed.c3d, which is counted instead." in messages["f.c3d"]
    assert "It is the same recording as unsmoothed.c3d" in messages["t.trc"]


@pytest.mark.slow
@pytest.mark.parametrize("how", ["page", "copy on the page", "own table", "written table"])
def test_a_walk_that_is_left_out_does_not_return_as_its_copy(anna, tmp_path, how):
    trials, out = anna
    shutil.copy(trials / "1.c3d", trials / "1 - Copy.c3d")
    run_here([trials], out, report=False)
    rows = (out / "trials.csv").read_text().splitlines()
    written = "\n".join(row.replace(",yes,", ",no,") if row.startswith("1.c3d") else row for row in rows)
    (table := tmp_path / "t.csv").write_text(written if how == "written table" else "file,include\n1.c3d,no")
    if "page" in how:
        change(out, "1.c3d" if how == "page" else "1 - Copy.c3d", Edit("include", value="no"))
    run_here([trials], out, report=False, trials=table if "table" in how else None)
    assert [name for name, count in column(out / "files.csv", "counted_strides").items() if int(count)] == ["2.c3d"]


def test_theias_folder_for_each_trial_is_one_visit(tmp_path):
    names = {f"P01/barefoot/{n:03}/pose_filt_0.c3d": replace(walk(seed=n).trial, subject="") for n in (1, 2)}
    run_here([record(tmp_path / "in", names)], tmp_path / "out", report=False)
    rows = read_csv(tmp_path / "out/trials.csv")
    assert {(row["person"], row["visit"], row["condition"]) for row in rows} == {("in/P01", "P01", "barefoot")}


def test_an_edits_file_beside_the_recordings_hides_none_of_them(tmp_path):
    lab = record(tmp_path / "lab", {"c3d/1.c3d": walk(seed=1).trial, "new/2.c3d": walk(seed=2).trial})
    (lab / "edits.csv").write_text(HEADER)
    run_here([lab], tmp_path / "out", report=False, edits=lab / "edits.csv")
    move_a_contact(tmp_path / "out", "new/2.c3d")
    assert not (lab / ".gaitmark").exists()
    (lab / ".gaitmark").mkdir()  # As release 0.2 left it.
    assert update_here(tmp_path / "out").files == {"ok": 2} and len(manual(tmp_path / "out")) == 1


def left_contacts(path):
    return [
        round(e.time_s, 3) for e in gaitmark.read_c3d(path).events if (e.side, e.kind) == ("left", "initial_contact")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("then", ["update", "another folder", "a hand in Nexus"])
def test_removing_a_double_click_in_place_never_takes_the_true_event(tmp_path, then):
    clicked = as_stored(walk().events)
    true = [e for e in clicked if (e.side, e.kind) == ("left", "initial_contact")][1]
    trials = record(
        tmp_path / "in", {"w.c3d": replace(walk().trial, events=(*clicked, replace(true, time_s=true.time_s + 0.05)))}
    )
    out, options, labs = tmp_path / "out", {"write": "in-place", "keep_existing": True}, left_contacts(trials / "w.c3d")
    run_here([trials], out, report=False, **options)
    change(out, "w.c3d", Edit("remove", true.side, true.kind, true.time_s + 0.05))
    update_here(out)
    assert (once := left_contacts(trials / "w.c3d")) == labs[:2] + labs[3:]
    if then == "a hand in Nexus":
        edit_events(trials / "w.c3d", lambda rows: [*rows[:-1], later(rows[-1], 0.03)])
    last_s = max(event.time_s for event in gaitmark.read_c3d(trials / "w.c3d").events)
    run_here([trials], out if then != "another folder" else tmp_path / "b", edits=out / "edits.csv", **options)
    assert left_contacts(trials / "w.c3d")[:3] == once[:3]
    change(out, "w.c3d", "undo")
    update_here(out)
    assert left_contacts(trials / "w.c3d")[:4] == labs[:4]
    assert max(event.time_s for event in gaitmark.read_c3d(trials / "w.c3d").events) == pytest.approx(last_s)


def test_python_the_page_and_a_batch_agree_also_with_a_mass_stated_for_one_trial(tmp_path):
    profile = gaitmark.load_profile().with_plates(threshold="body_weight")
    trials = record(
        tmp_path / "in", {f"{n}.c3d": replace(walk(seed=n, plates=2).trial, body_mass_kg=None) for n in (1, 2)}
    )
    out = tmp_path / "out"
    run_here([trials], out, profile=profile, report=False)
    move_a_contact(out, "1.c3d")
    update_here(out)
    by_python = gaitmark.analyse_session(
        [gaitmark.read_c3d(p) for p in sorted(trials.iterdir())], profile, edits=gaitmark.read_edits(out)
    )
    rows = read_csv(out / "events.csv")
    assert [(r["person"], r["visit"]) for r in gaitmark.to_rows(by_python, "events")] == [
        (r["person"], r["visit"]) for r in rows
    ]
    assert np.allclose([e.time_s for r in by_python for e in r.events], [float(r["time_s"]) for r in rows], atol=1e-5)
    (tmp_path / "t.csv").write_text("file,mass_kg\n1.c3d,70\n")
    for _ in range(2):
        run_here([trials], out, profile=profile, report=False, trials=tmp_path / "t.csv", resume=True)
        assert "mass_unknown" not in codes(out)
    on_the_page = [event.time_s for name in ("1.c3d", "2.c3d") for event in OpenRun(out).result((name, 0)).events]
    assert np.allclose(on_the_page, [float(row["time_s"]) for row in read_csv(out / "events.csv")], atol=1e-5)
