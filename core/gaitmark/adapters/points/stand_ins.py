"""A point of an unknown label that can stand in for a forefoot marker which is hidden for long."""

from collections.abc import Callable, Mapping
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import length, median_distance, seen
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import FOREFOOT_PARTS, Floats

_MOSTLY_SEEN: Final = 0.8
_LEAST_FRAMES_TOGETHER: Final = 10
_STEADY_SHARE: Final = 0.12


def _seen(track: Floats) -> int:
    return int(np.count_nonzero(seen(track)))


def with_forefoot_stand_ins(
    found: tuple[dict[str, Floats], dict[str, str]], labels: Mapping[int, str], load: Callable[[int], Floats]
) -> tuple[dict[str, Floats], dict[str, str]]:
    """Roles, with a point of an unknown label beside a forefoot marker that is hidden while that point is seen."""
    tracks, chosen = dict(found[0]), dict(found[1])
    for side in SIDES:
        fronts = [tracks[role] for part in FOREFOOT_PARTS if (role := f"{side}_{part}") in tracks]
        free = next((role for part in ("hallux", "first_metatarsal") if (role := f"{side}_{part}") not in tracks), "")
        if (heel := tracks.get(f"{side}_heel")) is None or not fronts or not free:
            continue
        usual = max(fronts, key=_seen)
        if (enough := _seen(usual[seen(heel)]) / _MOSTLY_SEEN) < _seen(heel):
            others = ((label, blank_invalid(load(at))) for at, label in labels.items() if label not in chosen.values())
            fitting = [
                (label, own)
                for label, own in others
                if _seen(own[seen(heel)]) > enough and _is_beside(own, usual, heel)
            ]
            if fitting:
                chosen[free], tracks[free] = max(fitting, key=lambda each: _seen(each[1]))
    return tracks, chosen


def _is_beside(track: Floats, front: Floats, heel: Floats) -> bool:
    """Whether a point stays near a forefoot marker, at a steady distance from it and from the heel."""
    foot, together = median_distance(heel, front), seen(track) & seen(front) & seen(heel)
    if np.count_nonzero(together) < _LEAST_FRAMES_TOGETHER:
        return False
    from_front, from_heel = (length(track - each)[together] / foot for each in (front, heel))
    is_steady = max(np.ptp(np.quantile(each, [0.1, 0.9])) for each in (from_front, from_heel)) < _STEADY_SHARE
    return bool(is_steady and np.median(from_front) < 0.55 and 0.85 < np.median(from_heel) < 1.4)
