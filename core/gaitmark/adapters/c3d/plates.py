"""Force plates from a C3D file's analog channels."""

from typing import Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.trial import Floats, Plate

_CHANNELS_BY_TYPE: Final = {1: 6, 2: 6, 3: 8, 4: 6}
# Rows: Fx, Fy, Fz. Columns: Kistler's fx12, fx34, fy14, fy23 and four vertical sensors.
_KISTLER_SUMS: Final = np.array(
    [[1, 1, 0, 0, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]], dtype=float
)


class _UnusableError(Exception):
    """Why a plate cannot be read."""


def read_plates(file: C3dFile) -> tuple[list[Plate], list[str]]:
    """The plates, with corners in the file's own units and axes, and a warning for each unusable one."""
    # Old Motion Analysis files misspell the group.
    group = "FORCE_PLATFORM" if file.record("FORCE_PLATFORM:USED") else "FORCE_PLATEFORM"
    plates, warnings = [], []
    for index in range(min(int(file.number(f"{group}:USED") or 0), 255)):
        try:
            corners = file.numbers(f"{group}:CORNERS")[12 * index : 12 * index + 12]
            if len(corners) < 12:
                raise _UnusableError("the file does not say where it lies")
            if not np.isfinite(corners).all():
                raise _UnusableError("its corners are not valid")
            force = _force(file, group, index)
            plates.append(Plate(index + 1, file.rate_hz * file.analog_per_frame, force, corners.reshape(4, 3)))
        except _UnusableError as reason:
            warnings.append(f"Plate {index + 1} is not used: {reason}.")
    return plates, warnings


def _force(file: C3dFile, group: str, index: int) -> Floats:
    types = file.numbers(f"{group}:TYPE")
    plate_type = types[index] if index < len(types) else 0
    if plate_type not in _CHANNELS_BY_TYPE:
        raise _UnusableError(f"its type is {plate_type:g}, and only types 1 to 4 are known")
    count = _CHANNELS_BY_TYPE[int(plate_type)]
    table = file.record(f"{group}:CHANNEL")
    rows = table.shape[0] if table and len(table.shape) > 1 else count
    listed = file.numbers(f"{group}:CHANNEL")[rows * index : rows * (index + 1)][:count]
    if len(listed) < count or not file.analog_per_frame or not all((listed >= 1) & (listed <= file.analog_count)):
        raise _UnusableError("its analog channels are not in the file")
    channels = (listed.astype(int) - 1).tolist()
    if plate_type in (1, 2):
        return file.analog(channels[:3])
    mixing = _KISTLER_SUMS if plate_type == 3 else _calibration(file, group, index)[:3]
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(file.analog(channels) @ mixing.T)


def _calibration(file: C3dFile, group: str, index: int) -> Floats:
    record = file.record(f"{group}:CAL_MATRIX")
    rows, columns = record.shape[:2] if record and len(record.shape) >= 2 else (6, 6)
    values = file.numbers(f"{group}:CAL_MATRIX")[rows * columns * index : rows * columns * (index + 1)]
    if min(rows, columns) < 6 or len(values) < rows * columns or not values.any():
        raise _UnusableError("it is of type 4 but has no calibration matrix")
    stored = values.reshape(columns, rows)[:6, :6]
    return stored if file.text(f"{group}:MATRIX_STORE").upper() == "BYROW" else stored.T
