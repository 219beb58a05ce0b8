"""The force plates of the open trial."""

from typing import Any, Final

import numpy as np

from gaitmark.adapters.enf import PLATE_MARKS, read_plate_marks
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.trial import Floats, Plate

_NEWTONS_PER_UNIT: Final = {
    "": 1.0,
    "n": 1.0,
    "newton": 1.0,
    "newtons": 1.0,
    "kn": 1000.0,
    "kilonewton": 1000.0,
}


def plate_devices(sdk: Sdk) -> list[tuple[int, Any]]:
    """The id and the details of each plate, in the order that numbers them."""
    ids = sdk.attempt("GetDeviceIDs")[0] or []
    details = [(int(device), sdk.attempt("GetDeviceDetails", int(device))[0]) for device in ids]
    return [(device, found) for device, found in details if found and found[1] == "ForcePlate"]


def read_plates(sdk: Sdk, trial: OpenTrial) -> tuple[list[Plate], list[str]]:
    """The plates, with corners in millimetres, and a warning for each unusable one."""
    devices = plate_devices(sdk)
    saved_marks, warnings = read_plate_marks(trial.beside(".c3d")) if devices else ({}, [])
    plates = []
    for number, (device, details) in enumerate(devices, start=1):
        geometry = details[4]
        try:
            turn = np.reshape(geometry.WorldR, (3, 3))
            force, rate_hz = read_force(sdk, device)
            (x0, y0, _), (x1, y1, _) = geometry.LowerBounds, geometry.UpperBounds
            corners = np.array([[x1, y1, 0], [x0, y1, 0], [x0, y0, 0], [x1, y0, 0]]) @ turn.T + geometry.WorldT
            mark = PLATE_MARKS.get(geometry.Context.lower()) if geometry.Context else saved_marks.get(number)
            plates.append(Plate(number, rate_hz, trial.in_region(force @ turn, rate_hz), corners, mark))
        except (NexusError, ValueError) as error:
            warnings.append(f"Plate {number} is not used: {error}")
    return plates, warnings


def read_force(sdk: Sdk, device: int) -> tuple[Floats, float]:
    """A plate's force in the lab's axes, in newtons, and its rate."""
    output = int(sdk.read("GetDeviceOutputIDFromName", device, "Force"))
    unit = sdk.read("GetDeviceOutputDetails", device, output)[2]
    if unit.lower() not in _NEWTONS_PER_UNIT:
        raise NexusError(f"its force is in '{unit}', which is no unit that gaitmark knows.")
    channels, rate_hz = [], 0.0
    for name in ("Fx", "Fy", "Fz"):
        channel = int(sdk.read("GetDeviceChannelIDFromName", device, output, name))
        samples, ready, rate_hz = sdk.read("GetDeviceChannelGlobal", device, output, channel)
        if not ready or not len(samples) or rate_hz <= 0:
            raise NexusError("it gave no data in this trial.")
        channels.append(samples)
    return np.array(channels, dtype=float).T * _NEWTONS_PER_UNIT[unit.lower()], float(rate_hz)
