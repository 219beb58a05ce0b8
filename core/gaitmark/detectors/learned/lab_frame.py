"""Inputs for the published networks, which expect a straight walk along X at 150 Hz."""

from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.signals.geometry import runs, seen, unit
from gaitmark.signals.motion import Motion
from gaitmark.signals.resample import resample
from gaitmark.trial import Floats

RATE_HZ: Final = 150.0
_MIN_FRAMES: Final = 30


def in_walking_axes(motion: Motion, roles: Sequence[tuple[Side, str]]) -> Floats:
    """Markers at 150 Hz over the ground, turned so that the walk runs along +X: shape (frames, markers, 3)."""
    tracks = [motion.marker(side, part) - motion.feet[side].belt_travel for side, part in roles]
    travel = sum(np.nansum(foot.toe_velocity[:, :2] + 0.01 * foot.pointing, axis=0) for foot in motion.feet.values())
    x, y = unit(np.asarray(travel))
    turned = np.stack(tracks, axis=1) @ np.array([[x, -y, 0], [y, x, 0], [0, 0, 1]])
    return resample(turned, motion.rate_hz, RATE_HZ)


def whole_stretches(motion: Motion, points: Floats) -> Iterator[tuple[float, Floats]]:
    """The start time and the points of each stretch in which every marker is seen."""
    for start, end in runs(seen(points.sum(axis=1))).tolist():
        if end - start >= _MIN_FRAMES:
            yield motion.trial.start_s + start / RATE_HZ, points[start:end]


def scale_channels(channels: Floats) -> Floats:
    """Each column scaled to run from 0.1 to 1.1."""
    return np.asarray(0.1 + (channels - channels.min(axis=0)) / np.maximum(np.ptp(channels, axis=0), 1e-9))
