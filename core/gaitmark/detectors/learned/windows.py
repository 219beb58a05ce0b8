"""What the timers see: the foot from the side, for 0.3 s before and after one event.

The instants lie 5 ms apart at the event, which keeps the trace of an impact, and further apart away from it.
Arrays of windows have the shape (forward and up, points, instants, events).
"""

from typing import Final

import numpy as np

from gaitmark.detectors.learned.features import OWN, POINTS
from gaitmark.signals.resample import cubic_at
from gaitmark.trial import Floats

_AFTER_MS: Final = np.array([5, 10, 16, 23, 31, 41, 54, 70, 92, 120, 160, 220, 300])
INSTANTS_S: Final = np.concatenate([-_AFTER_MS[::-1], [0], _AFTER_MS]).astype(np.float32) / 1000
CENTRE: Final = len(_AFTER_MS)
_STEPS_S: Final = np.diff(INSTANTS_S)[:, None]
_OUTLINE: Final = CENTRE + np.array([-13, -11, -9, -6, 0, 6, 9, 11, 13])
_BRISK_M_S: Final = 3.5


def windows_at(points: Floats, indices: Floats, rate_hz: Floats | float) -> Floats:
    """The windows around some fractional frames of a foot's points, shape (frames, points, 3)."""
    at = indices[:, None] + INSTANTS_S * np.reshape(rate_hz, (-1, 1))
    place = cubic_at(points, at.ravel()).reshape(*at.shape, len(POINTS), 3)
    place = np.ascontiguousarray(place.transpose(3, 2, 1, 0))
    heel, toe = place[:2, 0], place[:2, 1]
    ahead = _or_zero(np.diff(heel + toe, axis=1)).sum(axis=1) + 2 * _or_zero(toe - heel).mean(axis=1)
    ahead /= np.maximum(np.hypot(*ahead), np.float32(1e-6))
    return np.stack([place[0] * ahead[0] + place[1] * ahead[1], place[2]])


def blocks_of(windows: Floats) -> dict[str, Floats]:
    """The timers' inputs by name, each of shape (events, channels).

    `foot` is the motion of heel and toe, `impact` their acceleration, and `others` is every further marker.
    """
    velocity = np.diff(windows, axis=2) / _STEPS_S
    acceleration = np.diff(velocity[:, :2], axis=2) / ((_STEPS_S[1:] + _STEPS_S[:-1]) / 2)
    speed = velocity / _by_axis(0.25, 0.12)
    posture = (windows[:, 1:, CENTRE] - windows[:, :1, CENTRE]) / 0.1
    seen = ~np.isnan(windows[0]) * np.float32(2)
    parts = {
        "foot": [speed[:, :2], (velocity[:, 1] - velocity[:, 0]) / 0.25, posture[:, 0], seen[0, ::3]],
        "impact": [acceleration / _by_axis(12, 6)],
        "others": [speed[:, 2:OWN], speed[:, OWN:, 1::4], posture[:, 1:], 2 * seen[2:, CENTRE]],
    }
    count = windows.shape[-1]
    return {
        name: _or_zero(np.arcsinh(np.concatenate([each.reshape(-1, count) for each in own])).T / 2)
        for name, own in parts.items()
    }


def outline_of(windows: Floats) -> Floats:
    """The rough course of heel and toe, shape (events, channels), with NaN where they were not seen."""
    velocity = np.diff(windows[:, :2, _OUTLINE], axis=2) / np.diff(INSTANTS_S[_OUTLINE])[:, None]
    foot = windows[:, 1, _OUTLINE[2:-2:2]] - windows[:, 0, _OUTLINE[2:-2:2]]
    parts = (velocity / _by_axis(0.8, 0.4), foot / 0.06)
    return np.asarray(np.arcsinh(np.concatenate([each.reshape(-1, windows.shape[-1]) for each in parts])).T)


def slowness_of(windows: Floats) -> Floats:
    """For each event, 0 if the foot swings briskly, and 1 or more if it shuffles."""
    speed = np.diff(windows[0, :2, _OUTLINE], axis=0) / np.diff(INSTANTS_S[_OUTLINE])[:, None, None]
    return np.asarray(np.log(_BRISK_M_S / np.clip(_or_zero(speed).max(axis=(0, 1)), _BRISK_M_S / 4, _BRISK_M_S)))


def _by_axis(forward: float, up: float) -> Floats:
    return np.array([forward, up], dtype=np.float32)[:, None, None, None]


def _or_zero(values: Floats) -> Floats:
    values[np.isnan(values)] = 0
    return values
