"""The channels of the open trial's devices that are no force plates."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.points.emg_channels import AnalogChannel
from gaitmark.trial import Floats


def analog_channels(sdk: Sdk, trial: OpenTrial) -> Iterator[AnalogChannel]:
    """Each under the label that Nexus gives it in a C3D file, and described by its device's name."""

    def samples(rate_hz: float, *ids: int) -> Floats:
        try:
            values, ready, _ = sdk.read("GetDeviceChannel", *ids)
            return trial.in_region(np.array(values, dtype=float), rate_hz) if ready else np.zeros(0)
        except NexusError:
            return np.zeros(0)  # A device without data must not cost the events.

    for device in map(int, sdk.attempt("GetDeviceIDs")[0] or []):
        details, error = sdk.attempt("GetDeviceDetails", device)
        for output in map(int, details[3]) if not error and details[1] == "Other" else ():
            found, error = sdk.attempt("GetDeviceOutputDetails", device, output)
            for name, channel in zip(found[4], found[5]) if not error else ():
                read = partial(samples, float(details[2]), device, output, int(channel))
                yield AnalogChannel(f"{found[0]}.{name}", details[0], found[2], float(details[2]), read)
