"""The open trial's name and frames, and which frame an SDK array starts at."""

from dataclasses import dataclass
from pathlib import Path

from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.trial import Floats


@dataclass(frozen=True)
class OpenTrial:
    """What Nexus has loaded. Frames are 1-based and inclusive."""

    folder: Path
    name: str
    rate_hz: float
    loaded: tuple[int, int]
    region: tuple[int, int]
    """The region of interest: the part that is analysed."""

    @classmethod
    def of(cls, sdk: Sdk) -> "OpenTrial":
        """Ask Nexus."""
        folder, name = sdk.read("GetTrialName")
        if not name:
            raise NexusError("No trial is open in Nexus. Open one and try again.")
        first, last = map(int, sdk.read("GetTrialRange"))
        start, end = map(int, sdk.read("GetTrialRegionOfInterest"))
        rate_hz = float(f"{sdk.read('GetFrameRate'):.6g}")
        if rate_hz <= 0 or min(end, last) < max(start, first):
            raise NexusError(f"{name}: it has no frames. Reconstruct and label it first.")
        return cls(Path(folder), name, rate_hz, (first, last), (max(start, first), min(end, last)))

    def beside(self, suffix: str) -> Path:
        """A file of the trial's name in its folder."""
        return self.folder / f"{self.name}{suffix}"

    def first_frame_of(self, samples: int, rate_hz: float) -> int:
        """The frame at an array's index 0. Versions differ for cropped trials, so its length must tell."""
        first, last = self.loaded
        frames = samples * self.rate_hz / rate_hz
        misfit, start = min((abs(frames - (last - start + 1)), start) for start in (1, first))
        if misfit >= 0.75:
            raise NexusError(
                f"{self.name}: Nexus gave {frames:g} frames of data for frames {first} to {last}, so their times "
                "are unknown. Save and reopen the trial, or process its C3D file with `gaitmark run`."
            )
        return start

    def in_region(self, samples: Floats, rate_hz: float) -> Floats:
        """An array cut to the region of interest."""
        start, per_frame = self.first_frame_of(len(samples), rate_hz), rate_hz / self.rate_hz
        return samples[round((self.region[0] - start) * per_frame) : round((self.region[1] + 1 - start) * per_frame)]
