"""The force plates of the open trial."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Final

import numpy as np

from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.surroundings.enf import PLATE_MARKS, load_own_marks, read_plate_marks
from gaitmark.notices import notice
from gaitmark.trial import Floats, Plate, PlateMark

_NEWTONS_PER_UNIT: Final = {
    "": 1.0,
    "n": 1.0,
    "newton": 1.0,
    "newtons": 1.0,
    "kn": 1000.0,
    "kilonewton": 1000.0,
    "kilonewtons": 1000.0,
}
_MM_PER_UNIT: Final = {"": 1.0, "mm": 1.0, "millimeter": 1.0, "m": 1000.0, "meter": 1000.0}


def plate_devices(sdk: Sdk) -> list[tuple[int, Any]]:
    """The id and the details of each plate, in the order that numbers them."""
    ids = sdk.attempt("GetDeviceIDs")[0] or []
    details = [(int(device), sdk.attempt("GetDeviceDetails", int(device))[0]) for device in ids]
    return [(device, found) for device, found in details if found and found[1] == "ForcePlate"]


def read_plates(sdk: Sdk, trial: OpenTrial) -> tuple[list[Plate], list[str]]:
    """The plates, with corners and centres of pressure in millimetres, and a warning for each unusable one."""
    devices = plate_devices(sdk)
    saved_marks, warnings = read_plate_marks(trial.beside(".c3d")) if devices else ({}, [])
    own_marks = load_own_marks(trial.beside(".c3d"))
    plates = []
    for number, (device, details) in enumerate(devices, start=1):
        geometry = details[4]
        try:
            turn = np.reshape(geometry.WorldR, (3, 3))
            force, rate_hz = read_force(sdk, device)
            (x0, y0, _), (x1, y1, _) = geometry.LowerBounds, geometry.UpperBounds
            corners = np.array([[x1, y1, 0], [x0, y1, 0], [x0, y0, 0], [x1, y0, 0]]) @ turn.T + geometry.WorldT
            mark = _operators_mark(geometry.Context, saved_marks.get(number), own_marks.get(number, ()))
            centre = _read_centre_of_pressure(sdk, device, len(force))
            centre = None if centre is None else trial.in_region(centre, rate_hz)
            plates.append(Plate(number, rate_hz, trial.in_region(force @ turn, rate_hz), corners, mark, centre))
        except (NexusError, ValueError) as error:
            warnings.append(notice("plate_unreadable", plate=number, error=str(error)))
    return plates, warnings


def _operators_mark(context: str, saved: PlateMark | None, own: Sequence[str]) -> PlateMark | None:
    """Nexus may show a mark that gaitmark put into the `.enf` file, even one that it has since renewed there."""
    if not context:
        return saved
    shown = PLATE_MARKS.get(context.lower())
    return saved if shown in own else shown


def _find_output(sdk: Sdk, device: int, usual_name: str, channels: Sequence[str]) -> tuple[int, str, list[int]] | None:
    """The id, unit and channel ids of the output that has some channels. Labs and drivers name outputs freely."""
    found = []
    for output in map(int, sdk.read("GetDeviceDetails", device)[3]):
        details, error = sdk.attempt("GetDeviceOutputDetails", device, output)
        ids = {} if error else {name.strip().lower(): int(each) for name, each in zip(details[4], details[5])}
        if all(name in ids for name in channels):
            found.append((details[0] != usual_name, output, details[2], [ids[name] for name in channels]))
    return min(found)[1:] if found else None


def _read_channels(sdk: Sdk, device: int, output: int, channel_ids: Sequence[int]) -> tuple[Floats, float]:
    channels, rate_hz = [], 0.0
    for channel in channel_ids:
        samples, ready, rate_hz = sdk.read("GetDeviceChannelGlobal", device, output, channel)
        if not ready or not len(samples) or not rate_hz > 0:
            raise NexusError("it gave no data in this trial.")
        channels.append(samples)
    return np.array(channels, dtype=float).T, float(rate_hz)


def read_force(sdk: Sdk, device: int) -> tuple[Floats, float]:
    """A plate's force in the lab's axes, in newtons, and its rate."""
    found = _find_output(sdk, device, "Force", ("fx", "fy", "fz"))
    if found is None:
        raise NexusError("none of its outputs has the channels Fx, Fy and Fz.")
    output, unit, channel_ids = found
    if unit.strip().lower() not in _NEWTONS_PER_UNIT:
        raise NexusError(f"its force is in '{unit}', which is no unit that gaitmark knows.")
    force, rate_hz = _read_channels(sdk, device, output, channel_ids)
    return force * _NEWTONS_PER_UNIT[unit.strip().lower()], rate_hz


def _read_centre_of_pressure(sdk: Sdk, device: int, samples: int) -> Floats | None:
    """In the lab's axes and in millimetres. A plate can be judged without it, so any doubt gives None."""
    with suppress(NexusError, ValueError):
        if found := _find_output(sdk, device, "CoP", ("cx", "cy", "cz")):
            output, unit, channel_ids = found
            scale = _MM_PER_UNIT.get(unit.strip().lower().removesuffix("s").replace("metre", "meter"), 0.0)
            centre = _read_channels(sdk, device, output, channel_ids)[0] * scale
            if len(centre) == samples and centre.any():
                # The SDK gives zeros where it has no value.
                return np.where(np.any(centre, axis=1, keepdims=True), centre, np.nan)
    return None
