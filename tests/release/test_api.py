"""Every module, name and argument of release 0.1.0, which `api-0.1.0.txt` lists, still works."""

import dataclasses
import inspect
import re
from configparser import ConfigParser
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from gaitmark.aliases import MOVED
from helpers import ROOT

RELEASED = {
    block.split()[0]: block.split()[1:]
    for block in re.split(r"\n(?=\S)", Path(__file__).with_name("api-0.1.0.txt").read_text())
}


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
