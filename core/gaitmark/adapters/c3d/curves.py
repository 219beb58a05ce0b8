"""The joint angles, moments and powers that a model such as Plug-in Gait stored in a C3D file."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from gaitmark.adapters.assemble import JOINT_ANGLES
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.markers import normalise
from gaitmark.events import SIDES, Side
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import Floats, Trial

_MOMENTS, _POWERS = (
    {f"{side[0]}{joint}{what}".upper(): (side, joint) for side in SIDES for joint in ("hip", "knee", "ankle")}
    for what in ("moment", "power")
)
_PER_NEWTON_METRE: Final = {"nmm": 1000.0, "nmmkg": 1000.0, "nm": 1.0, "nmkg": 1.0}


def with_curves(trial: Trial, file: C3dFile, labels: Mapping[int, str]) -> Trial:
    """A trial with the curves among its points. Moments and powers are per kilogram, as those models store them."""

    def read(names: Mapping[str, tuple[Side, str]], scale: float) -> dict[tuple[Side, str], Floats]:
        own = ((at, names[normalise(label)]) for at, label in labels.items() if normalise(label) in names)
        return {key: blank_invalid(file.point(at)) * scale for at, key in own}

    to_degrees = 180 / math.pi if file.text("POINT:ANGLE_UNITS").lower().startswith("rad") else 1.0
    per_newton_metre = _PER_NEWTON_METRE.get(normalise(file.text("POINT:MOMENT_UNITS")).lower() or "nmm")
    return replace(
        trial,
        angles_deg=read(JOINT_ANGLES, to_degrees),
        moments_nm_kg=read(_MOMENTS, 1 / per_newton_metre) if per_newton_metre else {},
        powers_w_kg={key: parts.sum(axis=1) for key, parts in read(_POWERS, 1.0).items()},
    )
