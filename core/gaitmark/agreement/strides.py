"""Whether two methods give different parameters for the same strides, as Gomez-Perez et al. 2021 tested it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Final

import numpy as np

from gaitmark.agreement.comparison import holm
from gaitmark.agreement.matching import swing_middles
from gaitmark.agreement.statistics import mean_over_people, person_means, signed_rank
from gaitmark.containers import grouped
from gaitmark.events import SIDES, Side
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.strides import measure_strides
from gaitmark.signals.motion import Motion

TESTED_PARAMETERS: Final = (
    "stride_length_m", "stride_time_s", "speed_m_s", "first_double_support_pct", "single_support_pct", "foot_off_pct",
)  # fmt: skip
PARAMETER_TEST_COLUMNS: Final = (
    "parameter", "method", "against", "strides", "people", "difference", "difference_low", "difference_high", "z",
    "p", "p_holm",
)  # fmt: skip
REFERENCE: Final = "reference"
"""The name under which the reference's own strides are compared with the methods'."""


@dataclass(frozen=True, slots=True)
class MeasuredStride:
    """One stride as one method measures it."""

    method: str
    person: str
    stride: tuple[str, str, Side, int]
    """The file, the walker, the foot and the number of its swing. These are the same for every method."""
    values: tuple[float | None, ...]
    """The values of `TESTED_PARAMETERS`."""


def measured_strides(method: str, file: str, cycles: Sequence[GaitCycle], motion: Motion) -> Iterator[MeasuredStride]:
    """A method's strides that would count in a patient's means. Their `person` is still empty."""
    middles = {side: swing_middles(motion, side) for side in SIDES}
    for cycle, stride in zip(cycles, measure_strides(cycles, motion)):
        first, last = (bisect_left(middles[cycle.side], event.time_s) for event in (cycle.start, cycle.end))
        if stride.counted and last == first + 1:
            values = tuple(getattr(stride, name) for name in TESTED_PARAMETERS)
            yield MeasuredStride(method, "", (file, motion.trial.subject, cycle.side, first), values)


def parameter_test_table(strides: Sequence[MeasuredStride]) -> list[dict[str, Any]]:
    """For each parameter and pair of methods, the mean difference and Wilcoxon's signed-rank test.

    Unlike the paper, the test takes one mean difference for each person, because a person's strides are not
    independent. Holm's correction is over the pairs of one parameter.
    """
    owners = {each.stride: each.person for each in strides}
    numbers = {stride: number for number, stride in enumerate(owners)}
    people = np.unique(list(owners.values()), return_inverse=True)[1]
    values = {}
    for method, own in grouped(strides, lambda each: each.method).items():
        values[method] = np.full((len(numbers), len(TESTED_PARAMETERS)), np.nan)
        values[method][[numbers[each.stride] for each in own]] = np.array([each.values for each in own], dtype=float)
    table = []
    for at, parameter in enumerate(TESTED_PARAMETERS):
        rows: list[dict[str, Any]] = []
        for method, against in combinations(sorted(values, key=lambda name: name == REFERENCE), 2):
            differences = values[method][:, at] - values[against][:, at]
            if count := int(np.isfinite(differences).sum()):
                means, mean = person_means(differences, people), mean_over_people(differences, people)
                figures = (count, len(means), mean.value, mean.low, mean.high, *signed_rank(means), np.nan)
                rows.append(dict(zip(PARAMETER_TEST_COLUMNS, (parameter, method, against, *figures))))
        tested = [row for row in rows if np.isfinite(row["p"])]
        for row, corrected in zip(tested, holm(np.array([row["p"] for row in tested]))):
            row["p_holm"] = corrected
        table += rows
    return table
