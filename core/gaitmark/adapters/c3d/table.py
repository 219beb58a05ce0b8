"""A parameter group as a table: EVENT, EVENT_CONTEXT and ANALYSIS hold one row per entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.records import (
    BYTE,
    FLOAT,
    INTEGER,
    MAX_DIMENSION,
    MAX_RECORD_BYTES,
    TEXT,
    Processor,
    Record,
    clean_text,
    new_group,
    new_parameter,
)
from gaitmark.errors import OutputError

Cell = bytes | tuple[float, ...]
Row = Mapping[str, Cell]
"""Text stays in the file's own bytes, so that a row written back is the row that was read."""


@dataclass(frozen=True)
class Column:
    """A column as Nexus writes it: the width is characters for text, else numbers per row."""

    kind: int
    width: int = 1


@dataclass(frozen=True)
class Table:
    """A group's name and columns."""

    group: str
    columns: Mapping[str, Column]

    def read(self, file: C3dFile) -> list[Row]:
        """The group's rows; a cell that the file lacks is left out."""
        cells = {name: self._cells(file, name, column) for name, column in self._columns_in(file).items()}
        longest = max(map(len, cells.values()))
        used = file.number(f"{self.group}:USED")
        count = longest if used is None else min(int(used) & 0xFFFF, longest)
        return [{name: column[at] for name, column in cells.items() if at < len(column)} for at in range(count)]

    def _cells(self, file: C3dFile, name: str, column: Column) -> Sequence[Cell]:
        key = f"{self.group}:{name}"
        if column.kind == TEXT:
            return [raw.rstrip(b" \0") for record in file.continued(key) for raw in record.raw_texts()]
        values = file.numbers(key)
        record = file.record(key)
        if name == "TIMES" and record and len(values) == file.number(f"{self.group}:USED") != 0:
            return [(0.0, seconds) for seconds in values.tolist()]  # Some writers leave out the minutes.
        whole = len(values) // column.width * column.width
        return [tuple(row) for row in values[:whole].reshape(-1, column.width).tolist()]

    def _columns_in(self, file: C3dFile) -> dict[str, Column]:
        """The known columns, and any that a vendor added with one value per row."""
        columns = dict(self.columns)
        used = file.number(f"{self.group}:USED")
        for record in file.records:
            if file.groups.get(record.group) != self.group or record.name.rstrip("0123456789") in self.columns:
                continue
            if used and len(record.shape) == (2 if record.kind == TEXT else 1) and record.shape[-1] == used:
                columns[record.name] = Column(record.kind)
        return columns

    def rewrite(self, file: C3dFile, records: Sequence[Record], rows: Sequence[Row]) -> list[Record]:
        """`records` with this group holding `rows`. The group's other parameters stay."""
        if len(rows) > MAX_DIMENSION:
            raise OutputError(
                f"{file.name}: its {self.group} group would need {len(rows)} entries and C3D holds "
                f"{MAX_DIMENSION}. Use --write none; the tables have every result."
            )
        columns = self._columns_in(file)
        numbers = [number for number, name in file.groups.items() if name == self.group]
        kept = [
            record
            for record in records
            if record.group not in numbers
            or not (record.name in ("USED", *columns) or record.name.rstrip("0123456789") in self.columns)
        ]
        if not numbers:
            free = set(range(1, 128)) - {abs(record.group) for record in records}
            if not free:
                raise OutputError(f"{file.name}: it has no room for a {self.group} group. Use --write none.")
            numbers = [min(free)]
            kept.append(new_group(numbers[0], self.group))
        fresh = [new_parameter(numbers[0], "USED", INTEGER, (), file.processor.pack_integers([len(rows)]))]
        for name, column in columns.items():
            shape, payload = _pack(column, [row.get(name) for row in rows], file.processor)
            if shape[0] > MAX_DIMENSION or len(payload) > MAX_RECORD_BYTES - 16:
                raise OutputError(f"{file.name}: {self.group}:{name} is too long for C3D. Use --write none.")
            fresh.append(new_parameter(numbers[0], name, column.kind, shape, payload))
        after = max(at for at, record in enumerate(kept) if abs(record.group) == numbers[0]) + 1
        return [*kept[:after], *fresh, *kept[after:]]


def _pack(column: Column, cells: Sequence[Cell | None], processor: Processor) -> tuple[tuple[int, ...], bytes]:
    if column.kind == TEXT:
        texts = [cell if isinstance(cell, bytes) else b"" for cell in cells]
        width = max([column.width, *map(len, texts)])
        return (width, len(texts)), b"".join(text.ljust(width) for text in texts)
    values = [value for cell in cells for value in (cell or (0.0,) * column.width)]
    shape = (len(cells),) if column.width == 1 else (column.width, len(cells))
    if column.kind == FLOAT:
        return shape, processor.pack_floats(values)
    whole = [int(value) for value in np.nan_to_num(values, posinf=0, neginf=0)]
    return shape, bytes(v & 0xFF for v in whole) if column.kind == BYTE else processor.pack_integers(whole)


def text_of(row: Row, name: str) -> str:
    """A text cell, or an empty string."""
    cell = row.get(name)
    return clean_text(cell) if isinstance(cell, bytes) else ""


EVENT = Table(
    "EVENT",
    {
        "CONTEXTS": Column(TEXT, 16),
        "ICON_IDS": Column(INTEGER),
        "LABELS": Column(TEXT, 32),
        "DESCRIPTIONS": Column(TEXT, 80),
        "SUBJECTS": Column(TEXT, 32),
        "TIMES": Column(FLOAT, 2),
        "GENERIC_FLAGS": Column(BYTE),
    },
)
EVENT_CONTEXT = Table(
    "EVENT_CONTEXT",
    {
        "ICON_IDS": Column(INTEGER),
        "LABELS": Column(TEXT, 16),
        "DESCRIPTIONS": Column(TEXT, 32),
        "COLOURS": Column(INTEGER, 3),
    },
)
ANALYSIS = Table(
    "ANALYSIS",
    {
        "NAMES": Column(TEXT, 32),
        "DESCRIPTIONS": Column(TEXT, 80),
        "SUBJECTS": Column(TEXT, 32),
        "CONTEXTS": Column(TEXT, 16),
        "UNITS": Column(TEXT, 32),
        "VALUES": Column(FLOAT),
    },
)
