"""Every module, name and argument of release 0.1.0, which `api-0.1.0.txt` lists, still works."""

import dataclasses
import inspect
import re
from configparser import ConfigParser
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import gaitmark
from gaitmark.aliases import MOVED
from helpers import ROOT, read_csv, walk

RELEASED = {
    block.split()[0]: block.split()[1:]
    for block in re.split(r"\n(?=\S)", Path(__file__).with_name("api-0.1.0.txt").read_text())
}


@pytest.mark.slow
@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_has_its_names_and_takes_its_arguments(module):
    try:
        imported = import_module(module)
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        pytest.skip("the extra train is not installed")
    for line in RELEASED[module]:
        name, has_arguments, listed = line.removesuffix(")").partition("(")
        found = reduce(getattr, name.split("."), imported)
        if not has_arguments:
            continue
        now = inspect.signature(found)
        now = now.replace(parameters=[each for each in now.parameters.values() if each.name != "self"])
        arguments = [each for each in listed.split(",") if each]
        by_position = [each.rstrip("?") for each in arguments[: [*arguments, "*"].index("*")]]
        assert list(now.parameters)[: len(by_position)] == by_position, name
        now.bind(*by_position, **{each.rstrip("?"): None for each in arguments[len(by_position) + 1 :]})
        now.bind(**{each: None for each in arguments if each != "*" and not each.endswith("?")})
        if dataclasses.is_dataclass(found):
            assert set(by_position) <= {field.name for field in dataclasses.fields(found)}, name


def test_an_old_name_is_the_very_object_of_today():
    from gaitmark.workflows.analyse import conclude

    from gaitmark.analysis.finish import finish_analysis

    assert conclude is finish_analysis
    everything = {}
    exec("from gaitmark.workflows.analyse import *", everything)
    assert everything["conclude"] is finish_analysis and "observe" in everything
    with pytest.raises(ImportError):
        from gaitmark.workflows.analyse import no_such_name  # noqa: F401


@pytest.mark.parametrize("old", MOVED)
def test_each_line_of_the_table_leads_to_its_new_home(old):
    module, _, name = old.partition(":")
    home, _, new_name = MOVED[old].partition(":")
    if name:
        assert getattr(import_module(f"gaitmark.{module}"), name) is getattr(
            import_module(f"gaitmark.{home}"), new_name
        )
    else:
        assert import_module(f"gaitmark.{module}") and import_module(f"gaitmark.{home}")


def test_every_package_is_installed():
    settings = ConfigParser()
    settings.read(ROOT / "setup.cfg")
    folders = {".".join(path.parent.relative_to(ROOT / "core").parts) for path in (ROOT / "core").rglob("__init__.py")}
    assert folders <= set(settings["options"]["packages"].split())


@pytest.mark.parametrize(("mixed", "records"), [(False, 1), (True, 2)])
def test_a_report_is_still_written_from_cards(tmp_path, mixed, records):
    from gaitmark.report.card import Card, Doubt, card_of
    from gaitmark.report.pages import ReportWriter

    card = card_of("a.c3d", gaitmark.analyse(walk().trial))
    by_hand = Card("b.c3d", "Anna", 1, (Doubt(7, "left IC", "it is odd"),), ("Look at it.",), card.strides)
    report = ReportWriter(tmp_path / "report.html", gaitmark.Profile(), None, 2)
    report.add_session("pre", "Anna", [card, by_hand], mixed=mixed)
    report.close()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('<section class="record"') == records
    assert all(text in page for text in ("b.c3d", "it is odd", "Look at it.", "Needs attention"))


def test_a_batch_is_still_run_step_by_step(walk_file, tmp_path):
    from gaitmark.workflows.batch_output import batch_output
    from gaitmark.workflows.file_tasks import Job
    from gaitmark.workflows.inputs import find_inputs

    job, (file,) = (
        Job(tmp_path / "out", gaitmark.Profile(), "", "copy", False, None, True, False),
        find_inputs([walk_file]),
    )
    assert len(job.survey(file)) == 1 and job.finish((file, [()])) is None
    with batch_output(job, 1) as output:
        output.add_folder(".", [file], {})
    assert len(read_csv(tmp_path / "out" / "events.csv")) == len(walk().events)
    assert {row["side"] for row in read_csv(tmp_path / "out" / "summary.csv")} == {"left", "right"}
