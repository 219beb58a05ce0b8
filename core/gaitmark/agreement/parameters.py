"""How errors in events carry into the parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from gaitmark.agreement.matching import whole_phases
from gaitmark.agreement.statistics import (
    icc_2_1,
    limits_of_agreement,
    mean_over_people,
    median_iqr_and_size,
    pearson,
    spearman,
)
from gaitmark.containers import grouped
from gaitmark.events import IC, SAME_EVENT_S, SIDES, Event
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.strides import PARAMETERS, measure_strides
from gaitmark.signals.motion import Motion

BONCI_PARAMETERS: Final = ("stride_time_s", "stride_length_m", "speed_m_s", "stance_time_s", "swing_time_s")
STRIDE_ERROR_COLUMNS: Final = (
    "parameter", "method", "context", "count", "median_error", "iqr", "median_absolute_error", "median_error_pct",
    "iqr_pct", "median_absolute_error_pct",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Pair:
    """A parameter of one stride, measured once from the reference events and once from a method's."""

    method: str
    person: str
    parameter: str
    reference: float
    detected: float
    context: str = ""


def parameter_pairs(
    method: str, cycles: Sequence[GaitCycle], reference: Sequence[Event], matches: Mapping[Event, Event], motion: Motion
) -> Iterator[Pair]:
    """Both values of each parameter, wherever the reference has its events and the method found them."""
    near = {truth: found for truth, found in matches.items() if abs(found.time_s - truth.time_s) <= SAME_EVENT_S}

    def twin(event: Event | None) -> Event | None:
        return near.get(event) if event else None

    whole = [cycle for cycle in cycles if all(event in near for event in (cycle.start, cycle.foot_off, cycle.end))]
    detected = [
        GaitCycle(
            near[c.start],
            c.foot_off and near[c.foot_off],
            near[c.end],
            twin(c.opposite_off),
            twin(c.opposite_contact),
            c.flags,
        )
        for c in whole
    ]
    for expected, got in zip(measure_strides(whole, motion), measure_strides(detected, motion)):
        for name in PARAMETERS:
            if name != "stance_time_s" and getattr(expected, name) is not None and getattr(got, name) is not None:
                yield Pair(method, "", name, getattr(expected, name), getattr(got, name), expected.context)
    # Plates seldom catch a whole stride, but every clean contact is a stance.
    for side in SIDES:
        for first, second in whole_phases(reference, motion, side):
            if first.kind == IC and first in near and second in near:
                times = (second.time_s - first.time_s, near[second].time_s - near[first].time_s)
                yield Pair(method, "", "stance_time_s", *times, first.context or "")


def parameter_table(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    """Bias, limits of agreement, ICC(2,1), RMSE, R squared and Spearman's rho, by parameter and method."""
    table = []
    groups = grouped(pairs, lambda pair: (pair.parameter, pair.method))
    for (parameter, method), part in sorted(groups.items(), key=lambda item: PARAMETERS.index(item[0][0])):
        reference, detected = np.array([(pair.reference, pair.detected) for pair in part]).T
        differences = detected - reference
        bias = mean_over_people(differences, np.unique([pair.person for pair in part], return_inverse=True)[1])
        limits, icc = limits_of_agreement(differences), icc_2_1(reference, detected)
        table.append({
            "parameter": parameter, "method": method, "count": len(part),
            "bias": bias.value, "bias_low": bias.low, "bias_high": bias.high,
            "loa_low": limits.low, "loa_high": limits.high,
            "icc": icc.value, "icc_low": icc.low, "icc_high": icc.high,
            "rmse": float(np.sqrt(np.mean(differences**2))),
            "r_squared": pearson(reference, detected) ** 2, "spearman": spearman(reference, detected),
        })  # fmt: skip
    return table


def stride_error_table(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    """The errors of five stride parameters as in table 4 of Bonci et al. 2022, overall and by context.

    Each is given in the parameter's own unit, and as a percentage of that stride's reference value.
    """
    table = []
    groups = grouped((p for p in pairs if p.parameter in BONCI_PARAMETERS), lambda p: (p.parameter, p.method))
    for (parameter, method), own in sorted(groups.items(), key=lambda item: BONCI_PARAMETERS.index(item[0][0])):
        by_context = grouped((pair for pair in own if pair.context), lambda pair: pair.context)
        for context, part in [("all", own), *sorted(by_context.items())]:
            reference, detected = np.array([(pair.reference, pair.detected) for pair in part]).T
            errors, positive = detected - reference, reference > 0
            relative = median_iqr_and_size(100 * errors[positive] / reference[positive])
            figures = (len(part), *median_iqr_and_size(errors), *relative)
            table.append(dict(zip(STRIDE_ERROR_COLUMNS, (parameter, method, context, *figures))))
    return table
