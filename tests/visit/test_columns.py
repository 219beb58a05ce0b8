"""The tables' columns are listed by name, and only ever added to."""

import json

import pytest

from gaitmark.gait.strides import PARAMETERS
from gaitmark.visit.columns import STATISTICS, STRIDE_COLUMNS, SUMMARY_COLUMNS, TABLES
from helpers import ROOT

RELEASED = json.loads((ROOT / "tests" / "release" / "columns-0.3.0.json").read_text())


@pytest.mark.parametrize("table", RELEASED)
def test_the_released_columns_stand_first_and_in_their_order(table):
    released = RELEASED[table].split(",")
    assert list(TABLES[table][: len(released)]) == released


@pytest.mark.parametrize("name", PARAMETERS)
def test_each_parameter_has_its_columns(name):
    assert name in STRIDE_COLUMNS and {f"{name}_{each}" for each in STATISTICS} <= set(SUMMARY_COLUMNS)
