"""Putting the feet on their belts, and checking a stated belt speed against the measured one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import Side, other
from gaitmark.signals.belt import BeltReadings, read_belt, running_speed, stated_belt
from gaitmark.signals.foot import Foot

_ONE_BELT_SHARE: Final = 0.035
_STATED_SHARE: Final = 0.06


def on_belts(
    feet: Mapping[Side, Foot], stated_m_s: float | Mapping[Side, float] | None
) -> tuple[dict[Side, Foot], list[str]]:
    """Feet whose velocities are over the ground, and warnings about a stated speed that does not fit."""
    readings = {side: read_belt(foot.heel_velocity, foot.toe_velocity, foot.rate_hz) for side, foot in feet.items()}
    placed, warnings = dict(feet), []
    for side, foot in feet.items():
        own = _best(readings[side], readings.get(other(side)), foot)
        belt = None if own is None else own.velocity(len(foot.heel))
        stated = stated_m_s.get(side) if isinstance(stated_m_s, Mapping) else stated_m_s
        said = f"The profile gives a belt speed of {stated} m/s"
        if belt is None:
            if stated and foot.swings:
                warnings.append(f"{said}, but this trial is not on a moving belt. The speed is not added.")
            continue
        measured = running_speed(belt)
        if stated == 0:
            warnings.append(f"{said}, which is taken as the floor, but the standing foot moves at {measured:.2f} m/s.")
            continue
        if stated and abs(stated / measured - 1) > _STATED_SHARE:
            warnings.append(f"{said}, but the standing foot shows {measured:.2f} m/s, which is used instead.")
        elif stated:
            belt = stated_belt(stated, belt, foot.pointing)
        assert own is not None and belt is not None
        placed[side] = replace(
            foot,
            heel_velocity=foot.heel_velocity - belt,
            toe_velocity=foot.toe_velocity - belt,
            belt_velocity=belt,
            belt_unsteady=own.unsteady(len(foot.heel), foot.rate_hz),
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
    during = (own.frames >= opposite.frames[0]) & (own.frames <= opposite.frames[-1])
    apart = np.abs(own.speeds_m_s - np.interp(own.frames, opposite.frames, opposite.speeds_m_s))[during]
    return own.joined(opposite) if len(apart) and np.quantile(apart, 0.7) < _ONE_BELT_SHARE * own.usual_m_s else own
