"""Where the body is and which way it faces, in each frame."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gaitmark.signals.filters import smooth
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import dot, mean_of_seen, median, seen, unit
from gaitmark.trial import Floats

_BACK = (("left_psis", "right_psis"), ("sacrum",))
_FRONT = ("left_asis", "right_asis")


def _centre(markers: Mapping[str, Floats], roles: Sequence[str]) -> Floats | None:
    if any(role not in markers for role in roles):
        return None
    return np.asarray(np.mean([markers[role] for role in roles], axis=0))


def pelvis_position(markers: Mapping[str, Floats]) -> Floats | None:
    """The point of the pelvis that is hidden least. It is chosen once for the trial, so that it never jumps."""
    choices = [track for roles in (*_BACK, _FRONT, ("pelvis",)) if (track := _centre(markers, roles)) is not None]
    counts = [np.count_nonzero(seen(track)) for track in choices]
    return next((track for track, count in zip(choices, counts) if count and count >= 0.9 * max(counts)), None)


def pelvis_heading(markers: Mapping[str, Floats], feet: Iterable[Foot]) -> Floats | None:
    """The unit vector square to the line between left and right pelvis markers, on the side the feet point to."""
    pointing = mean_of_seen([foot.pointing for foot in feet])
    headings = []
    for part in ("asis", "psis"):
        if f"left_{part}" in markers and f"right_{part}" in markers:
            across = markers[f"left_{part}"] - markers[f"right_{part}"]
            heading = np.stack([across[:, 1], -across[:, 0]], axis=1)
            headings.append(-heading if median(dot(heading, pointing)) < 0 else heading)
    return unit(mean_of_seen(headings)) if headings else None


def travel_heading(feet: Iterable[Foot], rate_hz: float) -> Floats:
    """The direction in which the feet travel, which in-toeing does not change. At rest it is where they point."""
    drifts = [(foot.heel_velocity + foot.toe_velocity)[:, :2] / 2 + 0.05 * foot.pointing for foot in feet]
    return unit(smooth(mean_of_seen(drifts), rate_hz, 0.35))
