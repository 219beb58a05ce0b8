"""Panels of joint angles, moments and powers over the gait cycle."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Final

import numpy as np

from gaitmark.analysis.result import Result
from gaitmark.events import SIDES
from gaitmark.gait.curves import CURVES, POINTS, Curve, CurveTotals, Sums, curve_sums
from gaitmark.gait.summary import Summary
from gaitmark.report.drawing import Scale, path
from gaitmark.study.norms import NormGroup
from gaitmark.trial import Floats

_X: Final = Scale(0, 100, 34, 228)
_X_PX: Final = _X.pixels(np.linspace(0, 100, POINTS))


def angle_sums(result: Result) -> dict[str, list[list[float]]]:
    """The sums of a result's curves, which add up over trials."""
    return curve_sums(result.trial, result.strides, result.contacts)


def angle_panels(trials: Iterable[Sums], summary: Summary, planes: int) -> list[dict[str, Any]]:
    """A panel for each joint angle of some trials, in the first `planes` planes."""
    curves = [curve for curve in CURVES if curve.unit == "deg" and curve.plane < planes]
    return curve_panels([(CurveTotals(trials), summary)], curves)


def curve_panels(
    groups: Sequence[tuple[CurveTotals, Summary]], curves: Iterable[Curve] = CURVES, norms: NormGroup | None = None
) -> list[dict[str, Any]]:
    """A panel for each curve that any group has, with the groups overlaid. A single group also shows its SD."""
    panels = []
    for curve in curves:
        spreads = [
            (at, side, summary, *spread)
            for at, (totals, summary) in enumerate(groups)
            for side in SIDES
            if (spread := totals.spread(curve, side))
        ]
        if not spreads:
            continue
        y = _scale(curve, np.array([mean for *_, mean, _ in spreads]))
        lines = [
            {
                "group": at,
                "side": side,
                "mean": path(_X_PX, y.pixels(mean)),
                "band": _band(y, mean, sd) if len(groups) == 1 and count > 1 else "",
                "foot_off": _X(summary.spread("foot_off_pct", side).mean or 0.0),
                "strides": count,
            }
            for at, side, summary, count, mean, sd in spreads
        ]
        typical = norms.curves.get(curve.name) if norms else None
        panels.append({
            "title": curve.title, "curve": curve, "x": _X, "y": y, "lines": lines,
            "norm": _band(y, np.array(typical.mean), np.array(typical.sd)) if typical else "",
            "widened": (y.low, y.high) != curve.scale,
        })  # fmt: skip
    return panels


def _scale(curve: Curve, means: Floats) -> Scale:
    """The curve's fixed scale. It grows only where a mean would be cut off."""
    low, high = curve.scale
    step = 10 if curve.unit == "deg" else 0.5
    low = low if means.min() >= low else step * math.floor(means.min() / step)
    high = high if means.max() <= high else step * math.ceil(means.max() / step)
    return Scale(low, high, 130, 20)


def _band(y: Scale, mean: Floats, sd: Floats) -> str:
    edge = np.clip(np.r_[mean + sd, (mean - sd)[::-1]], y.low, y.high)
    return path(np.r_[_X_PX, _X_PX[::-1]], y.pixels(edge)) + "Z"
