"""The mock's device calls."""

from typing import Final

import numpy as np

from gaitmark.adapters.nexus.mock.base import MockBase, RefusedError, call, find
from gaitmark.adapters.nexus.mock.trial import Device, NexusEyeTracker, NexusForcePlate

Samples = tuple[list[float], bool, float]

_FORCE: Final = 1
_CHANNELS: Final = {"Fx": 1, "Fy": 2, "Fz": 3}
_NO_SAMPLES: Final[Samples] = ([], False, 0.0)


class MockDevices(MockBase):
    """Each method is the SDK's of that name."""

    def _device(self, deviceID: int, deviceOutputID: int | None = None) -> Device:
        device = find(self.trial.devices, deviceID, "device")
        if deviceOutputID is not None and (device.force_n is None or deviceOutputID != _FORCE):
            raise RefusedError(f"unknown output {deviceOutputID!r}")
        return device

    def _samples(self, ids: tuple[int, int, int], frame: int | None = None, *, in_lab: bool) -> Samples:
        device = self._device(*ids[:2])
        if device.force_n is None or ids[2] not in _CHANNELS.values():
            raise RefusedError(f"unknown channel {ids[2]!r}")
        if not device.ready:
            return [], False, device.rate_hz
        force = device.force_n @ np.reshape(device.plate.WorldR, (3, 3)).T if in_lab else device.force_n
        per_frame = round(device.rate_hz / self.trial.rate_hz)
        if frame is None:
            force = self._laid_out(force, self.device_layout, per_frame)
        else:
            force = force[per_frame * self._index(frame) :][:per_frame]
        return np.nan_to_num(force[:, ids[2] - 1]).tolist(), True, device.rate_hz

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
        outputs = [] if device.force_n is None else [_FORCE]
        return device.name, device.kind, device.rate_hz, outputs, device.plate, NexusEyeTracker()

    @call(0)
    def GetDeviceOutputIDFromName(self, deviceID: int, name: str) -> int:
        self._device(deviceID, _FORCE)
        return find({"Force": _FORCE}, name, "output")

    @call(0)
    def GetDeviceChannelIDFromName(self, deviceID: int, deviceOutputID: int, name: str) -> int:
        self._device(deviceID, deviceOutputID)
        return find(_CHANNELS, name, "channel")

    @call(("", "", "", False, [], []))
    def GetDeviceOutputDetails(
        self, deviceID: int, deviceOutputID: int
    ) -> tuple[str, str, str, bool, list[str], list[int]]:
        ready = self._device(deviceID, deviceOutputID).ready
        return "Force", "Force", "newton", ready, list(_CHANNELS), list(_CHANNELS.values())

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
