"""Feet, events and forces that are simple enough to work out each answer on paper. Nothing is repaired or detected."""

from typing import NamedTuple

import numpy as np

from gaitmark.events import FO, IC, SIDES, Event, in_order
from gaitmark.signals.foot import Foot
from gaitmark.signals.motion import Motion
from gaitmark.trial import FOOT_PARTS, Plate, Trial

FOOT_M = 0.2
MARKER_HEIGHT_M = 0.04


def motion_of(markers, rate_hz=100, belt_m_s=0.0, **of_trial):
    """Markers as a motion. A foot without a heel or toe marker uses its ankle, or its first other forefoot marker."""
    trial, feet = Trial(rate_hz, markers, **of_trial), {}
    belt = np.tile([-belt_m_s, 0, 0], (trial.frames, 1))
    for side in SIDES:
        parts = {part: trial.markers[role] for part in FOOT_PARTS if (role := f"{side}_{part}") in markers}
        if parts:
            heel = parts.get("heel", parts.get("ankle"))
            toe = next(track for part, track in parts.items() if part != "heel")
            velocities = (np.gradient(track, axis=0) * rate_hz - belt for track in (heel, toe))
            feet[side] = Foot(side, rate_hz, parts, heel, toe, *velocities, belt if belt_m_s else None, {})
    return Motion(trial, feet, ())


class Stance(NamedTuple):
    """When a foot stands, where its heel is, and which way it points, in degrees to the left of +X."""

    lands_s: float
    lifts_s: float
    x: float
    y: float = 0.0
    z: float = 0.0
    heading_deg: float = 0.0
    pitch_deg: float = 0.0


def through(points, seconds, rate_hz=100):
    """A signal that runs in straight lines through some pairs of time and value."""
    return np.interp(np.arange(round(seconds * rate_hz)) / rate_hz, *zip(*points))


def stepping(seconds, rate_hz=100, **stances):
    """The markers of feet that rest in each stance, and move at an even speed to the next."""
    markers = {}
    for side, own in stances.items():
        x, y, z, heading, pitch = (
            through([(time_s, stance[at]) for stance in own for time_s in stance[:2]], seconds, rate_hz)
            for at in range(2, 7)
        )
        heading, pitch = np.radians(heading), np.radians(pitch)
        heel = np.stack([x, y, z + MARKER_HEIGHT_M], axis=1)
        along = np.stack([np.cos(heading) * np.cos(pitch), np.sin(heading) * np.cos(pitch), np.sin(pitch)], axis=1)
        markers |= {f"{side}_heel": heel, f"{side}_toe": heel + FOOT_M * along}
    return markers


def pelvis(heading_deg, x=0.0, z=0.9):
    """Two ASIS markers that face a given way in each frame."""
    heading, x, z = np.broadcast_arrays(np.radians(heading_deg), x, z)
    centre = np.stack([x, 0 * x, z], axis=1)
    across = 0.1 * np.stack([-np.sin(heading), np.cos(heading), 0 * x], axis=1)
    return {"left_asis": centre + across, "right_asis": centre - across}


def hidden(markers, word, first, stop):
    """Markers with a gap in some frames of each role that has this word in it."""
    markers = {role: track.copy() for role, track in markers.items()}
    for role in markers:
        if word in role:
            markers[role][first:stop] = np.nan
    return markers


def events(text, **fields):
    """Events in order, from text such as 'LIC 1.0, RFO 1.1'."""
    words = (each.split() for each in text.split(",") if each)
    return in_order(
        Event({"L": "left", "R": "right"}[name[0]], {"IC": IC, "FO": FO}[name[1:]], float(time_s), **fields)
        for name, time_s in words
    )


def step_force(start_s, end_s, seconds=3.0, peak_n=700.0):
    """A force at 1000 Hz that rises and falls by 10 N a sample, and is 25 N in its first and last sample over 20 N.

    Its top ripples, as a raw force does, so that it looks neither clipped nor filtered.
    """
    sample = np.arange(round(1000 * seconds))
    ramp = 25 + 10 * np.minimum(sample - round(1000 * start_s), round(1000 * end_s) - 1 - sample)
    return np.clip(ramp, 0, peak_n * (0.99 + 0.01 * np.cos(2 * np.pi * sample / 10)))


def plate_of(force_n, x=(0.8, 1.4), y=(-0.2, 0.2), number=1, rate_hz=1000.0, **more):
    """A level plate between two values of X and two of Y, with a vertical force."""
    corners = np.array([[x[0], y[0], 0], [x[1], y[0], 0], [x[1], y[1], 0], [x[0], y[1], 0]], dtype=float)
    return Plate(number, rate_hz, np.outer(force_n, [0.0, 0.0, 1.0]), corners, **more)
