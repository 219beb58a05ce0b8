"""A recording's points as they lie in a few frames, so that a user can pick the heels and toes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.recordings import open_recording, points_of_recording
from gaitmark.errors import InputError, UsageError
from gaitmark.events import SIDES
from gaitmark.profile import Profile
from gaitmark.signals.geometry import length, median, quantile
from gaitmark.signals.repair import blank_invalid

ROLES: Final = tuple(f"{side}_{part}" for side in SIDES for part in ("heel", "toe"))
_POSES: Final = 15
_MAX_POINTS: Final = 300
_MOSTLY_SEEN: Final = 0.9
_FOOT_M: Final = (0.05, 0.4)
_RIGID_SHARE: Final = 0.25


def points_view(path: Path, name: str) -> dict[str, Any]:
    """Each point's label, and its place in some frames: along the walk, across it and upwards, in any unit."""
    points = points_of_recording(path, name)
    skipped = set(points.not_places())
    tracks = {label: blank_invalid(points.load(at)) for at, label in enumerate(points.labels) if label not in skipped}
    tracks = dict([(label, track) for label, track in tracks.items() if np.isfinite(track).any()][:_MAX_POINTS])
    if len(tracks) < 2:
        raise InputError(f"{name}: it has no points to pick from. Label the trial.")
    seen = np.sum([np.isfinite(track[:, 0]) for track in tracks.values()], axis=0)
    good = np.flatnonzero(seen >= _MOSTLY_SEEN * seen.max())
    frames = np.unique(good[np.linspace(0, len(good) - 1, _POSES).astype(int)])
    places = np.stack([track[frames] for track in tracks.values()], axis=1)
    places = _turned(places - np.nanmedian(places, axis=1, keepdims=True), np.ma.masked_invalid(places))
    return {
        "labels": [label.rpartition(":")[2] for label in tracks],
        "poses": np.ma.masked_invalid(np.round(places, 4)).tolist(),
    }


def _turned(centred: Any, places: Any) -> Any:
    """The points travel furthest along the walk, and lie further apart upwards than across."""
    travel = np.ma.median(places.max(axis=0) - places.min(axis=0), axis=0).filled(0)
    along = int(np.argmax(travel))
    spread = np.nanstd(centred, axis=(0, 1))
    across, up = sorted((axis for axis in range(3) if axis != along), key=lambda axis: spread[axis])
    return centred[..., [along, across, up]]


def check_picked(path: Path, name: str, picked: Mapping[str, str], profile: Profile) -> None:
    """Refuse markers that cannot be those of a foot. `profile` has them already."""
    if not picked or set(picked) - set(ROLES) or len(set(picked.values())) < len(picked):
        raise UsageError("Pick a heel or a toe, and another marker for each.")
    trials = open_recording(path, name, profile, with_plates=False)[1]
    for side in (each for each in SIDES if any(role.startswith(each) for role in picked)):
        feet = [
            each.markers for each in trials if {f"{side}_heel", f"{side}_toe"} <= each.markers.keys() - each.derived
        ]
        if not feet:
            raise UsageError(f"Pick both the heel and the toe of the {side} foot.")
        apart_m = length(feet[0][f"{side}_heel"] - feet[0][f"{side}_toe"])
        usual_m, range_m = median(apart_m), quantile(apart_m, 0.9) - quantile(apart_m, 0.1)
        if not (_FOOT_M[0] < usual_m < _FOOT_M[1] and range_m < _RIGID_SHARE * usual_m):
            raise UsageError(
                f"The {side} heel and toe do not keep a foot's length apart. Pick two markers of one foot."
            )
