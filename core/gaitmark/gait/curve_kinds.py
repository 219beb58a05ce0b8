"""Every curve over the gait cycle: its name, its place among a recording's signals, and how it is drawn."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Final

from gaitmark.events import Side
from gaitmark.gait.strides import Stride

POINTS: Final = 51
EMG: Final = "emg_"
EMG_UNIT: Final = "uV"
TURNING: Final = "_turning"
"""Ends the name of a force or an EMG from a trial that has turning strides and no straight one."""
NO_SIDE: Final = "_no_side"
"""Follows the name of an EMG channel that may belong to either leg."""


@dataclass(frozen=True)
class Curve:
    """One plane of one of a recording's signals."""

    name: str
    signal: str
    plane: int
    title: str
    scale: tuple[float, float]
    """The range over which it is drawn."""
    unit: str = "deg"
    ways: tuple[str, str] = ("", "")
    """What a low and a high value mean, as it is drawn."""
    drawn_sign: int = 1

    def key(self, side: Side) -> str:
        """Its key among the sums."""
        return f"{side} {self.signal} {self.plane}"


_TURNED: Final = ("external", "internal")
_POWER: Final = ("absorbed", "generated")
# fmt: off
CURVES: Final = (
    Curve("pelvic_tilt", "pelvis", 0, "Pelvic tilt", (-10, 40), ways=("posterior", "anterior")),
    Curve("pelvic_obliquity", "pelvis", 1, "Pelvic obliquity", (-20, 20), ways=("down", "up")),
    Curve("pelvic_rotation", "pelvis", 2, "Pelvic rotation", (-30, 30), ways=("back", "forward")),
    Curve("hip_flexion", "hip", 0, "Hip flexion", (-25, 70), ways=("extension", "flexion")),
    Curve("hip_adduction", "hip", 1, "Hip adduction", (-25, 25), ways=("abduction", "adduction")),
    Curve("hip_rotation", "hip", 2, "Hip rotation", (-45, 45), ways=_TURNED),
    Curve("knee_flexion", "knee", 0, "Knee flexion", (-15, 85), ways=("extension", "flexion")),
    Curve("knee_varus", "knee", 1, "Knee varus", (-30, 30), ways=("valgus", "varus")),
    Curve("knee_rotation", "knee", 2, "Knee rotation", (-45, 45), ways=_TURNED),
    Curve("ankle_dorsiflexion", "ankle", 0, "Ankle dorsiflexion", (-45, 35), ways=("plantar", "dorsal")),
    Curve("ankle_frontal", "ankle", 1, "Ankle, frontal", (-30, 30), ways=("eversion", "inversion")),
    Curve("ankle_rotation", "ankle", 2, "Ankle rotation", (-45, 45), ways=_TURNED),
    # The tables count out-toeing as positive, and Plug-in Gait's curve in-toeing.
    Curve("foot_progression", "footprogress", 2, "Foot progression", (-45, 45), "deg", ("toes in", "toes out"), -1),
    Curve("hip_moment", "hip_moment", 0, "Hip extensor moment", (-2, 2), "Nm/kg", ("flexor", "extensor")),
    Curve("knee_moment", "knee_moment", 0, "Knee extensor moment", (-1, 1.5), "Nm/kg", ("flexor", "extensor")),
    Curve("ankle_moment", "ankle_moment", 0, "Plantarflexor moment", (-0.5, 2), "Nm/kg", ("dorsal", "plantar")),
    Curve("hip_power", "hip_power", 0, "Hip power", (-3, 3), "W/kg", _POWER),
    Curve("knee_power", "knee_power", 0, "Knee power", (-4, 3), "W/kg", _POWER),
    Curve("ankle_power", "ankle_power", 0, "Ankle power", (-2, 6), "W/kg", _POWER),
    Curve("hip_abductor_moment", "hip_moment", 1, "Hip abductor moment", (-1, 1.5), "Nm/kg", ("adductor", "abductor")),
    Curve("knee_valgus_moment", "knee_moment", 1, "Knee valgus moment", (-0.5, 1), "Nm/kg", ("varus", "valgus")),
    Curve("ground_force_vertical", "ground_force", 0, "Vertical force", (-1, 15), "N/kg", ("", "up")),
    Curve("ground_force_forward", "ground_force", 1, "Forward force", (-3, 3), "N/kg", ("braking", "pushing")),
    Curve("ground_force_lateral", "ground_force", 2, "Sideways force", (-1.5, 1), "N/kg", ("medial", "lateral")),
)
# fmt: on
_IN_TURNS: Final = tuple(
    replace(each, name=each.name + TURNING, signal=each.signal + TURNING, title=f"{each.title}, turning")
    for each in CURVES
    if each.signal == "ground_force"
)


def emg_curve(name: str) -> Curve:
    """The curve of a muscle or a channel, given its name with `emg_`."""
    title = name.removeprefix(EMG).replace(NO_SIDE, "").replace(TURNING, ", turning").replace("_", " ").capitalize()
    return Curve(name, name, 0, title, (0, 0), EMG_UNIT, ("", "active"))


def cycles_shown(strides: Sequence[Stride]) -> tuple[list[Stride], str]:
    """The strides over which a trial's forces and EMG are laid, and the ending of those curves' names."""
    straight, turning = ([s for s in strides if s.counted and s.context == own] for own in ("straight", "turn"))
    return (straight, "") if straight or not turning else (turning, TURNING)


def curves_among(keys: Iterable[str]) -> list[Curve]:
    """The curves that some keys of sums belong to, in the order in which they are shown."""
    found = {key.partition(" ")[2] for key in keys}
    muscles = sorted(
        (name[:-2] for name in found if name.startswith(EMG)),
        key=lambda name: (TURNING in name, re.sub(r"\d+", lambda number: number[0].zfill(9), name)),
    )
    return [
        *(each for each in (*CURVES, *_IN_TURNS) if f"{each.signal} {each.plane}" in found),
        *map(emg_curve, muscles),
    ]
