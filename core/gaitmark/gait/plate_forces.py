"""The force of each plate hit that is all of one foot's, and the body mass that those hits show."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Contact
from gaitmark.gait.strides import Stride
from gaitmark.signals.geometry import at_indices, median, plate_axes, unit
from gaitmark.trial import GRAVITY_M_S2, Floats, Plate, Trial

_SAME_CONTACT_S: Final = 0.06
_FILTERED_CONTACT_S: Final = 0.12
"""A filter lets the force rise before the foot has landed."""
_SPEED_REACH_S: Final = 0.04
_QUIET_S: Final = (0.03, 0.2)
_SHORTEST_WALKING_STANCE_S: Final = 0.45

Hit = tuple[Stride, Contact]


def hits_among(strides: Sequence[Stride], contacts: Sequence[Contact]) -> list[Hit]:
    """The strides that begin with one of some contacts, each with its contact."""
    hits = []
    for side in SIDES:
        own = [each for each in contacts if each.side == side]
        starts = np.array([contact.start_s for contact in own])
        for stride in (each for each in strides if own and each.side == side):
            contact = own[int(np.abs(starts - stride.start_s).argmin())]
            if abs(contact.start_s - stride.start_s) < (_SAME_CONTACT_S if contact.events() else _FILTERED_CONTACT_S):
                hits.append((stride, contact))
    return hits


class PlateForces:
    """`forces` has the ground's force on the foot in the lab's axes, from one sample before each contact."""

    def __init__(self, trial: Trial, contacts: Sequence[Contact], shift_s: float = 0.0) -> None:
        self._trial, self.start_s = trial, trial.start_s + shift_s
        plates = {plate.number: plate for plate in trial.plates}
        self.rates_hz = {number: plate.rate_hz for number, plate in plates.items()}
        self.forces: Mapping[Contact, Floats] = {
            each: np.sum([_in_lab(plates[at], each, self.start_s) for at in (each.plate, each.neighbour) if at], axis=0)
            for each in contacts
            if each.has_whole_force and each.plate in plates
        }

    def first_sample(self, contact: Contact) -> int:
        """Where a contact's force begins among its plate's samples."""
        return max(0, round((contact.start_s - self.start_s) * self.rates_hz[contact.plate]) - 1)

    def weighed_kg(self, hits: Sequence[Hit]) -> float:
        """The body mass, or zero if it cannot be weighed."""
        impulses = [
            [np.nansum(force[:, 2]) / self.rates_hz[c.plate] for c, force in self.forces.items() if c.side == side]
            for side in SIDES
        ]
        if not (hits and all(impulses)):
            return self._weighed_on_one_foot(hits)
        # Over one stride, the two feet together carry the body's weight.
        return float(sum(map(np.mean, impulses)) / np.mean([each.stride_time_s for each, _ in hits]) / GRAVITY_M_S2)

    def _weighed_on_one_foot(self, hits: Sequence[Hit]) -> float:
        """In single support one foot's impulse bears the weight and changes the speed, which the pelvis shows."""
        trial, masses_kg = self._trial, []
        pelvis = [track[:, 2] for role, track in trial.markers.items() if role.endswith(("asis", "psis", "sacrum"))]
        for stride, contact in hits if pelvis else ():
            if (after_s := stride.first_double_support_s) and (lasts_s := stride.single_support_s):
                ends_s, rate_hz = stride.start_s + after_s + np.array([0.0, lasts_s]), self.rates_hz[contact.plate]
                times_s = np.add.outer(ends_s, [-_SPEED_REACH_S, _SPEED_REACH_S]).ravel() - trial.start_s
                heights = at_indices(np.mean(pelvis, axis=0), times_s * trial.rate_hz)
                before, after = np.diff(heights)[::2] / (2 * _SPEED_REACH_S)
                first, last = np.maximum(np.round((ends_s - contact.start_s) * rate_hz).astype(int) + 1, 0)
                impulse = self.forces[contact][first:last, 2].sum() / rate_hz
                masses_kg.append(impulse / (GRAVITY_M_S2 * lasts_s + after - before))
        return max(0.0, float(np.nan_to_num(median(np.array(masses_kg)))))

    def roughly_kg(self) -> float:
        """The same from any one step of a walk, to about a tenth: mid stance carries about the body's weight."""
        middles = [
            np.nanmean(force[len(force) // 6 : -len(force) // 6, 2])
            for contact, force in self.forces.items()
            if contact.end_s - contact.start_s >= _SHORTEST_WALKING_STANCE_S
        ]
        return float(np.nan_to_num(median(np.array(middles)))) / GRAVITY_M_S2


def _in_lab(plate: Plate, contact: Contact, start_s: float) -> Floats:
    """The ground's force on the foot in the lab's axes, less what the plate reads just before and after."""
    force = np.asarray(plate.force_n, dtype=float)
    first, last = (round((time_s - start_s) * plate.rate_hz) for time_s in (contact.start_s, contact.end_s))
    near, far = (round(each * plate.rate_hz) for each in _QUIET_S)
    windows = [
        each
        for each in (force[max(0, first - far) : max(0, first - near)], force[last + near : last + far])
        if len(each)
    ]
    # The other foot may be on the plate on one side of the contact, so the quieter side counts.
    levels = [np.median(np.nan_to_num(each), axis=0) for each in windows]
    force = force[max(0, first - 1) : last + 2] - min(levels, key=lambda level: abs(level[2]), default=0.0)
    if np.isfinite(corners := plate.corners_m).all():
        x, y = unit(plate_axes(corners))
        force = force @ np.array([x, y, np.cross(x, y)])
    return np.asarray(force * np.sign(np.nansum(force[:, 2])))
