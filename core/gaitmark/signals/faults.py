"""Which frames of which marker cannot be believed."""

from collections.abc import Mapping

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import length, seen
from gaitmark.signals.repair import find_spikes, find_strays
from gaitmark.trial import FOOT_PARTS, Floats, Mask


def find_faults(markers: Mapping[str, Floats], rate_hz: float) -> dict[str, Mask]:
    """By role, the frames in which a marker spikes or has left its foot. Each is compared with the rearmost one."""
    faults = {role: find_spikes(track, rate_hz) for role, track in markers.items()}
    for side in SIDES:
        rear, *others = [role for part in FOOT_PARTS if (role := f"{side}_{part}") in markers] or [""]
        strays = {role: find_strays(markers[rear], markers[role], rate_hz) & ~faults[rear] for role in others}
        if any(frames.any() for frames in strays.values()):
            # Where the rear marker parts from every other that is seen, the one that moves least lies on the floor.
            lost = np.all([strays[r] | ~seen(markers[r]) for r in others], axis=0) & np.any([*strays.values()], axis=0)
            paths = {role: np.nansum(length(np.diff(markers[role][lost], axis=0))) for role in (rear, *others)}
            fallen = [
                role
                for role, path in paths.items()
                if path < 0.2 * max(paths.values()) and seen(markers[role][lost]).any()
            ]
            if fallen == [rear]:
                strays = {role: frames & ~lost for role, frames in strays.items()}
            strays[rear] = lost & (rear in fallen or not fallen)
            faults |= {role: faults[role] | frames for role, frames in strays.items()}
    return faults
