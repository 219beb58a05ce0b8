"""Nexus's 13 gait cycle parameters by its own definitions: the first cycle, and the toe at the nearest frame."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side, other
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.shape import on_the_ground
from gaitmark.signals.geometry import length, unit
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

NEXUS_UNITS: Final = {
    "Cadence": "steps/min",
    "Walking Speed": "m/s",
    "Stride Time": "s",
    "Step Time": "s",
    "Opposite Foot Off": "%",
    "Opposite Foot Contact": "%",
    "Foot Off": "%",
    "Single Support": "s",
    "Double Support": "s",
    "Stride Length": "m",
    "Step Length": "m",
    "Step Width": "m",
    "Limp Index": "",
}


def nexus_parameters(cycles: Sequence[GaitCycle], motion: Motion) -> dict[Side, dict[str, float]]:
    """Each side's parameters that can be known, from its first complete cycle of steady gait."""
    found = {}
    for side in SIDES:
        if own := [cycle for cycle in cycles if cycle.side == side and cycle.context != "pause"]:
            best = min(own, key=lambda cycle: (cycle.context in ("start", "stop"), not _is_complete(cycle)))
            values = _of_cycle(best, motion)
            found[side] = {name: float(values[name]) for name in NEXUS_UNITS if np.isfinite(values.get(name, np.nan))}
    return found


def _is_complete(cycle: GaitCycle) -> bool:
    times = [event.time_s for event in cycle.events]
    return len(times) == 5 and times == sorted(times)


def _of_cycle(cycle: GaitCycle, motion: Motion) -> dict[str, float]:
    assert cycle.foot_off
    start_s, duration = cycle.start.time_s, cycle.duration_s
    stance = cycle.foot_off.time_s - start_s
    values = {"Cadence": 120 / duration, "Stride Time": duration, "Foot Off": 100 * stance / duration}

    times_s = [start_s, (cycle.opposite_contact or cycle.start).time_s, cycle.end.time_s]
    indices = motion.trial.nearest_index(times_s).astype(float)

    def toe(side: Side) -> Floats:
        if side not in motion.feet or not motion.trial.has_scale:
            return np.full((3, 3), np.nan)
        return on_the_ground(motion, side, motion.feet[side].toe, indices, indices[2:])

    first, _, second = toe(cycle.side)
    values["Stride Length"] = float(length(second - first))
    values["Walking Speed"] = values["Stride Length"] / duration
    if cycle.opposite_off and cycle.opposite_contact and _is_complete(cycle):
        off, contact = cycle.opposite_off.time_s - start_s, cycle.opposite_contact.time_s - start_s
        direction = unit(second - first)
        # A step from one foot's toe marker to the other's fifth metatarsal has no true length or width.
        alike = len({next((p for p, t in f.parts.items() if t is f.toe), "toe") for f in motion.feet.values()}) == 1
        step = second - toe(other(cycle.side))[1] * (1 if alike else np.nan)
        values |= {
            "Step Time": duration - contact,
            "Opposite Foot Off": 100 * off / duration,
            "Opposite Foot Contact": 100 * contact / duration,
            "Single Support": contact - off,
            "Double Support": off + stance - contact,
            "Step Length": float(step @ direction),
            "Step Width": float(length(np.cross(direction, step))) if motion.trial.has_depth else np.nan,
            "Limp Index": stance / (duration - (contact - off)),
        }
    return values
