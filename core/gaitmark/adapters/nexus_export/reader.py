"""From the blocks of a Nexus export to trials."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.nexus_export.blocks import Block, Column
from gaitmark.adapters.points.assemble import standardise
from gaitmark.adapters.points.emg_channels import AnalogChannel, with_emg
from gaitmark.adapters.points.event_labels import Mark, gait_events
from gaitmark.adapters.points.forces import Forces, with_forces
from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.model_outputs import with_model_outputs
from gaitmark.adapters.points.text_numbers import on_every_step
from gaitmark.adapters.points.walkers import Points, find_walkers
from gaitmark.adapters.surroundings.circumstances import with_circumstances
from gaitmark.adapters.surroundings.enf import read_plate_marks
from gaitmark.errors import InputError
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.geometry import at_indices
from gaitmark.trial import Floats, Trial

_CURVE_SCALES: Final = {"DEG": 1.0, "RAD": 180 / np.pi, "NMMKG": 0.001, "NMKG": 1.0, "WKG": 1.0}
_NUMBERED: Final = re.compile(r"(?i)(?:#|(?<![a-z])fp|plate|platform)[ _-]?(\d{1,2})(?!\d)")
_NEWTONS: Final = {"N": 1.0, "": 1.0, "KN": 1000.0}


@dataclass(frozen=True, eq=False)
class NexusExport:
    """An export's blocks. Each is read only when it is asked for."""

    name: str
    blocks: Sequence[Block]

    def titled(self, title: str) -> list[Block]:
        """The blocks with a title."""
        return [block for block in self.blocks if block.title == title]

    @cached_property
    def _trajectories(self) -> Block:
        blocks = self.titled("Trajectories")
        if len(blocks) != 1:
            raise InputError(
                f"{self.name}: it has {len(blocks) or 'no'} Trajectories blocks, and one is needed. Export one trial "
                "from Nexus with its markers."
            )
        return blocks[0]

    @cached_property
    def first_frame(self) -> int:
        """The frame of the markers' first row."""
        return self._trajectories.by_frame()[0]

    @cached_property
    def points(self) -> Points:
        """The markers, without their velocities and accelerations."""
        block = self._trajectories
        values = block.by_frame()[1]
        markers = [(group[0], columns) for group in block.groups if (columns := _columns(group, "X", "Y", "Z"))]
        labels = [first.group or f"point {number}" for number, (first, _) in enumerate(markers, start=1)]
        unit = markers[0][0].unit if markers else ""
        unit = unit or "mm" * (block.counters == 1)  # The older layout states none.
        return Points(self.name, block.rate_hz, unit, labels, lambda index: values[:, markers[index][1]])

    @cached_property
    def marks(self) -> list[Mark]:
        """Every event."""
        return [mark for block in self.titled("Events") for mark in block.marks()]


def trials_of_export(file: NexusExport, profile: Profile, path: Path, *, with_plates: bool = True) -> list[Trial]:
    """The walkers in an export. `path` is where to look for the operator's marks and notes."""
    points = file.points
    walkers = find_walkers(points, profile)
    alone = len(walkers) == 1
    others = {label.rpartition(":")[0] for label in points.labels}
    warnings: list[str] = [notice("block_unused", title=b.title) for b in file.blocks if not b.is_known]
    forces = _forces(file, path, warnings) if with_plates else []
    trials = []
    for walker in walkers:
        marks = [m for m in file.marks if m.subject == walker.subject or (alone and m.subject not in others - {""})]
        raw = Trial(
            rate_hz=points.rate_hz,
            markers=walker.tracks,
            first_frame=file.first_frame,
            events=tuple(gait_events(marks, profile.event_labels, (), points.rate_hz)),
            subject=walker.subject,
            name=file.name,
            labels=walker.labels,
            derived=walker.derived,
            alone=alone,
            warnings=(*warnings, *walker.warnings),
        )
        trial = standardise(_with_curves(raw, file, profile), points.unit, profile, walker.vertical_axis)
        trials.append(with_circumstances(with_forces(trial, forces, "its Devices block"), path, profile))
    return trials


def _columns(group: Sequence[Column], *components: str) -> list[int]:
    """The columns of a group's components, if it has them all."""
    positions = {column.component.upper(): column.at for column in reversed(group)}
    return [positions[each] for each in components] if positions.keys() >= set(components) else []


def _forces(file: NexusExport, path: Path, warnings: list[str]) -> list[Forces]:
    """Each plate that has a force and a centre of pressure. A damaged block costs the forces, not the trial."""
    plates: list[tuple[str, Forces]] = []
    for block in file.titled("Devices"):
        try:
            plates += _plates(block, file, warnings)
        except InputError as error:
            warnings.append(notice("part_unread", what="The force plates are", error=str(error)))
    plates = plates[: limits.MAX_PLATES]
    numbers = [int(found[1]) for device, _ in plates if (found := _NUMBERED.search(device))]
    marks, enf_warnings = read_plate_marks(path) if plates else ({}, [])
    warnings += enf_warnings
    if len(set(numbers)) < len(plates):
        # An export may hold some of the plates only, so without their numbers the operator's marks fit none.
        warnings += [notice("marks_unfit")] * any(marks.values())
        marks, numbers = {}, list(range(1, len(plates) + 1))
    return [replace(forces, number=number, mark=marks.get(number)) for number, (_, forces) in zip(numbers, plates)]


def _plates(block: Block, file: NexusExport, warnings: list[str]) -> Iterator[tuple[str, Forces]]:
    """Each plate by its device's name. Nexus writes a plate's force, moment and centre of pressure in that order."""
    devices: list[tuple[Column, list[int], list[int]]] = []
    for group in block.groups:
        if force := _columns(group, "FX", "FY", "FZ"):
            devices.append((group[0], force, []))
        if devices and not devices[-1][2] and _device(group[0]) == _device(devices[-1][0]):
            devices[-1][2].extend(_columns(group, "CX", "CY", "CZ"))
    devices = [device for device in devices if not device[0].group.lower().startswith("combined")]
    if not devices:
        return
    start, values = _device_samples(block, file)
    rate_hz = round(block.rate_hz / file.points.rate_hz) * file.points.rate_hz
    for first, force, centre in devices:
        newtons = _NEWTONS.get(first.unit.upper())
        if centre and newtons:
            yield first.group, Forces(0, rate_hz, start / rate_hz, values[:, force] * newtons, values[:, centre])
        else:
            lacks = "its force is not in newtons" if centre else "it has no centre of pressure; export its CoP too"
            warnings.append(notice("device_unused", device=_device(first), reason=lacks))


def _device(column: Column) -> str:
    return re.sub(r"(?i)\W*(force|cop)$", "", column.group[:200])


def _with_curves(trial: Trial, file: NexusExport, profile: Profile) -> Trial:
    """A trial with the joint angles, moments and powers among its subject's model outputs, and with its EMG."""
    outputs = {
        group[0].group: (block, group[0].unit, columns)
        for block in file.titled("Model Outputs")
        for group in block.groups
        if (columns := _columns(group, "X", "Y", "Z")) and block.rate_hz == trial.rate_hz
        if group[0].group.rpartition(":")[0] in ("", trial.subject)
    }

    def read(label: str, _what: str) -> Floats | None:
        block, unit, columns = outputs[label]
        first, values = block.by_frame()
        frames, scale = (
            np.arange(trial.frames, dtype=float) + trial.first_frame - first,
            _CURVE_SCALES.get(normalise(unit)),
        )
        return at_indices(values[:, columns], frames) * scale if scale else None

    try:
        trial = with_model_outputs(trial, outputs, read, profile)
    except InputError as error:
        said = notice("part_unread", what="The model outputs are", error=str(error))
        trial = replace(trial, warnings=(*trial.warnings, said))
    try:
        return with_emg(trial, _analog_channels(file), profile.emg)
    except InputError as error:
        return replace(trial, warnings=(*trial.warnings, notice("part_unread", what="The EMG is", error=str(error))))


def _analog_channels(file: NexusExport) -> Iterator[AnalogChannel]:
    for block in file.titled("Devices"):
        table = cache(partial(_device_samples, block, file))

        def samples(at: int, table: Callable[[], tuple[int, Floats]] = table) -> Floats:
            first, values = table()
            return np.r_[np.zeros(min(max(first, 0), limits.MAX_TEXT_ROWS)), values[max(-first, 0) :, at]]

        for column in (column for group in block.groups for column in group):
            yield AnalogChannel(column.component, column.group, column.unit, block.rate_hz, partial(samples, column.at))


def _device_samples(block: Block, file: NexusExport) -> tuple[int, Floats]:
    """The number of a block's first sample, counted from the first frame, and a row for each sample."""
    frame_hz = file.points.rate_hz
    per_frame = round(min(block.rate_hz / frame_hz, 1e6))
    frames, parts = block.rows.values[:, 0], np.nan_to_num(block.rows.values[:, 1])
    if abs(per_frame * frame_hz / block.rate_hz - 1) > 1e-3 or parts.max() >= per_frame:
        raise InputError(f"{file.name}: their rate of {block.rate_hz:g} Hz does not fit their sub frames.")
    samples = (frames - file.first_frame) * per_frame + parts
    values = on_every_step(block.rows, samples, file.name, limits.MAX_TEXT_ROWS)
    return int(samples[0]), values
