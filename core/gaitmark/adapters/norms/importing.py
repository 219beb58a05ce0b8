"""Norms that a lab already has: a GCD file of Polygon or gaitutils, or a JSON file of pyCGM2."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final

import numpy as np
from pydantic import ValidationError

from gaitmark import limits
from gaitmark.containers import folded
from gaitmark.errors import InputError, UsageError, suggest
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
_GCD_PARAMETERS: Final = {
    "stridelength": ("stride_length_m", (0.001, 1.0), (0.3, 2.5)),
    "steplength": ("step_length_m", (0.001, 1.0), (0.15, 1.25)),
    "cadence": ("cadence_steps_min", (120.0, 1.0), (70, 200)),
    "footoff": ("foot_off_pct", (1.0,), (40, 80)),
    "oppositefootoff": ("opposite_foot_off_pct", (1.0,), (2, 30)),
    "oppositefootcontact": ("opposite_contact_pct", (1.0,), (40, 60)),
}
"""A GCD file states no units. Each has the factors of those in use, and the range that tells them apart."""
_MAX_MOMENT_NM_KG: Final = 20.0


def import_norms(path: Path, group: str | None = None) -> tuple[Norms, list[str]]:
    """The norms in a file, and what the user should know about them. `group` chooses among those of a JSON file."""
    try:
        text, warnings = files.read_text(path, limits.MAX_TABLE_BYTES), list[str]()
        found = _from_json(json.loads(text), group, warnings) if text.lstrip()[:1] == "{" else _from_gcd(text, warnings)
    except InputError as error:
        raise UsageError(str(error)) from error
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from error
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        why = (
            "a value is no finite number, or an SD is negative"
            if isinstance(error, ValidationError)
            else str(error)[:100]
        )
        raise UsageError(f"{path}: this is no sound GCD or pyCGM2 file of norms ({why}). Export it again.") from error
    if not (found.curves or found.parameters):
        raise UsageError(
            f"{path}: it has no curve or parameter that gaitmark knows. Give a GCD file of averages, or pyCGM2's JSON."
        )
    return Norms(format_version=FORMAT_VERSION, everyone=found), warnings


def _curve(people: int, mean: Floats, sd: Floats, name: str, at_pct: Floats | None = None) -> TypicalCurve:
    places = np.linspace(0, 100, len(mean)) if at_pct is None else at_pct
    scale = 0.001 if name.endswith("moment") and np.abs(mean).max() > _MAX_MOMENT_NM_KG else 1.0
    own = (np.round(scale * np.interp(np.linspace(0, 100, POINTS), places, each), 4).tolist() for each in (mean, sd))
    return TypicalCurve(people=people, **dict(zip(("mean", "sd"), own)))


def _from_gcd(text: str, warnings: list[str]) -> NormGroup:
    curves, parameters, unused = {}, {}, []
    for title, count, body in re.findall(r"^[^\S\n]*!(\w+)[ \t]*(\d*)[^\n]*\n([^!$]*)", text + "\n", re.MULTILINE):
        name, people = title.lower(), int(count or 0)
        if name not in (*_GCD_CURVES, *_GCD_PARAMETERS) or people == 1:
            unused.append(title + " (of one person)" * (people == 1))
            continue
        rows = [
            line.replace(",", ".").split() for line in body.splitlines() if line.strip() and line.lstrip()[0] != "#"
        ]
        if any(len(row) != 2 for row in rows) or len(rows) not in ((POINTS, 101) if name in _GCD_CURVES else (1,)):
            lines = "each of 51 lines" if name in _GCD_CURVES else "one line"
            raise UsageError(f"{title} does not have a mean and an SD on {lines}. Export the averages again.")
        mean, sd = np.array(rows, dtype=float).T
        if name in _GCD_CURVES:
            curves[_GCD_CURVES[name]] = _curve(people, mean, sd, name)
            continue
        own, factors, (low, high) = _GCD_PARAMETERS[name]
        if fitting := [factor for factor in factors if low <= factor * mean[0] <= high]:
            parameters[own] = Typical(
                people=people, mean=round(fitting[0] * mean[0], 5), sd=round(fitting[0] * sd[0], 5)
            )
        else:
            unused.append(f"{title} (in an unknown unit)")
    warnings += [f"These are not used: {', '.join(unused)}."] * bool(unused)
    people = max((each.people for each in (*curves.values(), *parameters.values())), default=0)  # type: ignore[attr-defined]
    return NormGroup(people=people, parameters=parameters, curves=curves)


def _from_json(content: Any, wanted: str | None, warnings: list[str]) -> NormGroup:
    groups = {
        name if len(content) == 1 else f"{of} {name}": own
        for of, named in content.items()
        for name, own in named.items()
    }
    fitting: Sequence[str] = [name for name in groups if folded(name) == folded(wanted or "free")] or (
        [*groups] if not wanted else []
    )
    if len(fitting) != 1:
        raise UsageError(f"choose one of its groups with --condition. {suggest(wanted or '', groups)}")
    warnings += [f"The group {fitting[0]} is used. --condition chooses among {', '.join(groups)}."] * (len(groups) > 1)
    outputs, curves = {name.lower(): axes for name, axes in groups[fitting[0]].items()}, {}
    for curve in CURVES:
        output = curve.signal.replace("_", "") + "angles" * (curve.unit == "deg")
        axis = "Z" if curve.unit == "W/kg" else "XYZ"[curve.plane]
        if axis in outputs.get(output, {}):
            at_pct, low, high = np.array(outputs[output][axis], dtype=float).T
            if not (np.diff(at_pct) > 0).all() or (at_pct[0], at_pct[-1]) != (0, 100):
                raise ValueError(f"{output} does not run from 0 to 100%")
            # An axis without data is all zero.
            if low.any() or high.any():
                curves[curve.name] = _curve(0, (low + high) / 2, np.abs(high - low) / 2, curve.name, at_pct)
    return NormGroup(people=0, parameters={}, curves=curves)
