"""Norms that a lab already has, from Polygon, gaitutils or pyCGM2."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Final

import numpy as np
from pydantic import ValidationError

from gaitmark import limits
from gaitmark.adapters.norms.foreign_files import Variable, in_gcd, in_json, in_workbook
from gaitmark.adapters.tables.spreadsheet import is_workbook, sheets_of
from gaitmark.containers import first_few, grouped
from gaitmark.errors import InputError, UsageError
from gaitmark.gait.curve_kinds import CURVES, POINTS
from gaitmark.storage import files
from gaitmark.study.norms import FORMAT_VERSION, NormGroup, Norms, Typical, TypicalCurve
from gaitmark.trial import Floats

_GCD_CURVES: Final = {
    "pelvictilt": "pelvic_tilt", "pelvicobliquity": "pelvic_obliquity", "pelvicrotation": "pelvic_rotation",
    "hipflexext": "hip_flexion", "hipabadduct": "hip_adduction", "hiprotation": "hip_rotation",
    "kneeflexext": "knee_flexion", "kneevalgvar": "knee_varus", "kneerotation": "knee_rotation",
    "dorsiplanflex": "ankle_dorsiflexion", "footrotation": "ankle_rotation", "footprogression": "foot_progression",
    "hipflexextmoment": "hip_moment", "kneeflexextmoment": "knee_moment", "dorsiplanflexmoment": "ankle_moment",
    "hipabadductmoment": "hip_abductor_moment", "kneevalgvarmoment": "knee_valgus_moment",
    "hippower": "hip_power", "kneepower": "knee_power", "anklepower": "ankle_power",
}  # fmt: skip
_PARAMETERS: Final = {
    "stridelength": ("stride_length_m", (0.001, 1.0), (0.3, 2.5)),
    "steplength": ("step_length_m", (0.001, 1.0), (0.15, 1.25)),
    "walkingspeed": ("speed_m_s", (0.001, 1.0), (0.3, 2.5)),
    "stridetime": ("stride_time_s", (1.0,), (0.6, 1.8)),
    "cadence": ("cadence_steps_min", (120.0, 1.0), (70, 200)),
    "footoff": ("foot_off_pct", (1.0,), (40, 80)),
    "oppositefootoff": ("opposite_foot_off_pct", (1.0,), (2, 30)),
    "oppositefootcontact": ("opposite_contact_pct", (1.0,), (40, 60)),
}
"""No unit in these files can be trusted. Each has the factors in use, and the range that tells them apart."""
_MAX_MOMENT_NM_KG: Final = 20.0
_CURVES: Final = {
    **_GCD_CURVES,
    **{f"{each.signal}angles{each.plane + 1}": each.name for each in CURVES if each.unit == "deg"},
    **{f"{each.signal.replace('_', '')}{each.plane + 1}": each.name for each in CURVES if each.unit == "Nm/kg"},
    **{f"{each.signal.replace('_', '')}3": each.name for each in CURVES if each.unit == "W/kg"},
}
"""By the names of GCD files, and by Plug-in Gait's with the number of the plane."""
_LEAST_SD_AMONG_PEOPLE_DEG: Final = 2.0
"""Of hip, knee and ankle flexion. People differ by 3 to 7 degrees, and one person's strides by less."""
_FLEXIONS: Final = ("hip_flexion", "knee_flexion", "ankle_dorsiflexion")
_MAX_NAMED: Final = 12


def import_norms(path: Path, group: str | None = None) -> tuple[Norms, list[str]]:
    """The norms in a file, and what the user should know about them. `group` chooses among those of a JSON file."""
    warnings: list[str] = []
    try:
        found = _group_of(_variables_in(path, group, warnings), warnings)
    except InputError as error:
        raise UsageError(str(error)) from error
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from error
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        is_of_a_value = isinstance(error, ValidationError)
        why = "a value is no finite number, or an SD is negative" if is_of_a_value else str(error)[:100]
        raise UsageError(f"{path}: this is no sound file of norms ({why}). Export it again.") from error
    if not (found.curves or found.parameters):
        raise UsageError(
            f"{path}: it has no curve or parameter that gaitmark knows. Give a GCD file of averages, Polygon's "
            "workbook of normal data, or pyCGM2's JSON."
        )
    warnings.append("Such a file does not reliably say how many people it is from, so their number stays unknown.")
    sds_deg = [np.mean(found.curves[name].sd) for name in _FLEXIONS if name in found.curves]
    if sds_deg and np.mean(sds_deg) < _LEAST_SD_AMONG_PEOPLE_DEG:
        warnings.append("Its bands are as narrow as one person's strides, so typical people would fall outside them.")
    return Norms(format_version=FORMAT_VERSION, everyone=found), warnings


def _variables_in(path: Path, group: str | None, warnings: list[str]) -> Iterable[Variable]:
    if is_workbook(path):
        return in_workbook(list(sheets_of(path).values()))
    text = files.read_text(path, limits.MAX_TABLE_BYTES)
    return in_json(json.loads(text), group, warnings) if text.lstrip()[:1] == "{" else in_gcd(text)


def _known_name(title: str) -> str:
    """A variable's name without its side; empty if gaitmark has no use for it."""
    plain = re.sub(r"[\W_]", "", title).lower()
    spellings = (plain, *(plain.removeprefix(side) for side in ("left", "right", "l", "r")))
    return next((_CURVES.get(each, each) for each in spellings if each in _CURVES or each in _PARAMETERS), "")


def _group_of(variables: Iterable[Variable], warnings: list[str]) -> NormGroup:
    curves, parameters, unused = {}, {}, []
    for name, own in grouped(variables, lambda each: _known_name(each.title)).items():
        rows = [_rows_of(each, is_curve=name not in _PARAMETERS) for each in own] if name else []
        if not (rows := [(mean, sd) for mean, sd in rows if sd.any()]):
            unused += [f"{each.title} (it has no SD)" if name else each.title for each in own]
            continue
        mean, sd = _pooled(rows)
        if name not in _PARAMETERS:
            scale = 0.001 if name.endswith("moment") and np.abs(mean).max() > _MAX_MOMENT_NM_KG else 1.0
            mean, sd = np.round(scale * mean, 4), np.round(scale * sd, 4)
            curves[name] = TypicalCurve(people=0, mean=mean.tolist(), sd=sd.tolist())
            continue
        column, factors, (low, high) = _PARAMETERS[name]
        if factor := next((each for each in factors if low <= each * mean[0] <= high), None):
            parameters[column] = Typical(people=0, mean=round(factor * mean[0], 5), sd=round(factor * sd[0], 5))
        else:
            unused.append(f"{own[0].title} (in an unknown unit)")
    warnings += [f"These are not used: {first_few(unused, _MAX_NAMED)}."] if unused else []
    return NormGroup(people=0, parameters=parameters, curves=curves)


def _rows_of(variable: Variable, *, is_curve: bool) -> tuple[Floats, Floats]:
    """A mean and an SD, for a curve at gaitmark's own instants."""
    at_pct, count = variable.at_pct, len(variable.mean)
    if at_pct is None and count not in ((POINTS, 101) if is_curve else (1,)):
        lines = "each of 51 or 101 lines" if is_curve else "one line"
        raise UsageError(f"{variable.title} does not have two numbers on {lines}. Export the averages again.")
    if at_pct is not None and not ((np.diff(at_pct) > 0).all() and (at_pct[0], at_pct[-1]) == (0, 100)):
        raise ValueError(f"{variable.title} does not run from 0 to 100%")
    if (variable.sd < 0).any():
        raise ValueError(f"an SD of {variable.title} is negative")
    if not is_curve:
        return variable.mean, variable.sd
    wanted, places = np.linspace(0, 100, POINTS), np.linspace(0, 100, count) if at_pct is None else at_pct
    return np.interp(wanted, places, variable.mean), np.interp(wanted, places, variable.sd)


def _pooled(sides: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The mean and SD of the left and the right legs together."""
    means, sds = np.array(sides).swapaxes(0, 1)
    return means.mean(axis=0), np.sqrt((sds**2).mean(axis=0) + means.var(axis=0))
