"""Simulated faults and gaits, planted into any trial. Each takes a trial and a size, and gives a new trial."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gaitmark.events import SIDES, Contact
from gaitmark.signals.filters import butterworth
from gaitmark.signals.geometry import at_indices, mean_of_seen, unit
from gaitmark.trial import FOOT_PARTS, PELVIS_ROLES, Floats, Plate, Trial

ForceChange = Callable[[Floats, Floats], Floats]
"""From the load, upwards positive, and its times, to the new load."""


def with_forces(trial: Trial, change: ForceChange, plates: Sequence[int] | None = None) -> Trial:
    """A trial with the vertical force of some plates, or of all, changed."""

    def changed(plate: Plate) -> Plate:
        force = np.array(plate.force_n, dtype=float)
        sign = 1.0 if np.nanmax(force[:, 2]) > -np.nanmin(force[:, 2]) else -1.0
        force[:, 2] = sign * change(sign * force[:, 2], trial.start_s + np.arange(len(force)) / plate.rate_hz)
        return replace(plate, force_n=force)

    return replace(trial, plates=tuple(changed(p) if plates is None or p.number in plates else p for p in trial.plates))


def cane(trial: Trial, ms: float, contact: Contact) -> Trial:
    """A cane bears up to 100 N on a contact's plate, from some time before the foot until as long after it."""
    first, last = contact.start_s - ms / 1000, contact.end_s + ms / 1000
    return with_forces(
        trial, lambda force, t: force + np.clip(20 + 5000 * np.minimum(t - first, last - t), 0, 100), [contact.plate]
    )


def _outline(trial: Trial, contact: Contact, behind_toe_m: float, past_toe_m: float) -> Floats:
    frame = trial.nearest_index([0.65 * contact.start_s + 0.35 * contact.end_s])[0]
    heel, toe = (trial.markers[f"{contact.side}_{part}"][frame] * [1, 1, 0] for part in ("heel", "toe"))
    ahead = unit(toe - heel)
    across = np.cross([0, 0, 0.12], ahead)
    ends = [(past_toe_m, 1), (-behind_toe_m, 1), (-behind_toe_m, -1), (past_toe_m, -1)]
    return np.array([toe + along * ahead + side * across for along, side in ends])


def toes_over_the_edge(trial: Trial, cm: float, contact: Contact) -> Trial:
    """The plate ends so far past the toe marker, and its last load goes to the floor: 45 ms of it at 4 cm."""
    end_s = contact.end_s - max(0.0, 0.105 - 0.015 * cm)
    trial = with_forces(
        trial,
        lambda force, t: np.where(
            t < contact.end_s + 0.05, np.minimum(force, np.maximum(20 + 6000 * (end_s - t), 0)), force
        ),
        [contact.plate],
    )
    corners = _outline(trial, contact, 0.36, cm / 100)
    return replace(
        trial, plates=tuple(replace(p, corners_m=corners) if p.number == contact.plate else p for p in trial.plates)
    )


def across_two_plates(trial: Trial, cm: float, contact: Contact) -> Trial:
    """A contact's plate is two, which meet so far behind the toe marker."""
    plate = next(each for each in trial.plates if each.number == contact.plate)
    times = trial.start_s + np.arange(len(plate.force_n)) / plate.rate_hz
    front = np.interp(times, np.linspace(contact.start_s, contact.end_s, 6)[[1, 4]], [0, 1])[:, None]
    halves = (
        Plate(plate.number, plate.rate_hz, plate.force_n * (1 - front), _outline(trial, contact, 0.4, -cm / 100)),
        Plate(100, plate.rate_hz, plate.force_n * front, _outline(trial, contact, cm / 100 - 0.003, 0.2)),
    )
    return replace(trial, plates=(*(each for each in trial.plates if each is not plate), *halves))


def late_forces(trial: Trial, ms: float) -> Trial:
    """The forces lag behind the markers."""

    def late(plate: Plate, samples: Floats) -> Floats:
        return np.asarray(
            samples[np.clip(np.arange(len(samples)) - round(ms * plate.rate_hz / 1000), 0, len(samples) - 1)]
        )

    plates = (
        replace(
            p,
            force_n=late(p, p.force_n),
            centre_of_pressure_m=None if (c := p.centre_of_pressure_m) is None else late(p, c),
        )
        for p in trial.plates
    )
    return replace(trial, plates=tuple(plates))


def low_passed_forces(trial: Trial, hz: float) -> Trial:
    """The forces were filtered before they were stored."""
    return replace(trial, plates=tuple(replace(p, force_n=butterworth(p.force_n, p.rate_hz, hz)) for p in trial.plates))


def drifting_zero(trial: Trial, newtons: float) -> Trial:
    """The plates' zero drifts over the trial."""
    return with_forces(trial, lambda force, t: force + np.linspace(0, newtons, len(t)))


def other_units(trial: Trial, factor: float) -> Trial:
    """The forces are not in newtons."""
    return replace(trial, plates=tuple(replace(plate, force_n=plate.force_n * factor) for plate in trial.plates))


def clipped_top(trial: Trial, share: float) -> Trial:
    """The amplifier stops at a share of the peak."""
    return with_forces(trial, lambda force, _: np.minimum(force, max(100, share * force.max())))


def zeroed_below(trial: Trial, newtons: float) -> Trial:
    """Small forces were set to zero."""
    return with_forces(trial, lambda force, _: np.where(force < newtons, 0.0, force))


def dropout(trial: Trial, ms: float, contact: Contact) -> Trial:
    """The force is exactly zero for a while in mid-stance."""
    middle_s = (contact.start_s + contact.end_s) / 2
    return with_forces(trial, lambda force, t: np.where(np.abs(t - middle_s) < ms / 2000, 0.0, force), [contact.plate])


def noisy_forces(trial: Trial, newtons: float) -> Trial:
    """White noise of this standard deviation."""
    return with_forces(trial, lambda force, t: force + np.random.default_rng(0).normal(0, newtons, len(t)))


def wrong_rate(trial: Trial, percent: float) -> Trial:
    """The forces are read at too low a rate, and the recording also states the true one."""
    plates = (replace(p, rate_hz=p.rate_hz * (1 - percent / 100), other_rate_hz=p.rate_hz) for p in trial.plates)
    return replace(trial, plates=tuple(plates))


def _foot_roles(trial: Trial, side: str) -> list[str]:
    return [role for part in FOOT_PARTS if (role := f"{side}_{part}") in trial.markers]


def _noise(shape: tuple[int, ...]) -> Floats:
    return np.random.default_rng(0).normal(0, 0.0001, shape)


def frozen_foot(trial: Trial, seconds: float, side: str, until_s: float) -> Trial:
    """A gap in one foot's markers is filled with their last position."""
    first, last = trial.nearest_index([until_s - seconds, until_s])
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for role in _foot_roles(trial, side):
        markers[role][first:last] = markers[role][first]
    return replace(trial, markers=markers)


def fallen_marker(trial: Trial, role: str, at_s: float) -> Trial:
    """A marker falls off, and lies on the floor."""
    track, first = trial.markers[role].copy(), trial.nearest_index([at_s])[0]
    track[first:] = track[first] - [0, 0, track[first, 2] - np.nanmin(track[:, 2]) + 0.02] + _noise(track[first:].shape)
    return replace(trial, markers={**trial.markers, role: track})


def swapped_after_gap(trial: Trial, seconds: float, at_s: float) -> Trial:
    """Both feet are hidden for a while, and come back with each other's labels."""
    first, last = trial.nearest_index([at_s, at_s + seconds])
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for left in _foot_roles(trial, "left"):
        if (right := left.replace("left", "right")) in markers:
            markers[left][first:], markers[right][first:] = trial.markers[right][first:], trial.markers[left][first:]
            markers[left][first : max(last, first + 1)] = markers[right][first : max(last, first + 1)] = np.nan
    return replace(trial, markers=markers)


def _velocity(trial: Trial) -> Floats:
    """The walker's mean velocity over the floor."""
    centre = mean_of_seen([trial.markers[f"{side}_heel"] for side in SIDES])
    frames = np.flatnonzero(np.isfinite(trial.markers["left_heel"] + trial.markers["right_heel"])[:, 0])
    return np.asarray(np.polyfit(frames / trial.rate_hz, centre[frames], 1)[0] * [1, 1, 0])


def on_a_slope(trial: Trial, degrees: float) -> Trial:
    """The floor rises along the walk."""
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_rotvec(np.radians(degrees) * np.cross(unit(_velocity(trial)), [0, 0, 1])).as_matrix()
    return replace(trial, markers={role: track @ turn.T for role, track in trial.markers.items()}, plates=())


def on_a_belt(trial: Trial, *, slip_pct: float = 0.0, ramp_pct: float = 0.0, standing_s: float = 0.0) -> Trial:
    """The walk on a treadmill. Its belt may slip for 0.4 s, speed up throughout, or stand still at first."""
    times = np.arange(trial.frames) / trial.rate_hz
    pace = 1 + slip_pct / 100 * (np.abs(times - times[-1] / 2) < 0.2) + ramp_pct / 100 * (times / times[-1] - 0.5)
    travel = np.cumsum(pace)[:, None] * _velocity(trial) / trial.rate_hz
    markers = {role: track - travel for role, track in trial.markers.items()}
    still = round(standing_s * trial.rate_hz)
    markers = {role: np.concatenate([track[:1] + _noise((still, 3)), track]) for role, track in markers.items()}
    return replace(trial, markers=markers, plates=(), events=())


def waiting(trial: Trial, seconds: float, at_s: Sequence[float]) -> Trial:
    """The walker waits at some instants of double support, as when moving a walking frame."""
    extra = np.zeros(trial.frames)
    for frame in trial.nearest_index(list(at_s)):
        near = np.exp(-0.5 * ((np.arange(trial.frames) - frame) / (0.012 * trial.rate_hz)) ** 2)
        extra += seconds * trial.rate_hz * near / near.sum()
    clock = np.cumsum(1 + extra) - 1
    frames = np.interp(np.arange(int(clock[-1])), clock, np.arange(trial.frames))
    markers = {role: at_indices(track, frames) + _noise((len(frames), 3)) for role, track in trial.markers.items()}
    return replace(trial, markers=markers, plates=(), events=())


def sideways(trial: Trial, degrees: float) -> Trial:
    """Feet and pelvis face away from the direction of travel."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    markers: dict[str, Floats] = {}
    for roles in (*(_foot_roles(trial, side) for side in SIDES), [r for r in PELVIS_ROLES if r in trial.markers]):
        markers |= {
            role: (trial.markers[role] - trial.markers[roles[0]]) @ turn + trial.markers[roles[0]] for role in roles
        }
    return replace(trial, markers=markers, plates=())
