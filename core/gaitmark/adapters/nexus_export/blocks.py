"""The blocks of a Nexus export. Each has a title, and they may come in any order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.text_numbers import DELIMITERS, Rows, cells_of, number_of, on_every_step, read_numbers
from gaitmark.errors import InputError
from gaitmark.trial import Floats

_TITLE: Final = re.compile(
    r'[ "]*(trajectories|devices|events|model outputs|joints|segments|gait cycle parameters|analysis)[\t;,| "]*',
    re.IGNORECASE,
)
_FRAME_LINE: Final = re.compile(r'[ "]*(?:frame|field ?#)[ "]*([\t;,|])[ "]*(sub ?frame|x\b)', re.IGNORECASE)
_ANY_TITLE: Final = re.compile(r'"?[^\W\d][\w ]*')
_PADDING: Final = f'{DELIMITERS} "'
_DATA_LINE: Final = re.compile(r'[ "]*\d')
_TITLE_LINES: Final = 10
_HEADER_LINES: Final = 12


def is_nexus_export(head: str) -> bool:
    """Whether a text begins with the title of a block, and not with the column names of some other table."""
    lines = [line for line in head.split("\n") if line.strip(_PADDING)][:_TITLE_LINES]
    return any(
        _TITLE.fullmatch(title) and (_DATA_LINE.match(below) or normalise(below[:40]).startswith("SUBJECTCONTEXT"))
        for title, below in zip(lines, lines[1:])
    )


@dataclass(frozen=True)
class Column:
    """What the three lines above a column say of it."""

    at: int
    group: str
    """The marker, model output or device that it is part of."""
    component: str
    unit: str


@dataclass(frozen=True, eq=False)
class Block:
    """The lines from one title to the next."""

    title: str
    name: str
    """What messages call the file."""
    lines: Sequence[str]
    """All the lines of the file."""
    start: int
    stop: int

    @cached_property
    def _frame_line(self) -> tuple[int, str]:
        for at in range(self.start + 3, min(self.stop, self.start + _HEADER_LINES)):
            if found := _FRAME_LINE.match(self.lines[at]):
                return at, found[1]
        raise InputError(
            f"{self.name}: the block {self.title} at line {self.start + 1} has no line that begins with Frame and "
            "Sub Frame. Export the trial again."
        )

    @property
    def is_known(self) -> bool:
        """Whether its title is one of a current Nexus."""
        return bool(_TITLE.fullmatch(self.title))

    @property
    def counters(self) -> int:
        """How many columns count the rows. Vicon's older layout has no Sub Frame."""
        return 1 + ("sub" in self.lines[self._frame_line[0]][:30].lower())

    def _header(self, lines: range) -> list[list[str]]:
        return [cells for at in lines if (cells := cells_of(self.lines[at], self._frame_line[1]))] or [[]]

    @cached_property
    def rate_hz(self) -> float:
        """The rate that stands below the title."""
        cells = self._header(range(self.start + 1, self._frame_line[0]))[0]
        rate_hz = number_of(".".join(cell for cell in cells if cell.lower() != "hz"))
        if not 0 < rate_hz < np.inf:
            raise InputError(
                f"{self.name}: the block {self.title} at line {self.start + 1} states no rate. Export the trial again."
            )
        return rate_hz

    @cached_property
    def _first_row(self) -> int:
        below = range(self._frame_line[0] + 1, self.stop)
        return next((at for at in below if _DATA_LINE.match(self.lines[at])), self.stop)

    @cached_property
    def groups(self) -> list[list[Column]]:
        """The columns after Frame and Sub Frame. A group's name stands above the first of its columns alone."""
        at = self._frame_line[0]
        names = self._header(range(self.start + 1, at))[-1]
        components, units = [*self._header(range(at, self._first_row)), []][:2]
        groups: list[list[Column]] = []
        for column in range(self.counters, len(components)):
            name, unit = (cells[column] if column < len(cells) else "" for cells in (names, units))
            if name or not groups or components[column].upper() == "X":
                groups.append([])
            groups[-1].append(Column(column, groups[-1][0].group if groups[-1] else name, components[column], unit))
        return groups

    @cached_property
    def rows(self) -> Rows:
        """The numbers, beginning with Frame and Sub Frame."""
        width = self.counters + sum(map(len, self.groups))
        rows = read_numbers(self.lines, self._first_row, self.stop, self._frame_line[1], self.name, width)
        beyond = ~np.isnan(rows.values[:, width:]).all(axis=1)
        if beyond.any():
            raise InputError(
                f"{self.name}: line {rows.lines[np.argmax(beyond)]} has more cells than the header. With decimal "
                "commas, export the trial again with tabs or semicolons between the cells."
            )
        return rows

    def by_frame(self) -> tuple[int, Floats]:
        """The first frame, and a row for each frame from there on."""
        frames = self.rows.values[:, 0]
        values = on_every_step(self.rows, frames, self.name, limits.MAX_FRAMES)
        if not 1 <= frames[0] < 2**31:
            raise InputError(f"{self.name}: its first frame, {frames[0]:g}, cannot be right. Export the trial again.")
        return int(frames[0]), values

    def marks(self) -> Iterator[Mark]:
        """The rows of an Events block."""
        names: list[str] = []
        delimiter = ","
        for at in range(self.start + 1, self.stop):
            line = self.lines[at]
            if not names:
                delimiter = max(DELIMITERS, key=line.count)
                cells = [normalise(cell) for cell in cells_of(line, delimiter)]
                names = cells if {"CONTEXT", "NAME", "TIMES"} <= set(cells) else []
            elif cells := cells_of(line, delimiter):
                row = dict(zip(names, cells))
                time_s, note = number_of(row.get("TIMES", "")), row.get("DESCRIPTION", "")
                # A decimal comma between commas would leave the time's decimals in the description.
                if not np.isfinite(time_s) or (delimiter == "," and note.isdigit() and row["TIMES"].isdigit()):
                    raise InputError(f"{self.name}: the event in line {at + 1} has no valid time. Export it again.")
                yield Mark(row.get("SUBJECT", ""), row.get("CONTEXT", ""), row.get("NAME", ""), time_s, note)


def split_blocks(lines: Sequence[str], name: str) -> list[Block]:
    """A file's blocks in its own order, with their titles spelled as in `Model Outputs`."""
    starts = [at for at, line in enumerate(lines) if not line[:1].isdigit() and _is_title(lines, at)]
    return [
        Block(lines[start].strip(_PADDING).title(), name, lines, start, stop)
        for start, stop in zip(starts, [*starts[1:], len(lines)])
    ]


def _is_title(lines: Sequence[str], at: int) -> bool:
    """A known title, or any words that stand alone after an empty line, as the title of a newer block would."""
    after_gap = at > 0 and not lines[at - 1].strip(_PADDING)
    return bool(_TITLE.fullmatch(lines[at]) or (after_gap and _ANY_TITLE.fullmatch(lines[at].rstrip(_PADDING))))
