"""Force plates from a C3D file's analog channels."""

from typing import Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.notices import notice
from gaitmark.signals.geometry import plate_axes, unit
from gaitmark.trial import Floats, Plate

_CHANNELS_BY_TYPE: Final = {1: 6, 2: 6, 3: 8, 4: 6, 5: 8}
_SAME_RATE: Final = 0.0015
"""59.94 Hz is often stated as 60."""
_SAMPLES_APART: Final = 1.0
"""A rate that differs by over a sample a frame cannot have been rounded to this one, so it is only misstated."""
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
    held_hz, stated_hz = file.rate_hz * file.analog_per_frame, file.number("ANALOG:RATE")
    if not (stated_hz and _SAME_RATE * held_hz < abs(stated_hz - held_hz) < _SAMPLES_APART * file.rate_hz):
        stated_hz = None
    plates = []
    warnings: list[str] = []
    for index in range(min(int(file.number(f"{group}:USED") or 0), 255)):
        try:
            corners = file.numbers(f"{group}:CORNERS")[12 * index : 12 * index + 12]
            if len(corners) < 12:
                raise _UnusableError("the file does not say where it lies")
            if not np.isfinite(corners).all():
                raise _UnusableError("its corners are not valid")
            force, centre, lacks_matrix = _force_and_centre(file, group, index)
            corners = corners.reshape(4, 3)
            plates.append(
                Plate(index + 1, held_hz, force, corners, None, _in_lab(centre, corners), stated_hz, lacks_matrix)
            )
        except _UnusableError as reason:
            warnings.append(notice("plate_unused", plate=index + 1, reason=str(reason)))
    return plates, warnings


def _force_and_centre(file: C3dFile, group: str, index: int) -> tuple[Floats, Floats, bool]:
    """The force, the centre of pressure in the plate's own axes, and whether a calibration matrix is lacking."""
    types = file.numbers(f"{group}:TYPE")
    plate_type = types[index] if index < len(types) else 0
    if plate_type not in _CHANNELS_BY_TYPE:
        raise _UnusableError(f"its type is {plate_type:g}, and only types 1 to 5 are known")
    count = _CHANNELS_BY_TYPE[int(plate_type)]
    table = file.record(f"{group}:CHANNEL")
    rows = table.shape[0] if table and len(table.shape) > 1 else count
    listed = file.numbers(f"{group}:CHANNEL")[rows * index : rows * (index + 1)][:count]
    if len(listed) < count or not file.analog_per_frame or not all((listed >= 1) & (listed <= file.analog_count)):
        raise _UnusableError("its analog channels are not in the file")
    channels = (listed.astype(int) - 1).tolist()
    values = file.analog(channels)
    origin = np.resize(np.nan_to_num(file.numbers(f"{group}:ORIGIN")[3 * index : 3 * index + 3]), 3)
    with np.errstate(all="ignore"):
        if plate_type == 1:
            return values[:, :3], values[:, 3:5], False
        mixing = (
            None
            if plate_type == 2
            else _kistler(origin)
            if plate_type == 3
            else _calibration(file, group, index, count)
        )
        values = values if mixing is None else values @ mixing.T
        return values[:, :3], _centre_of_pressure(values, abs(origin[2])), bool(plate_type == 4 and mixing is None)


def _kistler(origin: Floats) -> Floats:
    """From Kistler's eight channels to the forces, and the moments about X and Y. The origin places the sensors."""
    about_x, about_y = np.array([[0, 0, 0, 0, 1, 1, -1, -1], [0, 0, 0, 0, -1, 1, 1, -1]]) * np.abs(origin[1::-1, None])
    return np.vstack([_KISTLER_SUMS, about_x, about_y])


def _centre_of_pressure(values: Floats, depth: float) -> Floats:
    """From forces and moments about a point below the surface. A plate's own Z axis points down."""
    if not values[:, 3:5].any():
        return np.zeros((len(values), 2))
    sparse = values[:: max(1, len(values) // 400)]
    lightest = np.argsort(np.abs(sparse[:, 2]))[: max(1, len(sparse) // 10)]
    rest = np.median(sparse[lightest, :5], axis=0)
    # A plate that is never unloaded shows no offset.
    fx, fy, fz, mx, my = (values[:, :5] - rest * (abs(rest[2]) < 0.25 * np.abs(sparse[:, 2]).max())).T
    return np.stack([(-my - depth * fx) / fz, (mx - depth * fy) / fz], axis=1)


def _in_lab(centre: Floats, corners: Floats) -> Floats | None:
    """The corners are listed by the plate's own quadrants, which gives its axes."""
    across, along = plate_axes(corners)
    centre = np.where(np.isfinite(centre), centre, np.nan)
    if not np.any(np.abs(centre) > 0):
        return None
    with np.errstate(all="ignore"):
        return np.asarray(corners.mean(axis=0) + centre @ unit(np.stack([across, along])))


def _calibration(file: C3dFile, group: str, index: int, channels: int) -> Floats | None:
    """From a plate's channels to its forces and moments. With none, six channels may be those already."""
    record = file.record(f"{group}:CAL_MATRIX")
    rows, columns = record.shape[:2] if record and len(record.shape) >= 2 else (6, channels)
    values = file.numbers(f"{group}:CAL_MATRIX")[rows * columns * index : rows * columns * (index + 1)]
    by_row = file.text(f"{group}:MATRIX_STORE").upper() == "BYROW"
    if len(values) == rows * columns and values.any():
        matrix = (values.reshape(columns, rows) if by_row else values.reshape(columns, rows).T)[:6, :channels]
        if matrix.shape == (6, channels):
            return matrix
    if channels == 6 and not values.any():
        return None
    raise _UnusableError(f"it is of type {4 if channels == 6 else 5} but has no calibration matrix")
