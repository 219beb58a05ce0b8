"""From what any system recorded to a `Trial` in the core's units and axes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.adapters.points.markers import Vocabulary
from gaitmark.adapters.profiles import default_profile
from gaitmark.errors import InputError
from gaitmark.events import SIDES, Side
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.axes import find_vertical_axis, turn_to_z_up
from gaitmark.signals.geometry import length, median_distance, seen
from gaitmark.trial import FOREFOOT_PARTS, Plate, Trial

_METRES_PER_UNIT: Final = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254}
_UNIT_SPELLINGS: Final = {"millimet": "mm", "centimet": "cm", "met": "m", "inch": "in"}
_FOOT_LENGTH_M: Final = (0.045, 0.45)
_USUAL_FOOT_M: Final = 0.165
_TODDLERS_FOOT_M: Final = 0.08
_FOOT_PER_LEG: Final = 0.21
_MARKER_CAMERAS_HZ: Final = 100.0
_NO_SWAY_IN_FEET: Final = 0.001
_BODY_MASS_KG: Final = (5.0, 350.0)
_LEG_LENGTH_MM: Final = (200.0, 1400.0)


def vocabulary_of(profile: Profile) -> Vocabulary:
    """The labels that a profile knows."""
    return Vocabulary(profile.markers, profile.aliases or default_profile().aliases)


def plausible_mass(mass_kg: float | None) -> float | None:
    """A body mass, unless it is a placeholder."""
    return mass_kg if mass_kg is not None and _BODY_MASS_KG[0] <= mass_kg <= _BODY_MASS_KG[1] else None


def plausible_legs(lengths_mm: Mapping[Side, float | None]) -> dict[Side, float]:
    """Leg lengths in metres, without placeholders."""
    low, high = _LEG_LENGTH_MM
    return {side: mm / 1000 for side, mm in lengths_mm.items() if mm is not None and low <= mm <= high}


def standardise(raw: Trial, unit: str, profile: Profile, axis_hint: str = "", *, may_be_video: bool = False) -> Trial:
    """A trial whose markers, plate corners and centres of pressure are in `unit` and any axes, in metres with Z up."""
    is_flat = (may_be_video or raw.rate_hz < _MARKER_CAMERAS_HZ) and _is_flat(raw)
    in_pixels = is_flat and _is_in_pixels(raw, unit)
    scale, warnings = (_USUAL_FOOT_M / _foot_length(raw), []) if in_pixels else _metres_per_unit(raw, unit)
    warnings += [notice("no_scale" if in_pixels else "no_depth")] * is_flat
    markers = {role: track * scale for role, track in raw.markers.items()}
    axis = find_vertical_axis(markers, "-y" if in_pixels else axis_hint.lower())
    if profile.vertical_axis not in ("auto", axis):
        warnings.append(notice("other_axis", stated_axis=profile.vertical_axis, axis=axis))
        axis = profile.vertical_axis
    # Some exports give markers and plate corners in different units.
    plate_scale = min((scale, 0.001, 1.0, 0.01, 0.0254), key=lambda each: _misfit(raw, each))
    return replace(
        raw,
        markers={role: turn_to_z_up(track, axis) for role, track in markers.items()},
        plates=tuple(_placed(plate, plate_scale, axis) for plate in raw.plates),
        vertical_axis=axis,
        has_depth=not is_flat,
        has_scale=not in_pixels,
        warnings=(*raw.warnings, *warnings),
    )


def _is_flat(raw: Trial) -> bool:
    """Whether the points travel, and yet none of them moves at all in one direction."""
    tracks = [track[seen(track)] for track in raw.markers.values() if seen(track).any()]
    if not tracks:
        return False
    moves = np.concatenate([track - track.mean(axis=0) for track in tracks])
    least, _, most = np.sqrt(np.abs(np.linalg.eigvalsh(moves.T @ moves / len(moves)))) / (_foot_length(raw) or np.nan)
    return bool(least < _NO_SWAY_IN_FEET and most > 0.5)


def _is_in_pixels(raw: Trial, unit: str) -> bool:
    """For flat points: their unit gives no foot's length, or their height counts downwards as an image's rows do."""
    scale = stated_scale(unit) or np.nan
    if not _FOOT_LENGTH_M[0] <= _foot_length(raw) * scale <= _FOOT_LENGTH_M[1]:
        return True
    return scale < 1 and find_vertical_axis({role: t * scale for role, t in raw.markers.items()}, "+y") == "-y"


def _placed(plate: Plate, scale: float, axis: str) -> Plate:
    centre = plate.centre_of_pressure_m
    return replace(
        plate,
        corners_m=turn_to_z_up(plate.corners_m * scale, axis),
        centre_of_pressure_m=None if centre is None else turn_to_z_up(centre * scale, axis),
    )


def _misfit(raw: Trial, scale: float) -> int:
    """How many plates would be of no plate's size in a unit."""
    diagonals = [scale * float(length(plate.corners_m[2] - plate.corners_m[0])) for plate in raw.plates]
    return sum(not 0.1 < diagonal < 10 for diagonal in diagonals)


def _short_unit(unit: str) -> str:
    unit = unit.strip().lower()
    return next((short for start, short in _UNIT_SPELLINGS.items() if unit.startswith(start)), unit)


def stated_scale(unit: str) -> float | None:
    """The metres in a unit as a recording spells it; None if it is no unit of length."""
    return _METRES_PER_UNIT.get(_short_unit(unit))


def _metres_per_unit(raw: Trial, unit: str) -> tuple[float, list[str]]:
    """The stated unit, checked against the length of the foot."""
    unit = _short_unit(unit)
    foot = _foot_length(raw)
    fitting = [
        name for name, scale in _METRES_PER_UNIT.items() if _FOOT_LENGTH_M[0] <= foot * scale <= _FOOT_LENGTH_M[1]
    ]
    if len(fitting) > 1 and foot * _METRES_PER_UNIT[fitting[0]] < _TODDLERS_FOOT_M:
        del fitting[0]
    if unit in fitting or np.isnan(foot):
        return _METRES_PER_UNIT.get(unit, 0.001), []
    if not fitting:
        raise InputError(
            f"{raw.name}: heel and toe markers lie {foot:.3g} {unit or 'units'} apart, which is no foot. "
            "Check their labels."
        )
    if len(fitting) > 1:
        # A foot in inches would also pass for a small child's in centimetres, so the likelier size decides.
        fitting.sort(key=lambda name: _oddness(raw, foot, _METRES_PER_UNIT[name]))
    said = f"says '{unit}'" if unit else "states no unit"
    found = "inches" if fitting[0] == "in" else fitting[0]
    return _METRES_PER_UNIT[fitting[0]], [notice("other_unit", [unit], said=said, unit=found)]


def _oddness(raw: Trial, foot: float, scale: float) -> float:
    """How far a unit makes the body from a usual one: by a stated leg length if there is one, else by the foot."""
    legs = list(raw.leg_length_m.values())
    usual_m = _FOOT_PER_LEG * sum(legs) / len(legs) if legs else _USUAL_FOOT_M
    return abs(float(np.log(foot * scale / usual_m)))


def _foot_length(raw: Trial) -> float:
    """The shortest steady distance from a rear to a front marker. Both feet are tried, since labels get swapped."""
    lengths = []
    for side in SIDES:
        rear = raw.markers.get(f"{side}_heel", raw.markers.get(f"{side}_ankle"))
        for front_side in SIDES:
            front = next(
                (raw.markers[role] for part in FOREFOOT_PARTS if (role := f"{front_side}_{part}") in raw.markers),
                None,
            )
            if rear is not None and front is not None:
                lengths.append(median_distance(rear, front))
    return min((each for each in lengths if np.isfinite(each)), default=np.nan)
