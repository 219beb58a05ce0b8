"""A walk on a ramp or a tilted treadmill, turned so that its ground is level. Detectors take up as square to it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import length, unit
from gaitmark.trial import Floats, Trial

MIN_SLOPE_DEG: Final = 2.5
MAX_SLOPE_DEG: Final = 22.0
_MIN_REACH_M: Final = 0.5
_OFF_THE_GROUND_M: Final = 0.02


def uphill(feet: Iterable[Foot]) -> Floats | None:
    """The unit vector up the slope, if all of the trial is on one."""
    rests = [places - places.mean(axis=0) for places in map(_resting_places, feet) if len(places) > 1]
    if not rests:
        return None
    places = np.concatenate(rests)
    ahead = unit(places[np.argmax(length(places[:, :2])), :2])
    along = places[:, :2] @ ahead
    if np.ptp(along) < _MIN_REACH_M:
        return None
    rise = float(along @ places[:, 2] / (along @ along))
    even = np.abs(places[:, 2] - rise * along).max() < _OFF_THE_GROUND_M
    sloping = MIN_SLOPE_DEG <= np.degrees(np.arctan(abs(rise))) <= MAX_SLOPE_DEG
    return unit(np.array([*ahead, rise]) * np.sign(rise)) if even and sloping else None


def _resting_places(foot: Foot) -> Floats:
    """Where the toe marker is stillest in each stance, on the ground."""
    speed = np.where(foot.planted, length(foot.toe_velocity), np.inf)
    edges = [0, *(swing.middle for swing in foot.swings), len(speed)]
    frames = np.array([first + np.argmin(speed[first:last]) for first, last in zip(edges, edges[1:]) if last > first])
    frames = frames[speed[frames] < 0.1]
    return np.asarray(foot.toe[frames] - foot.belt_travel[frames])


def made_level(slope: Floats, trial: Trial, feet: Mapping[Side, Foot]) -> tuple[Trial, dict[Side, Foot]]:
    """A trial's markers and feet, turned so that a slope becomes level."""
    ahead = unit(slope * [1, 1, 0])
    across = np.cross([0, 0, 1], ahead)
    turn = np.stack([slope, across, np.cross(slope, across)], axis=1) @ np.stack([ahead, across, [0, 0, 1]])
    turned: dict[int, Floats] = {}

    def level(track: Floats) -> Floats:
        # A foot knows its heel marker by identity, so each track is turned only once.
        if id(track) not in turned:
            turned[id(track)] = track @ turn
        return turned[id(track)]

    level_feet = {
        side: replace(
            foot,
            parts={part: level(track) for part, track in foot.parts.items()},
            heel=level(foot.heel),
            toe=level(foot.toe),
            heel_velocity=level(foot.heel_velocity),
            toe_velocity=level(foot.toe_velocity),
            belt_velocity=None if foot.belt_velocity is None else level(foot.belt_velocity),
        )
        for side, foot in feet.items()
    }
    markers = {role: level(track) for role, track in trial.markers.items()}
    return replace(trial, markers=markers), level_feet
