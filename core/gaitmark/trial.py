"""A recording of one person, in metres, seconds and newtons, with Z up and NaN for a gap."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Final, Literal

import numpy as np
from numpy.typing import NDArray

from gaitmark import limits
from gaitmark.errors import InputError, suggest
from gaitmark.events import SIDES, Event, Side

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
PlateMark = Literal["left", "right", "invalid"]

GRAVITY_M_S2: Final = 9.81

FOOT_PARTS: Final = ("heel", "toe", "hallux", "first_metatarsal", "fifth_metatarsal", "ankle")
FOREFOOT_PARTS: Final = ("toe", "first_metatarsal", "fifth_metatarsal", "hallux")
SIDED_PARTS: Final = (*FOOT_PARTS, "asis", "psis")
CENTRAL_ROLES: Final = ("sacrum", "pelvis")
ROLES: Final = (*(f"{side}_{part}" for side in SIDES for part in SIDED_PARTS), *CENTRAL_ROLES)
PELVIS_ROLES: Final = ("left_asis", "right_asis", "left_psis", "right_psis", *CENTRAL_ROLES)


@dataclass(frozen=True, eq=False)
class Plate:
    """A force plate. Its first sample falls on the trial's first frame."""

    number: int
    rate_hz: float
    force_n: Floats
    """Shape (samples, 3): two shear components, then the normal one, of either sign and with its baseline."""
    corners_m: Floats
    """Shape (4, 3), in order round the plate; NaN if the recording does not say where it lies."""
    mark: PlateMark | None = None
    """What the operator said of it."""
    centre_of_pressure_m: Floats | None = None
    """Shape (samples, 3), in the axes of the markers. It means nothing while the plate is unloaded."""
    other_rate_hz: float | None = None
    """A second rate, if the recording contradicts itself."""
    lacks_matrix: bool = False
    """Whether its channels were taken as forces only because its calibration matrix is empty."""


@dataclass(frozen=True, eq=False)
class Emg:
    """A muscle's channel. Its first sample falls on the trial's first frame."""

    name: str
    """The muscle's, or else the channel's, in lower case with underscores. Empty if its label does not say EMG."""
    side: Side | None
    label: str
    rate_hz: float
    microvolts: Floats
    """As recorded, so after whatever gain the amplifier has."""
    delay_s: float = 0.0
    """By how much the samples lag behind the markers."""


@dataclass(frozen=True)
class Circumstances:
    """What a recording's name, folder and notes say about it."""

    visit_folder: str = ""
    """Its folder, without the words that name a condition."""
    conditions: tuple[str, ...] = ()
    left_out: str = ""
    """Where it is marked as not to be used, if it is: `notes`, `file_name`, `folder` or `recording`."""
    patient_folder: str = ""
    """A folder above it that is known to hold one patient's visits."""
    date: str = ""
    """The day of the recording as year-month-day, if a file says it."""
    patient_number: str = ""
    name_words: tuple[str, ...] = ()
    """The words of its file name that have no known meaning, and so may name a condition."""
    left_out_by: str = ""
    """The name of that folder, or of the program that marked the recording."""
    columns: tuple[tuple[str, str], ...] = ()
    """The name and value of each field that may tell its condition from another, in words of no known meaning."""
    patient: tuple[tuple[str, str], ...] = ()
    """The details that the lab's database has of the patient, by their names."""


@dataclass(frozen=True)
class ButtonEvents:
    """What has become of the events that the Nexus button wrote into a recording."""

    unchanged: tuple[Event, ...] = ()
    """They are gaitmark's and not the lab's, so each analysis finds them afresh."""
    removed: tuple[Event, ...] = ()
    """Someone has deleted these."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Marker tracks by role (`left_heel`, `right_toe`, `sacrum`...), each of shape (frames, 3)."""

    rate_hz: float
    markers: Mapping[str, Floats]
    first_frame: int = 1
    plates: tuple[Plate, ...] = ()
    events: tuple[Event, ...] = ()
    """The gait events that came with the recording."""
    subject: str = ""
    name: str = "trial"
    body_mass_kg: float | None = None
    leg_length_m: Mapping[Side, float] = field(default_factory=dict)
    angles_deg: Mapping[tuple[Side, str], Floats] = field(default_factory=dict)
    """Joint angles by side and joint, each of shape (frames, 3)."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The recording's own label for each role."""
    vertical_axis: str = "+z"
    """Which of the recording's axes became Z."""
    alone: bool = True
    """Whether this is the only walker in the recording."""
    warnings: tuple[str, ...] = ()
    circumstances: Circumstances = Circumstances()
    derived: frozenset[str] = frozenset()
    """The roles whose tracks were worked out from other points, so that events from them are less exact."""
    moments_nm_kg: Mapping[tuple[Side, str], Floats] = field(default_factory=dict)
    """Joint moments over body mass, by side and joint, each of shape (frames, 3)."""
    powers_w_kg: Mapping[tuple[Side, str], Floats] = field(default_factory=dict)
    """Joint powers over body mass, by side and joint, each of shape (frames,)."""
    has_foreign_angles: bool = False
    """Whether the angles come from a model whose signs are not known beforehand."""
    stated_signs: frozenset[str] = frozenset()
    """The angles whose signs the lab has stated, as 'side joint plane'."""
    emg: tuple[Emg, ...] = ()
    has_depth: bool = True
    """False for a side view from one camera, which shows nothing across the walkway."""
    has_scale: bool = True
    """False for pixels. Its tracks are then scaled to a usual foot, and give no lengths."""
    from_button: ButtonEvents = ButtonEvents()

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate_hz", float(self.rate_hz))
        object.__setattr__(self, "first_frame", int(self.first_frame))
        markers = {role: np.asarray(track, dtype=np.float64) for role, track in self.markers.items()}
        object.__setattr__(self, "markers", markers)
        for role in markers:
            if role not in ROLES:
                raise InputError(f"{self.name}: '{role}' is no marker role. {suggest(role, ROLES)}")
        shapes = {track.shape for track in markers.values()}
        if len(shapes) != 1 or next(iter(shapes))[1:] != (3,):
            raise InputError(
                f"{self.name}: give every marker the same shape, (frames, 3); got {sorted(shapes) or 'none'}."
            )
        if not limits.MIN_RATE_HZ <= self.rate_hz <= limits.MAX_RATE_HZ:
            raise InputError(
                f"{self.name}: the capture rate is {self.rate_hz:g} Hz; gait events need "
                f"{limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ} Hz. Export the trial at its capture rate."
            )
        if not 1 <= self.frames <= min(limits.MAX_FRAMES, limits.MAX_DURATION_S * self.rate_hz):
            raise InputError(
                f"{self.name}: it has {self.frames:,} frames; a trial has 1 to {limits.MAX_FRAMES:,} frames "
                f"and lasts at most {limits.MAX_DURATION_S // 3600} hours. Export it in parts."
            )

    @property
    def frames(self) -> int:
        """The number of frames."""
        return len(next(iter(self.markers.values())))

    @property
    def start_s(self) -> float:
        """The time of the first frame."""
        return (self.first_frame - 1) / self.rate_hz

    @property
    def end_s(self) -> float:
        """The time of the last frame."""
        return self.time_at(self.frames - 1)

    @property
    def events_in_range(self) -> list[Event]:
        """The stored events that fall on the frames. Cropping can leave others behind."""
        return [event for event in self.events if self.holds(event.time_s)]

    def holds(self, time_s: float) -> bool:
        """Whether a time falls on one of the frames."""
        return self.start_s - 0.5 / self.rate_hz <= time_s < self.end_s + 1 / self.rate_hz

    def time_at(self, index: float) -> float:
        """The time of an array index, which may lie between frames."""
        return float(self.start_s + index / self.rate_hz)

    def index_at(self, time_s: Floats | list[float]) -> Floats:
        """Times as array indices, which may lie between frames."""
        return (np.asarray(time_s, dtype=np.float64) - self.start_s) * self.rate_hz

    def nearest_index(self, time_s: Floats | list[float]) -> Indices:
        """The array index nearest to each time."""
        return np.minimum(np.maximum(self.index_at(time_s) + 0.501, 0), self.frames - 1).astype(int)
