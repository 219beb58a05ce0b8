"""A new C3D file from a trial, through ezc3d. For simulated walks and tests, never for a lab's own files."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.table import EVENT
from gaitmark.adapters.c3d.writer import event_row, head_with
from gaitmark.events import SIDES, STORED
from gaitmark.storage import files
from gaitmark.trial import Floats, Plate, Trial

_SHORT: Final = {
    "heel": "HEE", "toe": "TOE", "hallux": "HLX", "first_metatarsal": "FMH", "fifth_metatarsal": "VMH",
    "ankle": "ANK", "asis": "ASI", "psis": "PSI",
}  # fmt: skip
_LABELS: Final = {f"{side}_{part}": side[0].upper() + short for side in SIDES for part, short in _SHORT.items()} | {
    "sacrum": "SACR",
    "pelvis": "PELO",
}


def points_of(trial: Trial) -> dict[str, Floats]:
    """A trial's points in millimetres and degrees, under its own labels or else Plug-in Gait's."""
    points = {trial.labels.get(role, _LABELS[role]): 1000 * track for role, track in trial.markers.items()}
    angles = {f"{side[0].upper()}{joint.title()}Angles": track for (side, joint), track in trial.angles_deg.items()}
    return points | angles


def create_c3d(path: Path, trial: Trial, points: Mapping[str, Floats] | None = None) -> None:
    """Write a trial with its plates and events. `points`, by label, go in place of its own."""
    import ezc3d

    points = points_of(trial) if points is None else points
    c3d = ezc3d.c3d()
    parameters = c3d["parameters"]
    parameters["POINT"]["RATE"]["value"] = [float(trial.rate_hz)]
    parameters["POINT"]["UNITS"]["value"] = ["mm"]
    parameters["POINT"]["LABELS"]["value"] = list(points)
    c3d["header"]["points"]["first_frame"] = trial.first_frame - 1
    tracks = np.stack(list(points.values())).transpose(2, 0, 1)
    c3d["data"]["points"] = np.concatenate([tracks, np.ones_like(tracks[:1])])
    if trial.subject:
        c3d.add_parameter("SUBJECTS", "NAMES", [trial.subject])
    if trial.body_mass_kg:
        c3d.add_parameter("PROCESSING", "Bodymass", [float(trial.body_mass_kg)])
    for side, leg_m in trial.leg_length_m.items():
        c3d.add_parameter("PROCESSING", f"{side[0].upper()}LegLength", [1000.0 * leg_m])
    if trial.plates:
        _add_plates(c3d, trial.plates)
    # ezc3d renames what does not end in .c3d, and is silent where it cannot write.
    with tempfile.TemporaryDirectory() as folder:
        c3d.write(str(Path(folder, "new.c3d")))
        file = C3dFile.open(Path(folder, "new.c3d"), str(path))
    # They become the recording's own events, as if a lab had marked them.
    rows = [event_row(replace(event, source=STORED), trial.subject.encode()) for event in trial.events]
    head = head_with(file, EVENT.rewrite(file, file.records, rows) if rows else file.records)
    files.write_bytes(path, head, memoryview(file.content)[file.data_at :])


def _add_plates(c3d: Any, plates: Sequence[Plate]) -> None:
    """Type 2 plates with no moments."""
    count = len(plates)
    analog = c3d["parameters"]["ANALOG"]
    analog["RATE"]["value"] = [float(plates[0].rate_hz)]
    analog["LABELS"]["value"] = [f"{name}{p.number}" for p in plates for name in ("Fx", "Fy", "Fz", "Mx", "My", "Mz")]
    analog["UNITS"]["value"] = ["N", "N", "N", "Nmm", "Nmm", "Nmm"] * count
    c3d["data"]["analogs"] = np.concatenate([np.pad(plate.force_n.T, ((0, 3), (0, 0))) for plate in plates])[None]
    group = c3d["parameters"]["FORCE_PLATFORM"]
    group["USED"]["value"] = np.array([count])
    group["TYPE"]["value"] = np.full(count, 2)
    group["CHANNEL"]["value"] = np.arange(1, 6 * count + 1).reshape(count, 6).T
    group["CORNERS"]["value"] = 1000 * np.stack([plate.corners_m.T for plate in plates], axis=2)
    group["ORIGIN"]["value"] = np.zeros((3, count))
