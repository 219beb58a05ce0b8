"""Whether the gait cycle parameters that Nexus itself calculated still fit the events. No script can renew them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.reader import belongs_to
from gaitmark.adapters.c3d.table import ANALYSIS, text_of
from gaitmark.adapters.nexus.sdk import Sdk
from gaitmark.analysis.result import Result
from gaitmark.events import FO, IC, SIDES, Event, Side, other, select
from gaitmark.gait.nexus_parameters import NEXUS_UNITS
from gaitmark.notices import notice

OPERATION: Final = "Calculate Gait Cycle Parameters"
_SAME_TIME_S: Final = 0.0007
_SAME_LENGTH_SHARE: Final = 0.02
_FROM_MARKERS: Final = ("Walking Speed", "Stride Length", "Step Length", "Step Width")

Values = Mapping[str, float]


def outdated_parameters(sdk: Sdk, result: Result, events: Sequence[Event], saved: C3dFile | None) -> list[str]:
    """A warning if Nexus's own parameters of a walker fit no gait cycle of `events`, which are those on the time bar.

    The SDK gives one value for a name, without its side, and may not list these at all. The saved file has both sides.
    """
    subject = result.trial.subject
    names = [name for name in NEXUS_UNITS if name in (sdk.attempt("GetAnalysisParamNames", subject)[0] or [])]
    listed = {name: value for name in names if (value := sdk.value("GetAnalysisParam", subject, name)) is not None}
    stored = _saved_values(saved, result) if saved else {}
    renewed_since_saving = not all(
        any(math.isclose(value, own.get(name, math.nan), rel_tol=1e-5) for own in stored.values())
        for name, value in listed.items()
    )
    fit = _fits(listed, SIDES, result, events) and (
        renewed_since_saving or all(_fits(values, [side], result, events) for side, values in stored.items())
    )
    where = "" if listed else " in the saved trial"
    warning = notice("nexus_parameters_outdated", subject=subject, what=where, operation=OPERATION)
    return [] if fit else [warning]


def _saved_values(file: C3dFile, result: Result) -> dict[Side, dict[str, float]]:
    rows = [
        row
        for row in ANALYSIS.read(file)
        if text_of(row, "NAMES") in NEXUS_UNITS
        and row.get("VALUES")
        and belongs_to(text_of(row, "SUBJECTS"), result.trial.subject, file, alone=result.trial.alone)
    ]
    return {
        side: {text_of(row, "NAMES"): row["VALUES"][0] for row in rows if text_of(row, "CONTEXTS").lower() == side}
        for side in SIDES
    }


def _fits(values: Values, sides: Sequence[Side], result: Result, events: Sequence[Event]) -> bool:
    """Whether one cycle of each side accounts for all the values between them."""
    # Lengths depend on the markers chosen in Nexus, so they decide only where there are no times.
    timed = {name: value for name, value in values.items() if name not in _FROM_MARKERS}
    if not timed:
        ours = [result.nexus_parameters.get(side, {}) for side in sides]
        return all(
            any(
                math.isclose(value, own.get(name, math.nan) * scale, rel_tol=_SAME_LENGTH_SHARE)
                for own, scale in product(ours, (1, 60, 100, 1000))
            )
            for name, value in values.items()
        )
    matched = [{frozenset(), *(_matching(timed, cycle) for cycle in _cycles(events, side))} for side in sides]
    return any(len(frozenset().union(*choice)) == len(timed) for choice in product(*matched))


def _cycles(events: Sequence[Event], side: Side) -> Iterator[dict[str, float]]:
    """The durations in each cycle, by Nexus's definitions. Unlike gaitmark, Nexus leaves out no doubtful cycle."""
    between = [
        [event.time_s for event in select(events, *which)]
        for which in ((other(side), FO), (other(side), IC), (side, FO))
    ]
    for start, end in pairwise(event.time_s for event in select(events, side, IC)):
        off, contact, lift = (next((t - start for t in times if t >= start), math.nan) for times in between)
        if end > start:
            yield {
                "Stride Time": end - start,
                "Step Time": end - start - contact,
                "Opposite Foot Off": off,
                "Opposite Foot Contact": contact,
                "Foot Off": lift,
                "Single Support": contact - off,
                "Double Support": off + lift - contact,
            }


def _matching(values: Values, cycle: Values) -> frozenset[str]:
    """The names whose values a cycle gives, in any of the units that a lab can choose."""
    stride_s = cycle["Stride Time"]

    def is_given(name: str, value: float) -> bool:
        if name == "Cadence":
            expected_s, readings = stride_s, [per / value for per in (120, 60, 2, 1) if value]
        elif name == "Limp Index":
            expected_s, readings = cycle["Foot Off"], [value * (stride_s - cycle["Single Support"])]
        else:
            expected_s, readings = cycle[name], [value, value / 1000, value * stride_s / 100]
        return any(abs(reading - expected_s) <= _SAME_TIME_S for reading in readings)

    return frozenset(name for name, value in values.items() if is_given(name, value))
