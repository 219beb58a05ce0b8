"""The ground's force over the strides that begin with a whole foot on a plate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import other
from gaitmark.gait.curve_kinds import POINTS
from gaitmark.gait.joint_angles import swing_directions
from gaitmark.gait.plate_forces import Hit, PlateForces
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.geometry import at_indices, cross
from gaitmark.trial import Floats, Trial

_OTHER_MASS: Final = 1.15
_WRONG_MASS: Final = 1.4
"""An aid seldom carries so much of the weight. Pounds for kilograms give 2.2."""


def mass_for_forces(trial: Trial, plates: PlateForces, weighed_kg: float, notices: list[Notice]) -> float:
    """The stated mass, which is checked against the plates, or else the weighed one. Zero if there is neither."""
    if not trial.body_mass_kg:
        notices.append(notice("mass_weighed" if weighed_kg else "forces_need_mass"))
        return weighed_kg
    if seen_kg := weighed_kg or plates.roughly_kg():
        ratio = max(seen_kg / trial.body_mass_kg, trial.body_mass_kg / seen_kg)
        if ratio > (_OTHER_MASS if weighed_kg else _WRONG_MASS):
            notices.append(notice("mass_differs", mass_kg=trial.body_mass_kg).settled(needs_answer=ratio > _WRONG_MASS))
    return trial.body_mass_kg


def ground_forces(
    trial: Trial, plates: PlateForces, hits: Sequence[Hit], notices: list[Notice]
) -> Iterator[tuple[Stride, Floats]]:
    """The force in newtons upwards, forwards and away from the other foot, in the shape (instants, 3)."""
    directions = swing_directions(trial, [_heading_stride(stride) for stride, _ in hits])
    for (stride, contact), forward in zip(hits, directions):
        force, sideways = plates.forces[contact], 1 if stride.side == "left" else -1
        own = np.column_stack([force[:, 2], force[:, :2] @ forward, cross(forward, force) * sideways])
        times_s = np.linspace(stride.start_s, stride.end_s, POINTS) - plates.start_s
        places = times_s * plates.rates_hz[contact.plate] - plates.first_sample(contact)
        cycle = np.where(((places >= 0) & (places <= len(own) - 1))[:, None], at_indices(own, places), 0.0)
        cycle[:, 1:] *= (signs := _shear_signs(own))
        # A plate that measures only the vertical force has nothing to leave out.
        if np.isnan(signs).any() and np.abs(own[:, 1:]).mean() > 0.01 * own[:, 0].mean():
            notices.append(notice("shear_unsure", plate=contact.plate))
        yield stride, cycle


def _heading_stride(stride: Stride) -> Stride:
    """In a turn, the heading during a stance is that of the other foot, which swings past meanwhile."""
    if stride.context != "turn":
        return stride
    return replace(stride, side=other(stride.side), stance_time_s=0.0, stride_time_s=stride.stance_time_s or 0.0)


def _shear_signs(force: Floats) -> Floats:
    """Files often state a plate's axes wrongly. Everybody brakes before pushing off, and is pushed inwards."""
    early, late = (np.nanmean(half, axis=0) for half in np.array_split(force, 2))
    (vertical, _, lateral), (_, along, across) = (early + late) / 2, late - early
    if not abs(along) > max(abs(across), 0.02 * vertical):
        return np.full(2, np.nan)
    if along > 0:
        # Feet that cross push the other way, but never so hard that a mirrored plate would look like them.
        return np.array([1.0, np.nan if lateral > 0.025 * vertical else 1.0])
    return np.array([-1.0, -1.0 if lateral > 0 else np.nan])
