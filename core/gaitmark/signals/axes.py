"""Which way is up. Files often misstate it, so the markers decide."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import mean_of_seen, median, quantile
from gaitmark.trial import FOREFOOT_PARTS, PELVIS_ROLES, Floats

AXES: Final = ("+z", "+y", "+x", "-z", "-y", "-x")
_MIN_PELVIS_HEIGHT_M: Final = 0.25
_CLEAR_LEAD_M: Final = 0.04


def turn_to_z_up(points: Floats, axis: str) -> Floats:
    """Points rotated, never mirrored, so that `axis` becomes +Z."""
    if axis == "+z":
        return points
    up = "xyz".index(axis[1])
    sign = 1.0 if axis[0] == "+" else -1.0
    return np.asarray(points[..., [(up + 1) % 3, (up + 2) % 3, up]] * [1.0, sign, sign])


def find_vertical_axis(markers: Mapping[str, Floats], hint: str = "") -> str:
    """The axis that points from the feet to the pelvis, or else the one on which the feet return to one level."""
    pelvis = [markers[role] for role in PELVIS_ROLES if role in markers]
    feet = [track for role, track in markers.items() if role not in PELVIS_ROLES]
    if pelvis:
        every = slice(None, None, max(1, len(pelvis[0]) // 60))
        rise = mean_of_seen([track[every] for track in pelvis]) - mean_of_seen([track[every] for track in feet])
        usual = np.array([median(column) for column in rise.T])
        up = int(np.argmax(np.abs(np.nan_to_num(usual))))
        if abs(usual[up]) > _MIN_PELVIS_HEIGHT_M:
            return ("+" if usual[up] > 0 else "-") + "xyz"[up]
    scores = {axis: _floor_score(markers, axis) for axis in AXES}
    assumed = hint if hint in AXES else "+z"
    best = max(AXES, key=lambda axis: scores[axis])
    return best if scores[best] > scores[assumed] + _CLEAR_LEAD_M else assumed


def _floor_score(markers: Mapping[str, Floats], axis: str) -> float:
    """A score that is high if the forefeet keep returning to one low level, from which the heels rise."""
    up, sign = "xyz".index(axis[1]), 1.0 if axis[0] == "+" else -1.0
    floors, scores = [], []
    for side in SIDES:
        rear, front = (
            next((sign * markers[role][:, up] for part in parts if (role := f"{side}_{part}") in markers), None)
            for parts in (("heel", "ankle"), FOREFOOT_PARTS)
        )
        if rear is None or front is None:
            continue
        floor, usual = quantile(front, 0.03), quantile(front, 0.4)
        heel_low, heel_high = quantile(rear, 0.03) - floor, quantile(rear, 0.97) - floor
        floors.append(floor)
        lift = min(heel_high, heel_high - heel_low, 0.15) - max(0.0, heel_high - 0.45)
        scores.append(lift - 3 * (usual - floor) - 2 * max(0.0, -heel_low - 0.03))
    return float(np.nan_to_num(np.mean(scores) - np.ptp(floors), nan=-9.0)) if scores else 0.0
