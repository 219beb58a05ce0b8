"""Panels of curves over the gait cycle. Colour means the side, and the kind of line the condition."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

import numpy as np

from gaitmark.events import SIDES, Context, Side
from gaitmark.gait.curve_kinds import CURVES, EMG_UNIT, NO_SIDE, POINTS, TURNING, Curve, curves_among
from gaitmark.gait.curves import CurveTotals, Sums
from gaitmark.gait.summary import Summary
from gaitmark.report.drawing import Scale, path
from gaitmark.signals.emg import HUM
from gaitmark.study.norms import NormGroup
from gaitmark.trial import Floats

_X: Final = Scale(0, 100, 40, 230)
_X_PX: Final = _X.pixels(np.linspace(0, 100, POINTS))
_OPPOSITE: Final = ("opposite_foot_off_pct", "opposite_contact_pct")
_APART_FROM: Final = 3
"""From this many conditions on, left and right have their own panels."""

RawStrides = Mapping[str, tuple[str, Sequence[float]]]


def angle_panels(trials: Iterable[Sums], summary: Summary, planes: int) -> list[dict[str, Any]]:
    """A panel for each joint angle of some trials, in the first `planes` planes."""
    curves = [curve for curve in CURVES if curve.unit == "deg" and curve.plane < planes]
    return curve_panels([(CurveTotals(trials), summary)], curves)


def curve_panels(
    groups: Sequence[tuple[CurveTotals, Summary]],
    curves: Iterable[Curve] | None = None,
    norms: NormGroup | None = None,
    raw: Sequence[RawStrides] = (),
) -> list[dict[str, Any]]:
    """A panel for each curve that any group has, with the groups overlaid. A single group also shows its SD."""
    curves = curves_among(key for totals, _ in groups for key in totals.keys) if curves is None else list(curves)
    apart: list[Sequence[Side]] = [[side] for side in SIDES]
    # Two electrodes never read alike, so a muscle's sides share no axis.
    wanted = [
        (c, sides) for sides in (apart if len(groups) >= _APART_FROM else [SIDES]) for c in curves if c.unit != EMG_UNIT
    ]
    wanted += [(curve, sides) for curve in curves if curve.unit == EMG_UNIT for sides in apart]
    return list(filter(None, (_panel(groups, curve, sides, norms, raw) for curve, sides in wanted)))


def _panel(
    groups: Sequence[tuple[CurveTotals, Summary]],
    curve: Curve,
    sides: Sequence[Side],
    norms: NormGroup | None,
    raw: Sequence[RawStrides],
) -> dict[str, Any]:
    spreads = [
        (at, side, summary, *spread)
        for at, (totals, summary) in enumerate(groups)
        for side in SIDES
        if (side in sides or curve.unit != EMG_UNIT) and (spread := totals.spread(curve, side))
    ]
    strides = [own[curve.key(sides[0])] for own in raw if curve.key(sides[0]) in own]
    # A fault is shown with the signal that has it.
    fault, signal = max(strides, key=lambda each: (each[0] == HUM, bool(each[0])), default=("", ()))
    if fault == HUM or not any(side in sides for _, side, *_ in spreads):
        return {}
    factor = float(curve.drawn_sign)
    if curve.unit == EMG_UNIT:
        factor, y = 100 / max(float(np.nanmax([mean for *_, mean, _ in spreads])), 1e-9), Scale(0, 125, 114, 6)
    else:
        y = _scale(curve, factor * np.array([mean for *_, mean, _ in spreads]))
    context: Context = "turn" if curve.name.endswith(TURNING) else "straight"
    lines = [
        {
            "group": at,
            "side": side,
            "mean": path(_X_PX, y.pixels(factor * mean)),
            "band": _band(y, factor * mean, abs(factor) * sd) if len(groups) == 1 and count > 1 else "",
            "foot_off": _X(summary.spread("foot_off_pct", side, context).mean or 0.0),
            "opposite": [_X(pct) for name in _OPPOSITE if (pct := summary.spread(name, side, context).mean)],
            "strides": count,
        }
        for at, side, summary, count, mean, sd in spreads
        if side in sides
    ]
    typical = norms.curves.get(curve.name) if norms else None
    return {
        "title": curve.title if len(sides) > 1 else _title_of_side(curve, sides[0]),
        "curve": curve, "x": _X, "y": y, "lines": lines, "sides": sides,
        "norm": _band(y, factor * np.array(typical.mean), np.array(typical.sd)) if typical else "",
        "widened": curve.unit != EMG_UNIT and (y.low, y.high) != curve.scale,
        "raw": _raw_line(np.array(signal)) if signal else "",
        "fault": fault,
    }  # fmt: skip


def title_of_key(key: str) -> str:
    """What a channel of EMG is called, given its key among the sums."""
    (curve,), side = curves_among([key]), key.partition(" ")[0]
    return curve.title.lower() if NO_SIDE in curve.name else f"{side} {curve.title.lower()}"


def _title_of_side(curve: Curve, side: Side) -> str:
    return f"{curve.title}, {side} cycle" if NO_SIDE in curve.name else f"{side.title()} {curve.title.lower()}"


def _raw_line(values: Floats) -> str:
    reach = max(float(np.abs(values).max()), 1e-9)
    return path(_X.pixels(np.linspace(0, 100, len(values))), Scale(-reach, reach, 114, 6).pixels(values))


def _scale(curve: Curve, means: Floats) -> Scale:
    """The curve's fixed scale. It grows only where a mean would be cut off."""
    (low, high), least, most = curve.scale, np.nanmin(means), np.nanmax(means)
    step = 10 if curve.unit == "deg" else 0.5
    low = low if least >= low else step * math.floor(least / step)
    high = high if most <= high else step * math.ceil(most / step)
    return Scale(low, high, 114, 6)


def _band(y: Scale, mean: Floats, sd: Floats) -> str:
    known = np.isfinite(mean + sd)
    edge = np.clip(np.r_[(mean + sd)[known], (mean - sd)[known][::-1]], y.low, y.high)
    return path(np.r_[_X_PX[known], _X_PX[known][::-1]], y.pixels(edge)) + "Z" * bool(known.any())
