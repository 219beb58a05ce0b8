"""How errors in events carry into the parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitmark.agreement.matching import whole_phases
from gaitmark.agreement.statistics import icc_2_1, limits_of_agreement, mean_over_people, pearson, spearman
from gaitmark.containers import grouped
from gaitmark.events import IC, SAME_EVENT_S, SIDES, Event
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.strides import PARAMETERS, measure_strides
from gaitmark.signals.motion import Motion


@dataclass(frozen=True, slots=True)
class Pair:
    """One value of a parameter, from reference events and from a method's."""

    method: str
    person: str
    parameter: str
    reference: float
    detected: float


def parameter_values(
    cycles: Sequence[GaitCycle], reference: Sequence[Event], matches: Mapping[Event, Event], motion: Motion
) -> Iterator[tuple[str, float, float]]:
    """Each parameter with both of its values, wherever the reference has the events and the method found them."""
    near = {truth: found for truth, found in matches.items() if abs(found.time_s - truth.time_s) <= SAME_EVENT_S}

    def twin(event: Event | None) -> Event | None:
        return near.get(event) if event else None

    whole = [cycle for cycle in cycles if all(event in near for event in (cycle.start, cycle.foot_off, cycle.end))]
    detected = [
        GaitCycle(
            near[c.start],
            near[c.foot_off],
            near[c.end],
            twin(c.opposite_off),
            twin(c.opposite_contact),
            c.feet_together,
        )
        for c in whole
    ]
    for expected, got in zip(measure_strides(whole, motion), measure_strides(detected, motion)):
        for name in PARAMETERS:
            if name != "stance_time_s" and getattr(expected, name) is not None and getattr(got, name) is not None:
                yield name, getattr(expected, name), getattr(got, name)
    # Plates seldom catch a whole stride, but every clean contact is a stance.
    for side in SIDES:
        for first, second in whole_phases(reference, motion, side):
            if first.kind == IC and first in near and second in near:
                yield "stance_time_s", second.time_s - first.time_s, near[second].time_s - near[first].time_s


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
