"""Each rule-based method's figures on 16 real walks from seven sources, with 87 reference events.

The figures are what the methods give, and no claim that they are good. If a change moves one on purpose, correct it
here, run benchmarks/published_methods.py again, and tell the users in the changelog.
"""

from functools import cache

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.matching import match
from gaitmark.detectors import METHODS, run_method
from gaitmark.events import KINDS
from gaitmark.signals.motion import prepare
from helpers import WALKS, needs_data

FILES = (
    "basel/s01/01", "basel/s03/01", "basel/s08/01", "basel/s13/01", "biomechzoo/s02/01", "biomechzoo/s03/02",
    "djs/s01/07", "msk-examples/s01/01", "sofamehack/s06/01", "sofamehack/s27/01", "sofamehack/s35/01",
    "sofamehack/s36/01", "vendor-samples/s01/01", "vendor-samples/s05/02", "vienna/s01/01", "vienna/s02/01",
)  # fmt: skip
# The number of events found. Then for contact and for foot off: the number matched, the mean error in ms, and the
# mean absolute error in ms.
FIGURES = {
    "zeni": (223, (43, -44.6, 44.6), (44, 7.6, 12.8)),
    "desailly": (228, (43, -40.1, 40.1), (44, 30.5, 30.7)),
    "oconnor": (225, (43, -5.4, 9.6), (44, 0.0, 14.8)),
    "ghoussayni": (228, (43, -10.3, 12.8), (44, -25.2, 25.3)),
    "ghoussayni-3d": (227, (43, -6.1, 10.8), (44, -1.1, 15.5)),
    "bruening": (228, (43, -30.8, 30.8), (44, -11.3, 15.1)),
    "bruening-3d": (227, (43, -12.2, 13.7), (44, -2.9, 15.6)),
    "hreljac": (225, (42, 17.5, 18.6), (44, 23.1, 23.5)),
    "hsue": (230, (43, -62.1, 62.1), (44, 23.1, 23.5)),
    "bonci": (227, (43, -12.2, 13.7), (44, -2.9, 15.6)),
    "gomez-perez": (228, (43, -4.6, 10.8), (44, -32.0, 32.0)),
    "gomez-perez-speed": (227, (43, -27.8, 27.8), (44, -15.9, 17.8)),
    "visscher": (228, (43, -9.6, 12.8), (44, -6.8, 15.6)),
}


@cache
def walks():
    reference = read_reference(WALKS / "reference.csv")
    names = [f"{file}.c3d" for file in FILES]
    return [(prepare(gaitmark.read_c3d(WALKS / name)), [row.event for row in reference[name]]) for name in names]


@needs_data
@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.rule_based])
def test_a_methods_figures_stay_as_they_are(method):
    count, pairs = 0, []
    for motion, reference in walks():
        found = run_method(method, motion, gaitmark.Profile())
        count += len(found)
        pairs += match(found, reference, 0.25)[0].items()
    assert count == FIGURES[method][0]
    for kind, figures in zip(KINDS, FIGURES[method][1:]):
        errors_ms = [1000 * (event.time_s - truth.time_s) for truth, event in pairs if truth.kind == kind]
        assert (len(errors_ms), np.mean(errors_ms), np.abs(errors_ms).mean()) == pytest.approx(figures, abs=0.2), kind
