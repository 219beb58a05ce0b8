"""Level walks turned into other recordings. What comes out is simulated, also if the walk was real."""

from dataclasses import replace

import numpy as np

from gaitmark.signals.motion import prepare
from gaitmark.trial import FOOT_PARTS


def _way_of(motion):
    """The direction of a straight walk, and its footfalls in order."""
    footfalls = sorted(
        ((f, side) for side, foot in motion.feet.items() for f in foot.footfalls), key=lambda x: x[0].rest
    )
    ahead = (footfalls[-1][0].place_m - footfalls[0][0].place_m) * [1, 1, 0]
    return ahead / np.linalg.norm(ahead), footfalls


def on_stairs(trial, riser_m, tread_m, steps=slice(None)):
    """Each footfall is a riser above the last, and on average a tread ahead. `steps` says which of them rise."""
    motion = prepare(trial)
    ahead, footfalls = _way_of(motion)
    rises = np.zeros(len(footfalls))
    rises[steps] = riser_m
    along = np.array([footfall.place_m @ ahead for footfall, _ in footfalls])
    shifts = np.outer((along - along[0]) * (tread_m / np.diff(along).mean() - 1), ahead)
    shifts[:, 2] = np.cumsum(rises)
    frames, moved = np.arange(trial.frames), {}
    for side in motion.feet:
        own = [at for at, (_, whose) in enumerate(footfalls) if whose == side]
        ends = [end for at in own for end in (footfalls[at][0].start, footfalls[at][0].end - 1)]
        place = np.interp(frames, ends, np.repeat(np.arange(len(own)), 2))
        eased = place - np.sin(2 * np.pi * place) / (2 * np.pi)
        moved[side] = np.transpose([np.interp(eased, np.arange(len(own)), axis) for axis in shifts[own].T])
    of_the_body = sum(moved.values()) / len(moved)
    markers = {
        role: track + (moved[role.partition("_")[0]] if role.endswith(FOOT_PARTS) else of_the_body)
        for role, track in trial.markers.items()
    }
    return replace(trial, markers=markers, plates=(), events=())


def on_a_ramp(trial, degrees):
    """The whole walk is tilted."""
    ahead, _ = _way_of(prepare(trial))
    up, (sine, cosine) = np.array([0, 0, 1.0]), (np.sin(np.radians(degrees)), np.cos(np.radians(degrees)))
    turn = np.eye(3) + (cosine - 1) * (np.outer(ahead, ahead) + np.outer(up, up))
    turn += sine * (np.outer(ahead, up) - np.outer(up, ahead))
    return replace(trial, markers={role: track @ turn for role, track in trial.markers.items()}, plates=(), events=())


def from_the_side(trial, noise_m=0.0, every=1):
    """As one camera would see the heels, toes and ankles, at a lower rate if wanted."""
    ahead, _ = _way_of(prepare(trial))
    flat, rng = np.outer(ahead, [1, 0, 0]) + np.diag([0, 0, 1]), np.random.default_rng(0)
    markers = {
        role: (track @ flat + rng.normal(0, noise_m, track.shape) * [1, 0, 1])[::every]
        for role, track in trial.markers.items()
        if role.endswith(("heel", "toe", "ankle"))
    }
    rate_hz = trial.rate_hz / every
    return replace(trial, markers=markers, rate_hz=rate_hz, first_frame=1, plates=(), events=(), has_depth=False)


def crossings_of(trial):
    """The frames in which one foot passes the other, seen from the side."""
    ahead = sum(trial.markers[f"left_{part}"] - trial.markers[f"right_{part}"] for part in ("heel", "toe"))[:, 0]
    return np.flatnonzero(ahead[1:] * ahead[:-1] < 0) + 1


def with_legs_exchanged(trial, first, last):
    """Left and right have each other's labels from one frame to another."""
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for left in (role for role in markers if role.startswith("left")):
        if (right := left.replace("left", "right")) in markers:
            markers[left][first:last], markers[right][first:last] = (
                trial.markers[right][first:last],
                trial.markers[left][first:last],
            )
    return replace(trial, markers=markers)


def with_forces_later(trial, by_s):
    """The forces keep another clock than the markers."""

    def shifted(values, rate_hz, fill):
        moved, count = np.roll(values, round(by_s * rate_hz), axis=0), abs(round(by_s * rate_hz))
        moved[slice(count) if by_s > 0 else slice(-count, None)] = fill
        return moved

    plates = (
        replace(
            plate,
            force_n=shifted(plate.force_n, plate.rate_hz, plate.force_n[np.argmin(np.abs(plate.force_n[:, 2]))]),
            centre_of_pressure_m=None
            if (centre := plate.centre_of_pressure_m) is None
            else shifted(centre, plate.rate_hz, np.nan),
        )
        for plate in trial.plates
    )
    return replace(trial, plates=tuple(plates), events=())


def grown(trial, factor):
    """A larger body with the same dimensionless gait. It has no plates."""
    return replace(
        trial,
        markers={role: factor * track for role, track in trial.markers.items()},
        rate_hz=trial.rate_hz / factor**0.5,
        leg_length_m={side: factor * leg_m for side, leg_m in trial.leg_length_m.items()},
        plates=(),
        events=(),
    )
