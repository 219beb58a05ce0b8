"""The mock's device calls."""

from typing import Final

import numpy as np

from gaitmark.adapters.nexus.mock.base import MockBase, RefusedError, call, find
from gaitmark.adapters.nexus.mock.trial import Device, NexusEyeTracker, NexusForcePlate, plate_contexts
from gaitmark.trial import Floats

Samples = tuple[list[float], bool, float]

_FORCE: Final = 1
_CENTRE: Final = 3
_VOLTAGE: Final = 4
_CHANNELS: Final = {_FORCE: {"Fx": 1, "Fy": 2, "Fz": 3}, _CENTRE: {"Cx": 1, "Cy": 2, "Cz": 3}}
_NO_SAMPLES: Final[Samples] = ([], False, 0.0)


def _channels(device: Device, output: int) -> dict[str, int]:
    return _CHANNELS.get(output) or {name: number for number, name in enumerate(device.voltages, start=1)}


class MockDevices(MockBase):
    """Each method is the SDK's of that name."""

    def _outputs(self, device: Device) -> dict[int, str]:
        outputs = {} if device.force_n is None else {_FORCE: self.behaviour.force_output}
        outputs |= {_VOLTAGE: "Voltage"} if device.voltages else {}
        return outputs | ({} if device.centre_of_pressure_mm is None else {_CENTRE: "CoP"})

    def _device(self, deviceID: int, deviceOutputID: int | None = None) -> Device:
        device = find(self.trial.devices, deviceID, "device")
        if deviceOutputID is not None:
            find(self._outputs(device), deviceOutputID, "output")
        return device

    def _values(self, device: Device, output: int, *, in_lab: bool) -> Floats:
        turn = np.reshape(device.plate.WorldR, (3, 3))
        if output == _CENTRE:
            centre = np.asarray(device.centre_of_pressure_mm)
            return centre if in_lab else (centre - device.plate.WorldT) @ turn
        force = np.asarray(device.force_n) / (1000 if self.behaviour.force_unit.lower().startswith("k") else 1)
        return np.asarray(force @ turn.T if in_lab else force)

    def _samples(self, ids: tuple[int, int, int], frame: int | None = None, *, in_lab: bool) -> Samples:
        device = self._device(*ids[:2])
        if ids[2] not in _channels(device, ids[1]).values():
            raise RefusedError(f"unknown channel {ids[2]!r}")
        if not device.ready:
            return [], False, device.rate_hz
        if ids[1] == _VOLTAGE:
            values = list(device.voltages.values())[ids[2] - 1]()
        else:
            values = self._values(device, ids[1], in_lab=in_lab)[:, ids[2] - 1]
        per_frame = round(device.rate_hz / self.trial.rate_hz)
        if frame is None:
            values = self._laid_out(values, self.device_layout, per_frame)
        else:
            values = values[per_frame * self._index(frame) :][:per_frame]
        return np.nan_to_num(values).tolist(), True, device.rate_hz

    @call([])
    def GetDeviceIDs(self) -> list[int]:
        return list(self.trial.devices)

    @call([])
    def GetDeviceNames(self) -> list[str]:
        return [device.name for device in self.trial.devices.values()]

    @call(0)
    def GetDeviceIDFromName(self, name: str) -> int:
        return find({device.name: number for number, device in self.trial.devices.items()}, name, "device")

    @call(("", "", 0.0, [], NexusForcePlate(), NexusEyeTracker()))
    def GetDeviceDetails(self, deviceID: int) -> tuple[str, str, float, list[int], NexusForcePlate, NexusEyeTracker]:
        device = self._device(deviceID)
        if self.behaviour.notices_enf_edits and self.trial.path and device.kind == "ForcePlate":
            plates = [number for number, each in self.trial.devices.items() if each.kind == "ForcePlate"]
            device.plate.Context = plate_contexts(self.trial.path).get(plates.index(deviceID) + 1, "")
        outputs = list(self._outputs(device))
        return device.name, device.kind, device.rate_hz, outputs, device.plate, NexusEyeTracker()

    @call(0)
    def GetDeviceOutputIDFromName(self, deviceID: int, name: str) -> int:
        return find({each: number for number, each in self._outputs(self._device(deviceID)).items()}, name, "output")

    @call(0)
    def GetDeviceChannelIDFromName(self, deviceID: int, deviceOutputID: int, name: str) -> int:
        return find(_channels(self._device(deviceID, deviceOutputID), deviceOutputID), name, "channel")

    @call(("", "", "", False, [], []))
    def GetDeviceOutputDetails(
        self, deviceID: int, deviceOutputID: int
    ) -> tuple[str, str, str, bool, list[str], list[int]]:
        channels = _channels(device := self._device(deviceID, deviceOutputID), deviceOutputID)
        kinds = {_FORCE: ("Force", self.behaviour.force_unit), _CENTRE: ("Length", "millimeter")}
        kind, unit = kinds.get(deviceOutputID, ("Voltage", "volt"))
        return self._outputs(device)[deviceOutputID], kind, unit, device.ready, list(channels), list(channels.values())

    @call(_NO_SAMPLES)
    def GetDeviceChannel(self, deviceID: int, deviceOutputID: int, channelID: int) -> Samples:
        return self._samples((deviceID, deviceOutputID, channelID), in_lab=False)

    @call(_NO_SAMPLES)
    def GetDeviceChannelGlobal(self, deviceID: int, deviceOutputID: int, channelID: int) -> Samples:
        return self._samples((deviceID, deviceOutputID, channelID), in_lab=True)

    @call(_NO_SAMPLES)
    def GetDeviceChannelAtFrame(self, deviceID: int, deviceOutputID: int, channelID: int, frame: int) -> Samples:
        return self._samples((deviceID, deviceOutputID, channelID), frame, in_lab=False)

    @call(_NO_SAMPLES)
    def GetDeviceChannelGlobalAtFrame(self, deviceID: int, deviceOutputID: int, channelID: int, frame: int) -> Samples:
        return self._samples((deviceID, deviceOutputID, channelID), frame, in_lab=True)

    # A C3D file's devices are aligned with its frames, so these give the same.
    GetDeviceChannelForFrame = GetDeviceChannelAtFrame
    GetDeviceChannelGlobalForFrame = GetDeviceChannelGlobalAtFrame
