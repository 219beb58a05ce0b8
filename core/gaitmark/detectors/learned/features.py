"""What gaitmark's network sees of one foot.

Nothing in it depends on heading, origin, side, capture rate, body size, marker height or a belt:
lengths are in feet, directions follow the foot's own travel, and sideways motion has no sign.
"""

from typing import Final

import numpy as np
import scipy  # It loads its parts when they are first used.

from gaitmark.events import Side, other
from gaitmark.signals.filters import moving_mean
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

RATE_HZ: Final = 100.0
POINTS: Final = ("heel", "toe", "hallux", "fifth_metatarsal", "ankle", "other_heel", "other_toe", "pelvis")
OWN: Final = 5
"""The first five points are on the foot itself. All but the first two may be missing."""
CHANNELS: Final = 5 * len(POINTS) + 2 * OWN + len(POINTS) - OWN + 1
FOOT_M: Final = 0.17
REACH: Final = 130
"""Frames to either side that a feature depends on."""

_HEADING_FRAMES: Final = 101
_FLOOR_FRAMES: Final = 141
_REST_FRAMES: Final = 41
_REST_M_S: Final = 0.15


def points_of(motion: Motion, side: Side, span: slice = slice(None)) -> Floats:
    """One foot's points over the ground, scaled to a standard foot: shape (frames, points, 3), NaN if missing."""
    foot, opposite = motion.feet[side], motion.feet.get(other(side))
    tracks = {**foot.parts, "toe": foot.toe, "pelvis": motion.pelvis}
    if opposite and opposite.has_heel:
        tracks |= {"other_heel": opposite.heel, "other_toe": opposite.toe}
    # Near the origin, 32 bits keep micrometres.
    heel, ground = foot.heel[span], 0.0 if foot.belt_velocity is None else foot.belt_travel[span]
    origin = ground + (heel - ground)[np.argmax(foot.tracked[span])]
    points = np.full((len(heel), len(POINTS), 3), np.nan, dtype=np.float32)
    for at, name in enumerate(POINTS):
        track = tracks.get(name)
        if track is not None and (name == "toe" or track is not foot.toe):
            points[:, at] = (track[span] - origin) * (FOOT_M / max(foot.length_m, 0.02))
    return points


def features_of(points: Floats, *, heights_from_rest: bool = False) -> Floats:
    """From points at `RATE_HZ`, shape (feet, frames, points, 3), to shape (feet, frames, CHANNELS).

    Models before format 3 measure heights from the lowest place nearby, which on stairs is another step.
    """
    place = np.ascontiguousarray(points.transpose(3, 2, 0, 1))  # axis, point, foot, frame
    place = np.where(np.isnan(place[0, 0] + place[0, 1]), np.float32(np.nan), place)
    step = np.full((*place.shape[:3], place.shape[3] + 1), np.nan, dtype=np.float32)
    step[..., 1:-1] = (place[..., 1:] - place[..., :-1]) * np.float32(RATE_HZ)
    before, after = step[..., :-1], step[..., 1:]
    velocity = (np.fmin(before, after) + np.fmax(before, after)) / 2
    acceleration = (after - before) * np.float32(RATE_HZ)

    drift = velocity[:2, 0] + velocity[:2, 1] + 0.5 * (place[:2, 1] - place[:2, 0])
    drift[np.isnan(drift)] = 0
    for _ in range(2):
        drift = moving_mean(drift, _HEADING_FRAMES)
    ahead = drift / np.maximum(np.hypot(*drift), np.float32(1e-6))

    def forward(vectors: Floats) -> Floats:
        return np.asarray(vectors[0] * ahead[0] + vectors[1] * ahead[1])

    sideways = np.abs(velocity[0, :OWN] * ahead[1] - velocity[1, :OWN] * ahead[0])
    height = place[2, :OWN]
    if heights_from_rest:
        floor = _resting_height(height, velocity[:, :OWN])
    else:
        floor = scipy.ndimage.minimum_filter1d(
            np.where(np.isnan(height), np.float32(1e9), height), _FLOOR_FRAMES, mode="nearest"
        )
    foot = place[:, 1] - place[:, 0]
    compressed = np.arcsinh(
        np.concatenate(
            [
                forward(velocity) / 0.25,
                velocity[2] / 0.12,
                forward(acceleration) / 12,
                acceleration[2] / 6,
                sideways / 0.2,
                (height - floor) / 0.015,
                forward(place[:, OWN:] - place[:, :1]) / 0.25,
                forward(foot)[None] / 0.1,
            ]
        )
    )
    compressed[np.isnan(compressed)] = 0
    return np.ascontiguousarray(np.concatenate([compressed / 2, ~np.isnan(place[0])]).transpose(1, 2, 0))


def _resting_height(height: Floats, velocity: Floats) -> Floats:
    """Each point's mean height over the frames nearby, in which the stillest ones count for nearly all."""
    stillness = 1 / (1 + ((velocity**2).sum(axis=0) / _REST_M_S**2) ** 2)
    sums = np.stack([stillness * height, stillness])
    sums[np.isnan(sums)] = 0
    for _ in range(2):
        sums = moving_mean(sums, _REST_FRAMES)
    return np.asarray(sums[0] / np.maximum(sums[1], np.float32(1e-9)))
