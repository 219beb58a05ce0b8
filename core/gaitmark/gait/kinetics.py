"""Ground forces, joint moments and powers over the strides that begin with a clean plate hit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Contact, other
from gaitmark.gait.curve_kinds import POINTS
from gaitmark.gait.joint_angles import swing_directions
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.geometry import at_indices, cross, median, plate_axes, unit
from gaitmark.trial import GRAVITY_M_S2, Floats, Plate, Trial

_SAME_CONTACT_S: Final = 0.06
_MAX_ANKLE_MOMENT_NM_KG: Final = 6.0
"""Above this, the model did not divide by body mass."""
_OVER_INERTIA: Final = 5.0
_BEYOND_A_FOOT_NM_KG: Final = 0.2
_OTHER_MASS: Final = 0.15
_SPEED_REACH_S: Final = 0.04
_QUIET_S: Final = (0.03, 0.2)

Hit = tuple[Stride, Contact]


def _is_whole(contact: Contact) -> bool:
    return contact.verdict == "clean" and len(contact.events()) == 2


def clean_hits(strides: Sequence[Stride], contacts: Sequence[Contact]) -> list[Hit]:
    """The strides that begin with a clean plate hit, each with its hit."""
    hits = []
    for side in SIDES:
        own = [c for c in contacts if c.side == side and _is_whole(c)]
        starts = np.array([contact.start_s for contact in own])
        for stride in (each for each in strides if own and each.side == side):
            if abs(starts[at := int(np.abs(starts - stride.start_s).argmin())] - stride.start_s) < _SAME_CONTACT_S:
                hits.append((stride, own[at]))
    return hits


def _stance_of(stride: Stride) -> slice:
    """Without its very ends, at which a model's own events may differ from these."""
    return slice(2, max(4, int((stride.foot_off_pct or 60) / 100 * (POINTS - 1)) - 1))


def model_kinetics(
    trial: Trial, hits: Sequence[Hit], notices: list[Notice], *, are_standard: bool
) -> Iterator[tuple[str, list[Stride], Floats]]:
    """Each moment and power in the shape (strides, instants, planes). A model may leave part of the swing blank."""
    signals = {(side, f"{joint}_power"): track[:, None] for (side, joint), track in trial.powers_w_kg.items()}
    if are_standard:
        signals |= {(side, f"{joint}_moment"): track for (side, joint), track in trial.moments_nm_kg.items()}
    elif trial.moments_nm_kg and hits:
        notices.append(notice("angles_unsure", what="the joint moments"))
    used = [stride for stride, _ in hits if _used_the_plate(trial, stride)] if signals else []
    notices += [notice("plate_not_modelled")] * (bool(signals) and len(used) < len(hits))
    for (side, signal), track in signals.items():
        own = [stride for stride in used if stride.side == side]
        cycles = time_normalise(track, trial, own, points=POINTS)
        whole = [at for at, stride in enumerate(own) if np.isfinite(cycles[at, _stance_of(stride)]).all()]
        yield signal, [own[at] for at in whole], cycles[whole]


def _used_the_plate(trial: Trial, stride: Stride) -> bool:
    """Without the ground's force, the ankle's moment is that of the foot's own mass, in stance as in swing."""
    if (ankle := trial.moments_nm_kg.get((stride.side, "ankle"))) is None:
        return True
    size, stance = np.abs(time_normalise(ankle, trial, [stride], points=POINTS)[0]).max(axis=1), _stance_of(stride)
    loaded, free = median(size[stance]), median(size[stance.stop + 3 :])
    stands_out = loaded > min(_BEYOND_A_FOOT_NM_KG, _OVER_INERTIA * free if free > 0 else _BEYOND_A_FOOT_NM_KG)
    return bool(stands_out and np.nanmax(size) < _MAX_ANKLE_MOMENT_NM_KG)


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


def ground_forces(
    trial: Trial, hits: Sequence[Hit], contacts: Sequence[Contact], notices: list[Notice], shift_s: float = 0.0
) -> Iterator[tuple[str, list[Stride], Floats]]:
    """The force per kilogram upwards, forwards and away from the other foot, in the shape (1, instants, 3)."""
    plates, start_s = {plate.number: plate for plate in trial.plates}, trial.start_s + shift_s
    if not (hits := [hit for hit in hits if hit[1].plate in plates]):
        return
    clean = [c for c in contacts if _is_whole(c) and c.plate in plates]
    forces = {contact: _in_lab(plates[contact.plate], contact, start_s) for contact in clean}
    impulses = [
        [np.nansum(f[:, 2]) / plates[c.plate].rate_hz for c, f in forces.items() if c.side == side] for side in SIDES
    ]
    # Over one stride, the two feet together carry the body's weight.
    weighed_kg = (
        all(impulses) and sum(map(np.mean, impulses)) / np.mean([s.stride_time_s for s, _ in hits]) / GRAVITY_M_S2
    )
    if not (mass_kg := trial.body_mass_kg or weighed_kg or _weighed_on_one_foot(trial, hits, forces)):
        notices.append(notice("forces_need_mass"))
        return
    if not trial.body_mass_kg:
        notices.append(notice("mass_weighed"))
    elif weighed_kg and abs(weighed_kg / mass_kg - 1) > _OTHER_MASS:
        notices.append(notice("mass_differs", mass_kg=mass_kg))
    for (stride, contact), forward in zip(
        hits, swing_directions(trial, [_heading_stride(stride) for stride, _ in hits])
    ):
        rate_hz, force = plates[contact.plate].rate_hz, forces[contact]
        own = np.column_stack(
            [force[:, 2], force[:, :2] @ forward, cross(forward, force) * (1 if stride.side == "left" else -1)]
        )
        first = max(0, round((contact.start_s - start_s) * rate_hz) - 1)
        places = (np.linspace(stride.start_s, stride.end_s, POINTS) - start_s) * rate_hz - first
        cycle = np.where(((places >= 0) & (places <= len(own) - 1))[:, None], at_indices(own, places), 0.0)
        cycle[:, 1:] *= (signs := _shear_signs(own))
        # A plate that measures only the vertical force has nothing to leave out.
        if np.isnan(signs).any() and np.abs(own[:, 1:]).mean() > 0.01 * own[:, 0].mean():
            notices.append(notice("shear_unsure", plate=contact.plate))
        yield "ground_force", [stride], cycle[None] / mass_kg


def _heading_stride(stride: Stride) -> Stride:
    """In a turn, the heading during a stance is that of the other foot, which swings past meanwhile."""
    if stride.context != "turn":
        return stride
    return replace(stride, side=other(stride.side), stance_time_s=0.0, stride_time_s=stride.stance_time_s or 0.0)


def _weighed_on_one_foot(trial: Trial, hits: Sequence[Hit], forces: Mapping[Contact, Floats]) -> float:
    """In single support one foot's impulse bears the weight and changes the body's speed, which the pelvis shows."""
    pelvis = [track[:, 2] for role, track in trial.markers.items() if role.endswith(("asis", "psis", "sacrum"))]
    rates_hz, masses_kg = {plate.number: plate.rate_hz for plate in trial.plates}, []
    for stride, contact in hits if pelvis else ():
        if (after_s := stride.first_double_support_s) and (lasts_s := stride.single_support_s):
            ends_s = stride.start_s + after_s + np.array([0.0, lasts_s])
            times_s = np.add.outer(ends_s, [-_SPEED_REACH_S, _SPEED_REACH_S]).ravel() - trial.start_s
            heights = at_indices(np.mean(pelvis, axis=0), times_s * trial.rate_hz)
            before, after = np.diff(heights)[::2] / (2 * _SPEED_REACH_S)
            first, last = np.maximum(np.round((ends_s - contact.start_s) * rates_hz[contact.plate]).astype(int) + 1, 0)
            impulse = forces[contact][first:last, 2].sum() / rates_hz[contact.plate]
            masses_kg.append(impulse / (GRAVITY_M_S2 * lasts_s + after - before))
    return max(0.0, float(np.nan_to_num(median(np.array(masses_kg)))))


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
