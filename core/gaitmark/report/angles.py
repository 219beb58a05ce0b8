"""Joint angles over the gait cycle."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

import numpy as np

from gaitmark.analysis.result import Result
from gaitmark.events import SIDES
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.summary import Summary
from gaitmark.report.drawing import Scale, path

Sums = Mapping[str, Sequence[Sequence[float]]]
"""By 'side joint plane': the count, sum and sum of squares at each instant, which add up over trials."""

POINTS: Final = 51
_TITLES: Final = {
    "pelvis": ("Pelvic tilt", "Pelvic obliquity", "Pelvic rotation"),
    "hip": ("Hip flexion", "Hip adduction", "Hip rotation"),
    "knee": ("Knee flexion", "Knee varus", "Knee rotation"),
    "ankle": ("Ankle dorsiflexion", "Ankle, frontal", "Ankle rotation"),
}
_MIN_SPAN_DEG: Final = 20.0


def angle_sums(result: Result) -> dict[str, list[list[float]]]:
    """The sums over a trial's straight strides."""
    usable = [stride for stride in result.strides if stride.counted and stride.context == "straight"]
    sums = {}
    for (side, joint), track in result.trial.angles_deg.items():
        cycles = time_normalise(track, result.trial, [s for s in usable if s.side == side], points=POINTS)
        cycles = cycles[np.isfinite(cycles).all(axis=(1, 2))]
        for plane in range(3) if len(cycles) else ():
            moments = [(cycles[:, :, plane] ** power).sum(axis=0) for power in range(3)]
            sums[f"{side} {joint} {plane}"] = np.round(moments, 3).tolist()
    return sums


def angle_panels(trials: Iterable[Sums], summary: Summary, planes: int) -> list[dict[str, Any]]:
    """A panel for each joint and plane that has curves: each side's mean, its SD as a band, and foot off."""
    totals: dict[str, Any] = {}
    for sums in trials:
        for key, own in sums.items():
            totals[key] = totals.get(key, 0) + np.array(own)
    x = Scale(0, 100, 34, 228)
    x_px = x.pixels(np.linspace(0, 100, POINTS))
    panels = []
    for plane in range(planes):
        for joint, titles in _TITLES.items():
            curves = {}
            for side in SIDES:
                if (moments := totals.get(f"{side} {joint} {plane}")) is not None:
                    count, mean = moments[0], moments[1] / moments[0]
                    sd = np.sqrt(np.maximum(moments[2] - count * mean**2, 0) / np.maximum(count - 1, 1))
                    curves[side] = (mean, sd * (count > 1), int(count[0]))
            if not curves:
                continue
            low = min(float((mean - sd).min()) for mean, sd, _ in curves.values())
            high = max(float((mean + sd).max()) for mean, sd, _ in curves.values())
            margin = max(0.05 * (high - low), (_MIN_SPAN_DEG - high + low) / 2)
            y = Scale(low - margin, high + margin, 130, 20)
            lines = [
                {
                    "side": side,
                    "mean": path(x_px, y.pixels(mean)),
                    "band": path(np.r_[x_px, x_px[::-1]], y.pixels(np.r_[mean + sd, (mean - sd)[::-1]])) + "Z",
                    "foot_off": x(summary.spread("foot_off_pct", side).mean or 0.0),
                    "strides": count,
                }
                for side, (mean, sd, count) in curves.items()
            ]
            panels.append({"title": titles[plane], "x": x, "y": y, "lines": lines})
    return panels
