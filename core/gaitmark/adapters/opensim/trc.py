"""The markers in a `.trc` file. The header's counts are often wrong, so the rows themselves decide."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.opensim.storage import as_trc
from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.text_numbers import (
    DELIMITERS,
    SPACES,
    Rows,
    cells_of,
    number_of,
    on_every_step,
    read_numbers,
)
from gaitmark.adapters.points.walkers import Points
from gaitmark.errors import InputError
from gaitmark.notices import notice
from gaitmark.signals.geometry import seen
from gaitmark.trial import Floats, Mask

_HEADER_LINES: Final = 30
_LABEL_LINE: Final = re.compile(r'[\s"]*frame ?#?[\s";,|]+time', re.IGNORECASE)
_DATA_LINE: Final = re.compile(r'[\s"]*[-+]?\d')
_ROUNDING_S: Final = 0.0011
_SAME_RATE_SHARE: Final = 0.01


@dataclass(frozen=True, eq=False)
class TrcFile:
    """A file's points, and where they lie on its own clock."""

    points: Points
    start_s: float
    """The first row's time."""
    first_frame: int
    warnings: tuple[str, ...]


def is_trc(head: str) -> bool:
    """Whether a text begins as a TRC file does."""
    lines = head.split("\n", _HEADER_LINES)[:_HEADER_LINES]
    return any(normalise(line[:20]).startswith(("PATHFILETYPE", "DATARATE")) for line in lines)


def parse_trc(lines: Sequence[str], name: str) -> TrcFile:
    """The markers of a TRC file's lines. Messages call it `name`."""
    lines = as_trc(lines)
    labels_at = next((at for at, line in enumerate(lines[:_HEADER_LINES]) if _LABEL_LINE.match(line[:200])), None)
    if labels_at is None:
        raise InputError(f"{name}: it has no line of labels that begins with Frame# and Time. Export it again as TRC.")
    first = next((at for at in range(labels_at + 1, len(lines)) if _DATA_LINE.match(lines[at])), len(lines))
    delimiter = next((each for each in DELIMITERS if lines[labels_at].count(each) > 1), SPACES)
    header = _header(lines[:labels_at], delimiter)
    spaced = delimiter == "\t" and not any("\t" in line.strip() for line in lines[first : first + 5])
    rows = read_numbers(lines, first, len(lines), SPACES if spaced else delimiter, name, width=2)
    labels = _labels(
        cells_of(lines[labels_at], delimiter)[2:], rows, name, gaps_show=delimiter != SPACES and not spaced
    )

    warnings = []
    if (torn := _torn(rows)).any():
        rows.values[torn, 2:] = np.nan
        warnings.append(notice("torn_rows", count=int(np.count_nonzero(torn)), first_line=int(rows.lines[torn][0])))

    frames = rows.values[:, 0]
    # A file that was thinned out may keep its old frame numbers.
    steps = np.diff(frames)
    every = steps[0] if len(steps) and steps[0] > 1 and (steps == steps[0]).all() else 1
    values = on_every_step(rows, (frames - frames[0]) / every, name, limits.MAX_FRAMES)
    stated_hz = number_of(header.get("DATARATE", ""))
    if (steady_s := _without_jitter(values[:, 1], stated_hz)) is not None:
        values[:, 1] = steady_s
        warnings.append(notice("times_uneven", rate_hz=stated_hz))
    rate_hz = _rate(values[:, 1], stated_hz, name)
    start_s = float(values[0, 1]) if np.isfinite(values[0, 1]) else (float(frames[0]) - 1) / rate_hz
    if not abs(start_s * rate_hz) < 2**31:
        raise InputError(f"{name}: its first time, {start_s:g} s, cannot be right. Export it with times from zero.")
    first_frame = max(1, round(start_s * rate_hz) + 1)

    if abs(shift_s := (first_frame - 1) / rate_hz - start_s) > _ROUNDING_S / 2:
        warnings.append(
            notice("times_shifted", start_s=start_s, shift_s=abs(shift_s), what="later" if shift_s > 0 else "earlier")
        )
    else:
        start_s += shift_s  # Only the rounding of the Time column stands between the two.
    if (stated := number_of(header.get("NUMFRAMES", ""))) > len(values) + 1:
        warnings.append(notice("cut_short", stated=stated, count=len(values)))

    def load(index: int) -> Floats:
        track = values[:, 2 + 3 * index : 5 + 3 * index]
        return track if track.shape[1] == 3 else np.full((len(values), 3), np.nan)

    return TrcFile(Points(name, rate_hz, header.get("UNITS", ""), labels, load), start_s, first_frame, tuple(warnings))


def _header(lines: Sequence[str], delimiter: str) -> dict[str, str]:
    """The values under DataRate, Units and the like. Writers pad both lines with tabs and spaces as they please."""
    rows = [words for line in lines if (words := " ".join(cells_of(line, delimiter)).split())]
    headers = (dict(zip(map(normalise, keys), values)) for keys, values in zip(rows, rows[1:]))
    return next((header for header in headers if "DATARATE" in header), {})


def _labels(cells: Sequence[str], rows: Rows, name: str, *, gaps_show: bool) -> list[str]:
    """A label for each three columns. It should stand above the first of them, but some writers only keep the order."""
    columns = rows.values.shape[1] - 2
    if not gaps_show and (short := np.flatnonzero(rows.counts < rows.counts.max())).size:
        raise InputError(
            f"{name}: line {rows.lines[short[0]]} has fewer numbers than the others, and without tabs nothing shows "
            "which marker is missing. Export it again with tabs."
        )
    in_place = not any(cell for at, cell in enumerate(cells) if at % 3)
    labels = list(cells[::3]) if in_place else [cell for cell in cells if cell]
    markers = -(-columns // 3)
    # Unlabelled points may follow the labelled ones, and the last labelled ones may never be seen.
    if _torn(rows).mean() > 0.5 or (markers != len(labels) and not in_place):
        raise InputError(
            f"{name}: it has {len(labels)} labels but {columns} columns of coordinates, where each label needs "
            "three. Export it again."
        )
    labels += [""] * (markers - len(labels))
    return [label or f"point {number}" for number, label in enumerate(labels, start=1)]


def _torn(rows: Rows) -> Mask:
    """The rows in which a point has only some of its coordinates, as it would if the cells had slipped sideways."""
    filled = ~np.isnan(rows.values[:, 2:])
    points = np.pad(filled, ((0, 0), (0, -filled.shape[1] % 3))).reshape(len(filled), -1, 3)
    return np.asarray((points.any(axis=2) != points.all(axis=2)).any(axis=1))


def _without_jitter(times_s: Floats, rate_hz: float) -> Floats | None:
    """The frames' own times, if the file has those at which they arrived; None if it has not.

    A frame can arrive late, but in each second some are on time. After a lost frame none is.
    """
    if not limits.MIN_RATE_HZ <= rate_hz <= limits.MAX_RATE_HZ or not seen(times_s).all():
        return None
    counted = np.arange(len(times_s))
    late = times_s * rate_hz - counted
    least = [part.min() for part in np.array_split(late, max(3, len(late) // round(rate_hz))) if len(part)]
    is_jitter = np.ptp(least) < 0.75 and np.ptp(late) > 0.75 + rate_hz * _rounding_s(times_s)
    return (counted + np.rint(np.median(least))) / rate_hz if is_jitter else None


def _rounding_s(times_s: Floats) -> float:
    in_hundredths = np.allclose(100 * times_s, np.rint(100 * times_s), rtol=0, atol=1e-6)
    return _ROUNDING_S * (10 if in_hundredths else 1)


def _rate(times_s: Floats, stated_hz: float, name: str) -> float:
    """The stated rate, which is exact, if the rounded times agree with it."""
    timed = np.flatnonzero(seen(times_s))
    span_s = float(times_s[timed[-1]] - times_s[timed[0]]) if len(timed) > 1 else 0.0
    stated = 0 < stated_hz < np.inf
    if not span_s > 0:
        if stated:
            return stated_hz
        raise InputError(f"{name}: it has neither a DataRate nor times. Export it again as TRC.")
    steps = int(timed[-1] - timed[0])
    measured_hz = steps / span_s
    rounding_s = _rounding_s(times_s[timed])
    uneven = np.abs(times_s[timed] - times_s[timed[0]] - (timed - timed[0]) / measured_hz)
    if uneven.max() > rounding_s + 0.75 / measured_hz:
        raise InputError(f"{name}: its times are not evenly spaced. Export it again at one rate, with every frame.")
    rate_hz = stated_hz if stated else float(np.rint(measured_hz)) or 1.0
    if abs(steps / rate_hz - span_s) <= rounding_s:
        return rate_hz
    if stated and abs(measured_hz / stated_hz - 1) > _SAME_RATE_SHARE:
        raise InputError(
            f"{name}: its header says {stated_hz:g} Hz, but its times advance at {measured_hz:.4g} Hz. "
            "Correct the one that is wrong, or export it again."
        )
    return float(f"{measured_hz:.6g}")
