"""The values of hip, knee and ankle flexion that a stride's events define."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.gait.curve_kinds import CURVES, POINTS
from gaitmark.gait.strides import Stride
from gaitmark.trial import Floats

FLEXIONS: Final = tuple(each for each in CURVES if each.name in ("hip_flexion", "knee_flexion", "ankle_dorsiflexion"))
KEY_VALUES: Final = ("at_contact", "stance_min", "stance_max", "swing_max", "range")
KEY_ANGLES: Final = tuple(f"{curve.name}_{value}_deg" for curve in FLEXIONS for value in KEY_VALUES)

_CYCLE_PCT: Final = np.linspace(0, 100, POINTS)
_NAMES: Final = {curve.key(side): curve.name for curve in FLEXIONS for side in SIDES}


def with_key_angles(strides: Sequence[Stride], curves: Iterable[tuple[str, Sequence[Stride], Floats]]) -> list[Stride]:
    """Strides with the values of their own curves. Each curve is a key, some strides and a row for each of them."""
    found: dict[tuple[str, float], dict[str, Any]] = {}
    for key, own, cycles in curves:
        for stride, cycle in zip(own, cycles) if key in _NAMES else ():
            if stride.foot_off_pct is not None:
                values = _key_values(cycle, stride.foot_off_pct)
                named = {f"{_NAMES[key]}_{name}_deg": value for name, value in zip(KEY_VALUES, values)}
                found.setdefault((stride.side, stride.start_s), {}).update(named)
    return [replace(each, **angles) if (angles := found.get((each.side, each.start_s))) else each for each in strides]


def _key_values(cycle: Floats, foot_off_pct: float) -> list[float]:
    # The knee bends fast at foot off, so that instant belongs to both phases.
    at_foot_off = np.interp(foot_off_pct, _CYCLE_PCT, cycle)
    is_stance = foot_off_pct > _CYCLE_PCT
    stance, swing = np.append(cycle[is_stance], at_foot_off), np.append(cycle[~is_stance], at_foot_off)
    return [float(each) for each in (cycle[0], stance.min(), stance.max(), swing.max(), np.ptp(cycle))]
