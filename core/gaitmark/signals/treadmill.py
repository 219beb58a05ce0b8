"""Putting the feet on their belts, and checking a stated belt speed against the measured one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gaitmark.events import Side, other
from gaitmark.notices import notice
from gaitmark.signals.belt import ABRUPT_SHARE, ALIKE_SHARE, BeltReadings, read_belt, running_speed
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import length, runs


def on_belts(
    feet: Mapping[Side, Foot], stated_m_s: float | Mapping[Side, float] | None
) -> tuple[dict[Side, Foot], list[str]]:
    """Feet whose velocities are over the ground, and warnings about a speed that cannot be taken as it is."""
    readings = {side: read_belt(foot.heel_velocity, foot.toe_velocity, foot.rate_hz) for side, foot in feet.items()}
    placed = dict(feet)
    warnings: list[str] = []
    for side, foot in feet.items():
        own = _best(readings[side], readings.get(other(side)), foot)
        stated = stated_m_s.get(side) if isinstance(stated_m_s, Mapping) else stated_m_s
        if own is None:
            if stated and foot.swings:
                warnings.append(notice("belt_absent", stated_m_s=stated))
            continue
        belt, measured = own.velocity, running_speed(own.velocity)
        if stated == 0:
            warnings.append(notice("belt_ignored", stated_m_s=stated, speed_m_s=round(measured, 2)))
            continue
        if stated and abs(stated - measured) > 1.5 * own.noise_m_s:
            warnings.append(notice("belt_contradicted", stated_m_s=stated, speed_m_s=round(measured, 2)))
        elif stated:
            belt = belt * stated / measured  # It still starts and stops as the feet show.
        elif own.noise_m_s > ABRUPT_SHARE * measured:
            warnings.append(notice("belt_uneven", speed_m_s=round(measured, 2)))
        placed[side] = replace(
            foot,
            heel_velocity=foot.heel_velocity - belt,
            toe_velocity=foot.toe_velocity - belt,
            belt_velocity=belt,
            belt_unsteady=own.unsteady,
        )
    return placed, list(dict.fromkeys(warnings))


def _best(own: BeltReadings | None, opposite: BeltReadings | None, foot: Foot) -> BeltReadings | None:
    """Belts that run alike are read by both feet, so that each knows what its belt does during its swing."""
    if opposite is None:
        return own
    if own is None:
        # A foot that rests in the lab while the other is carried stands on a stopped belt.
        resting = np.count_nonzero(foot.speed_m_s < 0.25 * opposite.usual_m_s) > 0.2 * np.count_nonzero(foot.tracked)
        return None if resting else opposite
    # A slip parts the feet's readings for about a stride, and a split belt for longer.
    apart = length(own.velocity - opposite.velocity) > 1.5 * ALIKE_SHARE * own.usual_m_s
    is_split = np.diff(runs(apart)).max(initial=0) > min(0.95 * len(apart), 5 * foot.rate_hz)
    return own if is_split else own.joined(opposite)
