"""What is said once, what needs an answer, and how it is answered."""

import ast
import copy
import re
from dataclasses import replace
from string import Formatter

import numpy as np
import pytest

import gaitmark
from gaitmark import notice_kinds, quality
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.questions import anchor_of
from gaitmark.notice_kinds import NOTICE_KINDS
from gaitmark.notices import Notice, notice
from gaitmark.review.open_run import OpenRun
from gaitmark.study.grouping import Grouping
from gaitmark.workflows.shared import records
from helpers import LEFT_FOOT, ROOT, cli, column, in_shoes, read_csv, record, run_here, walk, with_gap


def hidden_at_contacts(seed, how_many):
    walked = walk(seed=seed)
    contacts = [e.time_s for e in walked.events if (e.side, e.kind) == ("left", "initial_contact")]
    trial = walked.trial
    for time_s in contacts[1:][:how_many]:
        trial = with_gap(trial, LEFT_FOOT, time_s - 0.04, time_s + 0.04)
    return trial


def clipped(trial, numbers):
    plates = (replace(p, force_n=np.clip(p.force_n, -400, 400)) if p.number in numbers else p for p in trial.plates)
    return replace(trial, plates=tuple(plates))


def notices(tmp_path, trials=None, **options):
    folder = record(tmp_path / "in", trials) if trials else tmp_path / "in"
    totals = run_here([folder], tmp_path / "out", write="none", **options)
    return read_csv(tmp_path / "out" / "notices.csv"), totals


def two_placements():
    return {"1.c3d": walk(seed=1).trial, "2.c3d": walk(seed=2).trial, "3.c3d": in_shoes(walk(seed=3).trial)}


@pytest.mark.parametrize("code", NOTICE_KINDS)
def test_each_reader_gets_words_that_they_can_act_on_and_the_manual_lists_the_code(code):
    kind = NOTICE_KINDS[code]
    fields = Formatter().parse(kind.text + kind.remedy + kind.on_the_page)
    said = notice(code, **{name: 1.0 if form else "x" for _, name, form, _ in fields if name})
    assert said.worded("terminal") == said and said.startswith(said.worded("report"))
    assert not re.search(r"--\w|`|into your profile|\.csv", said.worded("report")) and "--" not in said.worded("page")
    assert Notice.of(said.stored).stored == copy.deepcopy(said).stored == said.stored
    is_answerable = kind.asks and code != "other" and code not in notice_kinds._OF_THE_BUTTON
    assert not is_answerable or f"`{code}`" in (ROOT / "docs" / "notices.md").read_text("utf-8")


def test_a_doubt_needs_an_answer_only_if_it_could_move_the_conditions_mean():
    doubted = hidden_at_contacts(1, 9)
    assert gaitmark.analyse(doubted).attention.events
    among_others, *_ = gaitmark.analyse_session([doubted, walk(seed=2).trial, walk(seed=3).trial])
    assert among_others.doubtful and not among_others.attention
    assert all(r.attention for r in gaitmark.analyse_session([hidden_at_contacts(seed, 9) for seed in (1, 2, 3)]))
    assert not gaitmark.analyse(hidden_at_contacts(1, 1)).attention


@pytest.mark.parametrize(("faulty", "needs_answer"), [((1,), "no"), ((1, 2), "yes")])
def test_a_faulty_plate_is_said_once_and_asks_only_if_no_plate_is_left(tmp_path, faulty, needs_answer):
    rows, totals = notices(tmp_path, {f"{s}.c3d": clipped(walk(seed=s, plates=2).trial, faulty) for s in (1, 2, 3)})
    assert [(r["code"], r["file"], r["needs_answer"]) for r in rows] == [("plate_faulty", "", needs_answer)]
    for text in (rows[0]["text"], *column(tmp_path / "out" / "files.csv", "message").values()):
        assert all(f"Plate {number} gives no events" in text for number in faulty)
    assert bool(totals.attention) == (needs_answer == "yes")
    assert (tmp_path / "out" / "report.html").read_text("utf-8").count("Plate 1 gives no events") == 1


def test_an_answer_holds_for_the_visit_until_the_facts_change(tmp_path):
    (row,), totals = notices(tmp_path, two_placements())
    assert (row["code"], row["needs_answer"], row["answered_by"]) == ("markers_moved", "yes", "") and totals.attention
    page, trial = OpenRun(tmp_path / "out"), ("2.c3d", 0)
    page.change(trial, page.history(trial)["revision"], Edit("answer", value="markers_moved"))
    assert [line["warnings"] for line in page.lines()] == [0, 0, 0] and not page.result(("1.c3d", 0)).attention
    (row,), totals = notices(tmp_path, resume=True)
    assert row["answered_by"] and not totals.attention
    assert "Nothing is flagged" in (tmp_path / "out" / "report.html").read_text("utf-8")
    (row,), totals = notices(tmp_path, {"4.c3d": in_shoes(walk(seed=4).trial)})
    assert not row["answered_by"] and totals.attention


def test_a_reviewed_trial_asks_nothing_until_the_mark_is_taken_back(tmp_path):
    assert notices(tmp_path, {"1.c3d": hidden_at_contacts(1, 9)})[1].attention.events
    page, trial = OpenRun(tmp_path / "out"), ("1.c3d", 0)
    for value in ("yes", "no"):
        page.change(trial, page.history(trial)["revision"], Edit("reviewed", value=value))
        assert bool(page.result(trial).attention) == bool(notices(tmp_path)[1].attention) == (value == "no")


def test_questions_about_the_run_and_about_a_failed_file_can_be_answered_by_hand(tmp_path):
    record(tmp_path / "in", {"1.c3d": walk().trial})
    (tmp_path / "in" / "2.c3d").write_bytes(b"")
    (tmp_path / "t.csv").write_text("file,age_years\n1.c3d,9\ngone.c3d,9\n")
    assert notices(tmp_path)[1].attention.failed_files == 1
    (tmp_path / "out" / "edits.csv").write_text(
        "file,side,event,action,time_s,value,login\n*,,,answer,,rows_unused,jo\n2.c3d,,,answer,,file_failed,al\n"
    )
    totals = run_here([tmp_path / "in"], tmp_path / "out", write="none", trials=tmp_path / "t.csv")
    found = {row["code"]: row["answered_by"] for row in read_csv(tmp_path / "out" / "notices.csv")}
    assert found == {"rows_unused": "jo", "file_failed": "al"} and not totals.attention


@pytest.mark.slow
def test_the_terminal_prints_what_waits_once_and_how_to_answer(tmp_path):
    printed = cli("run", record(tmp_path / "in", two_placements()), "-o", tmp_path / "out", "--jobs", 1)
    assert printed.count("markers sit differently") == 1 and "--trials" in printed and "gaitmark review" in printed
    assert "--trials" not in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_an_anonymous_run_keeps_its_own_words_and_no_value_that_was_typed(tmp_path):
    trials = {f"ann/pre/{name}": trial for name, trial in two_placements().items()}
    trials |= {"ann/pre/do not use/5.c3d": walk(seed=5).trial}
    record(tmp_path / "in", trials)
    (tmp_path / "t.csv").write_text("file,age_years\nann,9\ns jones,11\n")
    run_here([tmp_path / "in"], tmp_path / "out", anonymous=True, trials=tmp_path / "t.csv")
    texts = {row["code"]: row["text"] for row in read_csv(tmp_path / "out" / "notices.csv")}
    assert "1 row(s) fit no trial" in texts["rows_unused"] and "markers sit differently" in texts["markers_moved"]
    assert texts["folder_left_out"].endswith("'[withheld]'.")
    assert not any(b"jones" in path.read_bytes() for path in (tmp_path / "out").glob("[a-z]*.*"))


@pytest.mark.parametrize(
    ("folders", "visits"),
    [
        (("post 2024-06-01", "pre"), {"pre": "visit 1", "post 2024-06-01": "visit 2"}),
        (("a", "b"), {"a": "visit 1 (order unknown)", "b": "visit 2 (order unknown)"}),
    ],
)
def test_an_anonymous_run_numbers_visits_in_order_or_says_that_it_cannot(tmp_path, folders, visits):
    trials = {f"Simulated/{name}/1.c3d": walk(seed=seed).trial for seed, name in enumerate(folders, start=1)}
    run_here([record(tmp_path / "in", trials)], tmp_path / "out", anonymous=True, key=tmp_path / "key.csv")
    rows = [row for row in read_csv(tmp_path / "key.csv") if row["kind"] == "visit"]
    assert {row["stands_for"].rpartition("/")[2]: row["pseudonym"] for row in rows} == visits


def test_a_stored_record_keeps_its_notices_and_reads_the_bare_texts_of_earlier_releases(tmp_path):
    said = notice("duplicate_trial", file="a.c3d")
    records.save(tmp_path / "r.json", Grouping(notes=(said,)))
    assert records.load(tmp_path / "r.json", Grouping).notes[0].stored == said.stored
    (tmp_path / "r.json").write_text('{"warnings": ["Ask Anna {now}."]}')
    (old,) = records.load(tmp_path / "r.json", Grouping).warnings
    assert old == "Ask Anna {now}." and old.is_waiting and old.anonymous({}) == "[withheld]"


@pytest.mark.parametrize(
    ("named", "status", "waiting"),
    [
        ("b/1.c3d", "left_out", set()),
        ("1.c3d", "failed", {"file_failed"}),
        ("typo.c3d", "failed", {"file_failed", "edits_unused"}),
    ],
)
def test_leaving_out_applies_to_the_file_that_is_named_and_asks_if_there_is_none(tmp_path, named, status, waiting):
    record(tmp_path / "in", {"1.c3d": walk().trial})
    (tmp_path / "in" / "b").mkdir()
    (tmp_path / "in" / "b" / "1.c3d").write_bytes(b"")
    (tmp_path / "e.csv").write_text(f"file,side,event,action,time_s,value\n{named},,,include,,no\n")
    rows, _ = notices(tmp_path, edits=tmp_path / "e.csv")
    assert column(tmp_path / "out" / "files.csv", "status")["b/1.c3d"] == status
    assert {row["code"] for row in rows if row["needs_answer"] == "yes"} == waiting


def test_an_answer_outlives_a_change_of_words(monkeypatch):
    trial = hidden_at_contacts(1, 9)
    asked = gaitmark.analyse(trial).notices
    assert any(each.is_waiting for each in asked)
    monkeypatch.setattr(quality, "explain", lambda flags: "other words")
    reworded = gaitmark.analyse(trial, edits=[Edit("reviewed", anchor=anchor_of(asked))]).notices
    assert all("other words" in each and not each.is_waiting for each in reworded if each.concerns == "event")
    assert any(
        each.is_waiting
        for each in gaitmark.analyse(
            hidden_at_contacts(2, 9), edits=[Edit("reviewed", anchor=anchor_of(asked))]
        ).notices
    )


def test_every_question_in_words_gives_its_facts():
    """Those of the button are left out, since nothing answers them."""
    answerable = {code for code, kind in NOTICE_KINDS.items() if kind.asks} - set(notice_kinds._OF_THE_BUTTON)
    calls = [
        node
        for path in (ROOT / "core").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "notice"
        if getattr(node.args[0], "value", None) in answerable
        if any(keyword.arg in notice_kinds.IN_WORDS for keyword in node.keywords)
    ]
    assert len(calls) > 20
    assert [ast.unparse(call) for call in calls if len(call.args) < 2] == []
