"""A C3D file as Nexus would hold it in memory, for the mock."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.c3d.curves import analog_channels
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.c3d.plates import read_plates
from gaitmark.adapters.c3d.reader import point_labels, subject_name
from gaitmark.adapters.c3d.table import ANALYSIS, text_of
from gaitmark.adapters.nexus.mock.behaviour import Behaviour
from gaitmark.adapters.nexus.reader import MODELED_MARKERS
from gaitmark.adapters.points.emg_channels import AnalogChannel
from gaitmark.adapters.surroundings.enf import find_enf, parse_plate_marks
from gaitmark.errors import InputError
from gaitmark.signals.geometry import length, plate_axes, unit
from gaitmark.storage.files import read_text
from gaitmark.trial import Floats, Plate

_OUTPUT_GROUPS: Final = {
    "ANGLES": ("Angles", "Angle"),
    "FORCES": ("Forces", "Force"),
    "MOMENTS": ("Moments", "Torque"),
    "POWERS": ("Powers", "Power"),
    "MODELED_MARKERS": (MODELED_MARKERS, "Length"),
}
_SUBJECT_PARAMETERS: Final = {
    "Bodymass": ("BODYMASS", "kg"),
    "Height": ("HEIGHT", "mm"),
    "LeftLegLength": ("LLEGLENGTH", "mm"),
    "RightLegLength": ("RLEGLENGTH", "mm"),
}
_IDENTITY: Final = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)


def _zeros() -> list[float]:
    return [0.0] * 3


@dataclass
class NexusForcePlate:
    """A plate's geometry, in millimetres."""

    LocalR: list[float] = field(default_factory=lambda: list(_IDENTITY))
    LocalT: list[float] = field(default_factory=_zeros)
    WorldR: list[float] = field(default_factory=lambda: list(_IDENTITY))
    WorldT: list[float] = field(default_factory=_zeros)
    LowerBounds: list[float] = field(default_factory=_zeros)
    UpperBounds: list[float] = field(default_factory=_zeros)
    Context: str = ""


@dataclass
class NexusEyeTracker:
    """Every device comes with one, whatever it is."""

    SubjectName: str = ""
    SegmentName: str = ""
    EyePoseT: list[float] = field(default_factory=_zeros)
    EyePoseR: list[float] = field(default_factory=lambda: list(_IDENTITY))
    Offset: list[float] = field(default_factory=_zeros)


@dataclass
class Output:
    """A model output: a row per frame, NaN in gaps."""

    group: str
    components: list[str]
    types: list[str]
    values: Floats


@dataclass
class SubjectParameter:
    """A subject's measurement."""

    value: float | None
    unit: str
    default: float = 0.0
    required: bool = True


@dataclass
class Subject:
    """A subject's data. Markers are in millimetres, NaN in gaps."""

    active: bool = True
    markers: dict[str, Floats] = field(default_factory=dict)
    outputs: dict[str, Output] = field(default_factory=dict)
    parameters: dict[str, SubjectParameter] = field(default_factory=dict)
    analysis: dict[str, tuple[float, str]] = field(default_factory=dict)


@dataclass
class Device:
    """A device. A plate has the outputs Force and, if its file gives one, CoP. Its moments are not mocked."""

    name: str
    kind: str
    rate_hz: float
    plate: NexusForcePlate = field(default_factory=NexusForcePlate)
    force_n: Floats | None = None
    """In the plate's own axes."""
    ready: bool = True
    centre_of_pressure_mm: Floats | None = None
    """In the lab's axes."""
    voltages: dict[str, Callable[[], Floats]] = field(default_factory=dict)
    """For each channel of the output Voltage, what gives its samples."""


@dataclass
class MockTrial:
    """The open trial. Change it freely to set up a test."""

    path: Path | None = None
    rate_hz: float = 0.0
    first: int = 0
    last: int = 0
    region: tuple[int, int] = (0, 0)
    subjects: dict[str, Subject] = field(default_factory=dict)
    devices: dict[int, Device] = field(default_factory=dict)
    events: list[tuple[str, str, str, int, float]] = field(default_factory=list)
    """Subject, context, label, frame and offset."""
    as_opened: dict[Path, bytes] = field(default_factory=dict)
    """The files that saving puts back as they were, before it writes the events."""


def plate_contexts(path: Path) -> dict[int, str]:
    """The plates' marks in a trial's `.enf` file. Nexus does not know who wrote them."""
    with suppress(InputError):
        if enf := find_enf(path):
            return {n: mark.title() for n, mark in parse_plate_marks(read_text(enf, limits.MAX_ENF_BYTES))[0].items()}
    return {}


def load_trial(path: Path, behaviour: Behaviour | None = None) -> MockTrial:
    """Any C3D file as an open trial."""
    file, behaviour = C3dFile.open(path), behaviour or Behaviour()
    last = file.first_frame + file.frames - 1
    trial = MockTrial(path.resolve(), file.rate_hz, file.first_frame, last, (file.first_frame, last))
    to_mm = {"m": 1000.0, "cm": 10.0}.get(file.text("POINT:UNITS").lower(), 1.0)
    groups = {label: group for key, group in _OUTPUT_GROUPS.items() for label in file.texts(f"POINT:{key}")}
    for index, label in enumerate(point_labels(file)):
        prefix, _, name = label.rpartition(":")
        subject = trial.subjects.setdefault(subject_name(file, prefix) or "Subject", Subject())
        if label in groups:
            group, quantity = groups[label]
            values = file.point(index) * (to_mm if quantity == "Length" else 1.0)
            subject.outputs.setdefault(name, Output(group, ["X", "Y", "Z"], [quantity] * 3, values))
        elif name not in subject.markers or np.isnan(subject.markers[name]).all():
            subject.markers[name] = file.point(index) * to_mm
    main = max(trial.subjects, key=lambda name: len(trial.subjects[name].markers), default="")
    for subject in trial.subjects.values():
        subject.parameters = {
            name: SubjectParameter(
                file.number(f"PROCESSING:{key}") if subject is trial.subjects[main] else None, unit_name
            )
            for name, (key, unit_name) in _SUBJECT_PARAMETERS.items()
        }
    for mark in read_marks(file):
        before = int(mark.time_s * file.rate_hz + 1e-3)
        nameless = not mark.subject and behaviour.events_without_subject != "given_to_a_subject"
        owner = mark.subject if mark.subject in trial.subjects or nameless else main
        trial.events.append(
            (owner, mark.context, mark.label, before + 1, max(0.0, mark.time_s - before / file.rate_hz))
        )
    for row in ANALYSIS.read(file) if behaviour.lists_own_parameters and main else ():
        analysis = trial.subjects.get(text_of(row, "SUBJECTS"), trial.subjects[main]).analysis
        analysis.setdefault(text_of(row, "NAMES"), (float(row.get("VALUES", (0,))[0]), text_of(row, "UNITS")))
    if behaviour.save_overwrites_outside_edits:
        trial.as_opened = {each.resolve(): each.read_bytes() for each in (path, find_enf(path)) if each}
    contexts = plate_contexts(path)
    # Ids are not consecutive, and the first device is no plate.
    trial.devices[1] = Device("EMG", "Other", file.rate_hz * max(1, file.analog_per_frame))
    for each in analog_channels(file):
        if scale := {"v": 1.0, "mv": 0.001}.get(each.unit.lower()):
            other = Device("Analog", "Other", each.rate_hz)
            device = trial.devices[1] if "emg" in each.description.lower() else trial.devices.setdefault(2, other)
            device.voltages[each.label.removeprefix("Voltage.")] = partial(_in_volts, each, scale)
    for plate in read_plates(file)[0]:
        trial.devices[2 * plate.number + 1] = _device(plate, to_mm, contexts.get(plate.number, ""))
    return trial


def _in_volts(channel: AnalogChannel, scale: float) -> Floats:
    return channel.read() * scale


def _device(plate: Plate, to_mm: float, context: str) -> Device:
    corners = plate.corners_m * to_mm
    x, y = plate_axes(corners)
    normal = unit(np.cross(x, y))
    normal *= 1 if normal[np.argmax(np.abs(normal))] > 0 else -1
    turn = np.stack([unit(x), np.cross(normal, unit(x)), normal], axis=1)
    half = [float(length(x)) / 4, float(length(y)) / 4, 0.0]
    force = plate.force_n * [1, *[np.sign(np.cross(x, y) @ normal)] * 2]
    # The SDK gives the force on the plate, which points down.
    force *= -1 if np.nanmax(force[:, 2], initial=0) > -np.nanmin(force[:, 2], initial=0) else 1
    geometry = NexusForcePlate(
        WorldR=turn.ravel().tolist(),
        WorldT=corners.mean(axis=0).tolist(),
        LowerBounds=[-size for size in half],
        UpperBounds=half,
        Context=context,
    )
    centre = None if plate.centre_of_pressure_m is None else plate.centre_of_pressure_m * to_mm
    return Device(f"Plate {plate.number}", "ForcePlate", plate.rate_hz, geometry, force, centre_of_pressure_mm=centre)
