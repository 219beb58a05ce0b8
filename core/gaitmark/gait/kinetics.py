"""A model's joint moments and powers, over the strides whose ground force bears them out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.gait.curve_kinds import POINTS
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.geometry import median
from gaitmark.trial import GRAVITY_M_S2, Floats, Trial

_OVER_INERTIA: Final = 5.0
_BEYOND_A_FOOT_NM_KG: Final = 0.2
_ANKLE_LEVER_M: Final = (0.02, 0.2)
"""How far ahead of the ankle the force can act late in stance. Real walks have 0.04 to 0.13 m."""
_LEAST_HIP_LEVER_M: Final = -0.02
"""A trunk that leans over the hip brings the force's line to it, but hardly beyond. Real walks have 0.03 to 0.08 m."""
_ANKLE_POWER_W_KG: Final = (0.02, 30.0)


def model_kinetics(
    trial: Trial,
    strides: Sequence[Stride],
    upwards_n_kg: Mapping[Stride, Floats],
    notices: list[Notice],
    *,
    are_standard: bool,
) -> Iterator[tuple[str, list[Stride], Floats]]:
    """Each moment and power in the shape (strides, instants, planes). A model may leave part of the swing blank.

    `strides` begin with a whole foot on a plate. Where their vertical force is not known, the weight stands in.
    """
    signals = {(side, f"{joint}_power"): track[:, None] for (side, joint), track in trial.powers_w_kg.items()}
    if are_standard:
        signals |= {(side, f"{joint}_moment"): track for (side, joint), track in trial.moments_nm_kg.items()}
    elif trial.moments_nm_kg and strides:
        notices.append(notice("angles_unsure", what="the joint moments"))
    modelled = [each for each in strides if signals and _used_the_plate(trial, each)]
    notices += [notice("plate_not_modelled")] if signals and len(modelled) < len(strides) else []
    weight = np.full(POINTS, GRAVITY_M_S2)
    # A convention holds for the whole recording, and may by chance fit one side.
    if not all(_fits_the_force(trial, each, upwards_n_kg.get(each, weight), signals) for each in modelled):
        notices.append(notice("moments_misfit"))
        return
    for (side, signal), track in signals.items():
        own = [stride for stride in modelled if stride.side == side]
        cycles = time_normalise(track, trial, own, points=POINTS)
        whole = [at for at, stride in enumerate(own) if np.isfinite(cycles[at, _stance_of(stride)]).all()]
        yield signal, [own[at] for at in whole], cycles[whole]


def _stance_of(stride: Stride) -> slice:
    """Without its very ends, at which a model's own events may differ from these."""
    return slice(2, max(4, int((stride.foot_off_pct or 60) / 100 * (POINTS - 1)) - 1))


def _used_the_plate(trial: Trial, stride: Stride) -> bool:
    """Without the ground's force, the ankle's moment is that of the foot's own mass, in stance as in swing."""
    if (ankle := trial.moments_nm_kg.get((stride.side, "ankle"))) is None:
        return True
    size, stance = np.abs(time_normalise(ankle, trial, [stride], points=POINTS)[0]).max(axis=1), _stance_of(stride)
    loaded, free = median(size[stance]), median(size[stance.stop + 3 :])
    return bool(loaded > min(_BEYOND_A_FOOT_NM_KG, _OVER_INERTIA * free if free > 0 else _BEYOND_A_FOOT_NM_KG))


def _fits_the_force(
    trial: Trial, stride: Stride, upwards_n_kg: Floats, signals: Mapping[tuple[Side, str], Floats]
) -> bool:
    """A moment over the force is a lever, which must fit a leg. Another unit, sign, frame or mass gives none."""
    off = _stance_of(stride).stop

    def cycle(signal: str, plane: int) -> Floats:
        track = signals.get((stride.side, signal))
        values = None if track is None else time_normalise(track[:, plane], trial, [stride], points=POINTS)[0]
        return values if values is not None and np.nan_to_num(values).any() else np.full(POINTS, np.nan)

    ankle_m = median((cycle("ankle_moment", 0) / np.maximum(upwards_n_kg, 1))[off // 2 : off * 9 // 10])
    hip_m = median((cycle("hip_moment", 1) / np.maximum(upwards_n_kg, 1))[off // 4 : off * 3 // 4])
    power_w_kg = np.fmax.reduce(np.abs(cycle("ankle_power", 0)))
    # What the model does not give is NaN, and speaks against nothing.
    return not (
        ankle_m < _ANKLE_LEVER_M[0]
        or ankle_m > _ANKLE_LEVER_M[1]
        or hip_m < _LEAST_HIP_LEVER_M
        or power_w_kg < _ANKLE_POWER_W_KG[0]
        or power_w_kg > _ANKLE_POWER_W_KG[1]
    )
