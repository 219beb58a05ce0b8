"""Ground reaction forces in OpenSim's `.mot` and `.sto` files and in Cortex's `.forces` files."""

import re
from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.opensim.storage import with_vectors_spread
from gaitmark.adapters.points.forces import Forces
from gaitmark.adapters.points.text_numbers import (
    DELIMITERS,
    SPACES,
    Rows,
    cells_of,
    number_of,
    on_every_step,
    read_numbers,
)
from gaitmark.errors import InputError
from gaitmark.trial import Floats

_HEADER_LINES: Final = 200
_COLUMN_LINE: Final = re.compile(r'[\s"]*(time|#\s*sample)"?\s*[\t;,| ]', re.IGNORECASE)
# A force's column, and the name of the same column of its centre of pressure.
_SPELLINGS: Final = (
    (re.compile(r"(.*)v([xyz])(_?\w*)"), r"\1p\2\3"),
    (re.compile(r"(.*)_v_([123xyz])()"), r"\1_p_\2"),
    (re.compile(r"f(\d+)_([123xyz])()"), r"p\1_\2"),
    (re.compile(r"()f([xyz])(\d+)"), r"\2\3"),
)
_SAME_DURATION_S: Final = 0.02


def parse_forces(lines: Sequence[str], name: str, start_s: float, duration_s: float) -> list[Forces]:
    """The forces in a file, for a trial that begins at `start_s`; none if it holds other things, such as angles."""
    lines = with_vectors_spread(lines)
    columns_at = next((at for at, line in enumerate(lines[:_HEADER_LINES]) if _COLUMN_LINE.match(line)), None)
    if columns_at is None:
        raise InputError(f"{name}: it has no line of column names that begins with time or #Sample. Export it again.")
    header = lines[columns_at]
    delimiter = next((each for each in DELIMITERS if header.count(each) > 1), SPACES)
    names = [cell.lower() for cell in cells_of(header, delimiter) if cell]
    triples = _force_columns(names)
    if not triples:
        return []
    first_row = next((line for line in lines[columns_at + 1 :] if line.strip()), "")
    if delimiter == "\t" and len(first_row.split()) == len(names):
        delimiter = "\t" if len(cells_of(first_row, "\t")) == len(names) else SPACES
    rows = read_numbers(lines, columns_at + 1, len(lines), delimiter, name, len(names))
    if rows.values.shape[1] > len(names):
        raise InputError(f"{name}: it has more columns of numbers than names for them. Export it again.")
    if names[0] == "time":
        rate_hz, values = _by_time(rows, name)
        offset_s = float(values[0, 0]) - start_s
    else:
        rate_hz = _sample_rate(lines[:columns_at], name)
        values = on_every_step(rows, rows.values[:, 0], name, limits.MAX_TEXT_ROWS)
        # Cortex numbers the samples of a trimmed trial from 1 again.
        trimmed_alike = abs(len(values) / rate_hz - duration_s) < _SAME_DURATION_S and values[0, 0] <= 1
        offset_s = 0.0 if trimmed_alike else (float(values[0, 0]) - 1) / rate_hz - start_s
    return [
        Forces(number, rate_hz, offset_s, values[:, force], values[:, centre])
        for number, (force, centre) in enumerate(triples, start=1)
    ]


def _force_columns(names: Sequence[str]) -> list[tuple[list[int], list[int]]]:
    """The columns of each force and of its centre of pressure. Older files use the same names for both feet."""
    positions: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        positions.setdefault(name, []).append(at)
    triples = []
    for at, name in enumerate(names):
        for pattern, centre in _SPELLINGS:
            found = pattern.fullmatch(name) if len(name) < 100 else None
            if not found or found[2] not in "x1":
                continue
            axes = "xyz" if found[2] == "x" else "123"
            force = [name[: found.start(2)] + axis + name[found.end(2) :] for axis in axes]
            wanted = [*force, *(pattern.sub(centre, each, count=1) for each in force)]
            repeat = positions[name].index(at)
            if all(len(positions.get(each, ())) > repeat for each in wanted):
                columns = [positions[each][repeat] for each in wanted]
                triples.append((columns[:3], columns[3:]))
                break
    return triples[: limits.MAX_PLATES]


def _by_time(rows: Rows, name: str) -> tuple[float, Floats]:
    """The rate, and a row for every sample at that rate."""
    times = rows.values[:, 0]
    steps = np.diff(times)
    if not (len(steps) and (steps >= 0).all() and times[-1] - times[0] > 1e-6):
        raise InputError(f"{name}: its times do not rise from row to row. Export it again.")
    span_s = float(times[-1] - times[0])
    even = np.linspace(times[0], times[-1], len(times))
    # Times may be rounded more coarsely than the samples are apart. Only a real hole moves them further than that.
    if np.abs(times - even).max() <= max(0.0011, 0.3 * span_s / len(steps)):
        count, values = len(steps), rows.values
    else:
        step_s = max(float(np.median(steps)), 1e-6)
        samples = np.concatenate([[0.0], np.cumsum(np.rint(steps / step_s))])
        if np.abs(times - times[0] - samples * span_s / samples[-1]).max() > 0.0011:
            raise InputError(f"{name}: its times are not evenly spaced. Export it again at one rate.")
        count, values = int(samples[-1]), on_every_step(rows, samples, name, limits.MAX_TEXT_ROWS)
    rate_hz = count / span_s
    whole = (each for digits in (-1, 0) if (each := round(rate_hz, digits)) and abs(count / each - span_s) < 0.00051)
    return next(whole, rate_hz), values


def _sample_rate(header: Sequence[str], name: str) -> float:
    stated = (re.search(r"samplerate\s*=\s*(\d+(?:[.,]\d+)?)", line, re.IGNORECASE) for line in header)
    rate_hz = next((number_of(found[1]) for found in stated if found), np.nan)
    if not 0 < rate_hz < np.inf:
        raise InputError(f"{name}: it states no SampleRate. Export it again.")
    return rate_hz
