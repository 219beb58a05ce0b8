"""What the tests of plain rows, advice and the audit share."""

import numpy as np

from gaitmark.adapters.tables.writing import cell
from gaitmark.agreement.scores import ReferenceEvent, Scored
from gaitmark.events import KINDS
from helpers import read_csv


def assert_rows_equal_file(rows, path):
    assert {type(value) for row in rows for value in row.values()} <= {str, int, float, bool, type(None)}
    written = [list(row.items()) for row in read_csv(path)]
    assert [[(name, cell(value)) for name, value in row.items()] for row in rows] == written, path.name


def scored(method, errors_ms, people=8, kinds=KINDS):
    """A method's answers to reference events that are dealt out among some people. Event N is at frame N."""
    truths = (
        (ReferenceEvent("a.c3d", f"p{at % people}", "left", kind, at / 100, at, "", "", "", ""), error)
        for kind in kinds
        for at, error in enumerate(errors_ms)
    )
    return [Scored(method, "", truth.kind, truth, float(error)) for truth, error in truths]


def noise(sd_ms, seed=0, count=40):
    return np.random.default_rng(seed).normal(0, sd_ms, count)
