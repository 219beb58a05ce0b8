"""Getting back a recording's events as the lab left them, after gaitmark has written its own into the file."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import mark_of
from gaitmark.adapters.c3d.table import ANALYSIS, EVENT, Row
from gaitmark.adapters.c3d.writer import head_with
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.points.origin import is_in_place, is_own_note, time_in
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.events import SAME_EVENT_S
from gaitmark.storage import files

PlainRow = dict[str, str | list[float]]


@dataclass(frozen=True)
class Rows:
    """The two tables that annotating changes, as JSON can hold them."""

    events: list[PlainRow]
    values: list[PlainRow]

    @classmethod
    def of(cls, file: C3dFile) -> "Rows":
        """Those of a file."""
        return cls(*([*map(_plain, table.read(file))] for table in (EVENT, ANALYSIS)))


@dataclass(frozen=True)
class Rewrite:
    """What a recording held before gaitmark wrote into it, and afterwards."""

    before: Rows
    after: Rows

    def likeness(self, file: C3dFile, shift_s: float) -> float:
        """How much a file still looks as it was left, from 0 to 1. It is 0 for another copy of the recording."""
        now, before, after = EVENT.read(file), *(_rows(each.events, shift_s) for each in (self.before, self.after))
        added, there = _not_in(after, before, file), len(after) - len(_not_in(after, now, file))
        if not there or (added and len(_not_in(added, now, file)) == len(added)):
            return 0.0
        return there / max(len(now), len(after))

    def undone(self, file: C3dFile, shift_s: float) -> C3dFile:
        """The file without gaitmark's changes. What a person has added or moved since stays."""
        rows, now = Rows.of(file), EVENT.read(file)
        before, after = (_rows(each.events, shift_s) for each in (self.before, self.after))
        if rows.events != self.after.events:
            by_hand = _not_in(now, [*before, *after], file)
            taken_out = _not_in(_not_in(before, [*after, *now], file), by_hand, file, SAME_EVENT_S)
            before = [*_not_in(now, _not_in(after, before, file), file), *taken_out]
        records = EVENT.rewrite(file, file.records, before)
        if rows.values == self.after.values != self.before.values:
            records = ANALYSIS.rewrite(file, records, _rows(self.before.values, 0.0))
        return C3dFile(head_with(file, records) + file.content[file.data_at :], file.name)


def rewrite_from_backup(path: Path, file: C3dFile) -> Rewrite | None:
    """What a file's backup shows that gaitmark has changed in it, where no output folder remembers that."""
    if not any(is_own_note(mark_of(row).note) for row in EVENT.read(file)):
        return None
    for name in reversed(files.backups_of(path)):
        with suppress(InputError):
            backup = C3dFile.open(name)
            is_labs = not any(is_own_note(mark_of(row).note) for row in EVENT.read(backup))
            if is_labs and backup.content[backup.data_at :] == file.content[file.data_at :]:
                before, now = Rows.of(backup), Rows.of(file)
                pairs = zip(now.events, EVENT.read(file))
                ours = [plain for plain, row in pairs if plain in before.events or _is_as_written(row, file)]
                return Rewrite(before, Rows(ours, now.values))
    return None


def _is_as_written(row: Row, file: C3dFile) -> bool:
    mark = mark_of(row)
    return is_own_note(mark.note) and is_in_place(mark.time_s, time_in(mark.note) or mark.time_s, file.rate_hz)


def _not_in(rows: Iterable[Row], others: Sequence[Row], file: C3dFile, within_s: float = 0.0) -> list[Row]:
    """The rows that the others lack. A program that saves the file again may put events on whole frames."""
    times = grouped(map(mark_of, others), lambda mark: (mark.context, mark.label))

    def is_there(mark: Mark) -> bool:
        near = (each.time_s for each in times.get((mark.context, mark.label), ()))
        return any(
            abs(time_s - mark.time_s) <= within_s
            or is_in_place(mark.time_s, time_s, file.rate_hz)
            or is_in_place(time_s, mark.time_s, file.rate_hz)
            for time_s in near
        )

    return [row for row in rows if not is_there(mark_of(row))]


def _plain(row: Row) -> PlainRow:
    return {name: cell.decode("latin-1") if isinstance(cell, bytes) else list(cell) for name, cell in row.items()}


def _rows(plain: Iterable[PlainRow], shift_s: float) -> list[Row]:
    rows: list[Row] = [
        {name: cell.encode("latin-1") if isinstance(cell, str) else tuple(cell) for name, cell in row.items()}
        for row in plain
    ]
    return [{**row, "TIMES": divmod(mark_of(row).time_s + shift_s, 60)} for row in rows] if shift_s else rows
