"""Marker tracks from footfalls: a rigid foot that rolls over heel and toes, under a pelvis."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side
from gaitmark.signals.filters import smooth
from gaitmark.simulation.plan import Pattern, Plan, Stance
from gaitmark.trial import Floats

# Forward, outward and up from the floor under the heel marker, in metres.
FOOT: Final = {
    "heel": (0.0, 0.0, 0.045),
    "toe": (0.195, 0.0, 0.045),
    "fifth_metatarsal": (0.17, 0.045, 0.03),
    "ankle": (0.05, 0.035, 0.08),
}
_PELVIS: Final = {"asis": (0.19, 0.12, 0.0), "psis": (0.02, 0.045, 0.02)}
_PIVOTS_M: Final = (0.035, 0.2)
_PELVIS_HEIGHT_M: Final = 0.95
# Pitch in degrees, toes up: at contact, at rest, and at foot off.
_PITCH: Final[dict[Pattern, tuple[float, float, float]]] = {
    "heel": (19, 0, -58),
    "forefoot": (-20, -13, -62),
    "step-to": (10, 0, -30),
    "dragging": (1, 0, -45),
}


def foot_markers(
    stances: Sequence[Stance], side: Side, pattern: Pattern, times: Floats, belt_m_s: float
) -> dict[str, Floats]:
    """One foot's markers by part."""
    from scipy.interpolate import PchipInterpolator

    lifts = np.array([stance.off_s for stance in stances[:-1]])
    lands = np.array([stance.on_s for stance in stances[1:]])
    poses = np.array([(*stance.place, stance.yaw_rad) for stance in stances])
    pose = np.tile(poses[0], (len(times), 1))
    pitch = np.full(len(times), float(_PITCH[pattern][1]))
    if len(lifts):
        swing = np.clip(np.searchsorted(lifts - 0.1, times) - 1, 0, len(lifts) - 1)
        duration = (lands - lifts)[swing]
        airborne = np.clip((times - lifts[swing]) / duration, 0, 1)
        # The foot slides a little before it is clear of the ground, and after it has touched.
        moving = np.clip((times - lifts[swing] + 0.04) / (duration + 0.055), 0, 1)
        progress = (1 - np.cos(np.pi * moving)) / 2
        change = np.diff(poses, axis=0)[swing]
        pose = poses[swing] + change * progress[:, None]
        early, late = np.minimum(1.6 * airborne, 1), np.maximum(1.6 * airborne - 0.6, 0)
        climb = np.where(change[:, 2] > 0, early, late)
        pose[:, 2] = poses[swing, 2] + change[:, 2] * climb**2 * (3 - 2 * climb)
        pose[:, 2] += (0.006 if pattern == "dragging" else 0.028) * np.sin(np.pi * airborne) ** 0.9
        keys = _pitch_keys(stances, pattern)
        pitch = PchipInterpolator(*keys)(np.clip(times, keys[0][0], keys[0][-1]))
    pose[:, 0] -= belt_m_s * times
    angle = np.radians(pitch)
    pivot = np.interp(pitch, [-6, 6], _PIVOTS_M[::-1])
    outward = 1 if side == "left" else -1
    markers = {}
    for part, (ahead, out, up) in FOOT.items():
        forward = pivot + (ahead - pivot) * np.cos(angle) - up * np.sin(angle)
        height = (ahead - pivot) * np.sin(angle) + up * np.cos(angle)
        markers[part] = _placed(pose, forward, outward * out, height)
    return markers


def _pitch_keys(stances: Sequence[Stance], pattern: Pattern) -> tuple[Floats, Floats]:
    contact, rest, lift = _PITCH[pattern]
    keys: list[tuple[float, float]] = []
    for before, after in zip(stances, stances[1:]):
        swing = after.on_s - before.off_s
        vigour = float(np.clip(np.hypot(*np.subtract(after.place, before.place)[:2]) / 1.1, 0.35, 1))
        off, on = rest + vigour * (lift - rest), rest + vigour * (contact - rest)
        keys += [
            (before.off_s - 0.75 * swing, rest),
            (before.off_s - 0.3 * swing, rest + 0.25 * (off - rest)),
            (before.off_s, off),
            (before.off_s + 0.13 * swing, 1.15 * off),
            (after.on_s - 0.08 * swing, on + max(0, 0.15 * on)),
            (after.on_s, on),
            (after.on_s + 0.22 * swing, rest),
        ]
    times, angles = np.array(keys).T
    return times, angles


def _placed(pose: Floats, forward: Floats | float, left: float, up: Floats | float) -> Floats:
    cos, sin = np.cos(pose[:, 3]), np.sin(pose[:, 3])
    offset = np.stack([forward * cos - left * sin, forward * sin + left * cos, up + 0 * cos], axis=1)
    return np.asarray(pose[:, :3] + offset)


def pelvis_markers(
    plan: Plan, feet: Mapping[Side, Mapping[str, Floats]], times: Floats, rate_hz: float
) -> dict[str, Floats]:
    """The four pelvis markers by role: above the feet, swaying with them, and lower and further back when seated."""
    centre = (feet["left"]["heel"] + feet["right"]["heel"]) / 2
    apart = feet["left"]["heel"] - feet["right"]["heel"]
    footfalls = sorted(
        (s.on_s, s.yaw_rad - (0.1 if side == "left" else -0.1), s.place[2])
        for side in SIDES
        for s in plan.stances[side]
    )
    on_s, yaws, floors = np.array(footfalls).T
    latest = np.searchsorted(on_s - plan.step_s / 2, times) - 1
    yaw = smooth(yaws[latest], rate_hz, 0.2)
    lead = apart[:, 0] * np.cos(yaw) + apart[:, 1] * np.sin(yaw)
    seated = smooth(sum((1.0 * (times > a) * (times < b) for a, b in plan.seated_s), 0 * times), rate_hz, 0.25)
    height = smooth(floors[latest], rate_hz, 0.25) + _PELVIS_HEIGHT_M - 0.08 * lead**2 - 0.38 * seated
    pose = np.column_stack([smooth(centre[:, :2], rate_hz, 0.18), height, yaw - 0.14 * lead])
    return {
        f"{side}_{part}": _placed(pose, ahead - 0.33 * seated, out if side == "left" else -out, up)
        for side in SIDES
        for part, (ahead, out, up) in _PELVIS.items()
    }
