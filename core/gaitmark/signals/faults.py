"""Which frames of which marker cannot be believed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import length, seen
from gaitmark.signals.repair import find_fall, find_spikes, find_strays
from gaitmark.trial import FOOT_PARTS, Floats, Mask


@dataclass(frozen=True, eq=False)
class MarkerFaults:
    """By role."""

    frames: dict[str, Mask]
    """Where it spikes or has left its foot."""
    falls: dict[str, int]
    """The frame from which it has fallen off."""


def find_faults(markers: Mapping[str, Floats], rate_hz: float) -> MarkerFaults:
    """Compare each foot's markers with its rearmost one."""
    faults = MarkerFaults({role: find_spikes(track, rate_hz) for role, track in markers.items()}, {})
    for side in SIDES:
        roles = [role for part in FOOT_PARTS if (role := f"{side}_{part}") in markers]
        rear, others = roles[:1], roles[1:]
        strays = {role: find_strays(markers[rear[0]], markers[role]) & ~faults.frames[rear[0]] for role in others}
        if not any(frames.any() for frames in strays.values()):
            continue
        falls = {role: at for role in others if (at := find_fall(markers[rear[0]], markers[role], rate_hz)) is not None}
        if len(falls) == len(others):
            # It parts from every other marker. With only one other, the one that moves less is lying on the floor.
            since = min(falls.values())
            if len(others) > 1 or _path_m(markers[rear[0]][since:]) < _path_m(markers[others[0]][since:]):
                falls = {rear[0]: since}
                strays = {role: frames & (np.arange(len(frames)) < since) for role, frames in strays.items()}
        # Where it disagrees with every other marker that is seen, the rear one may be the stray itself.
        doubted = np.all([strays[role] | ~seen(markers[role]) for role in others], axis=0) & np.any(
            [*strays.values()], axis=0
        )
        for role, frames in (strays | {rear[0]: doubted}).items():
            faults.frames[role] = faults.frames[role] | frames
        for role, since in falls.items():
            faults.frames[role][since:] = True
        faults.falls.update(falls)
    return faults


def _path_m(track: Floats) -> float:
    return float(np.nansum(length(np.diff(track, axis=0))))
