"""`notices.csv`, in which each notice stands once for the trial, plate, condition, visit or run that it concerns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, TextIO

from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.questions import GroupKey
from gaitmark.notices import Notice

NOTICE_COLUMNS: Final = ("person", "visit", "condition", "file", "code", "needs_answer", "answered_by", "text")
_NAMES_KEPT: Final = {"run": 0, "visit": 2, "plate": 2}
"""How many of person, visit and condition belong to a notice's place."""
_MAX_KEPT: Final = 20


@dataclass
class _Line:
    place: tuple[str, ...]
    notice: Notice
    files: list[str] = field(default_factory=list)


class NoticeTable:
    """Takes the trials visit by visit, and holds only the notices of one visit and of the run."""

    def __init__(self, table: TextIO) -> None:
        self._table, self._visit = table, ("", "")
        self._lines: dict[tuple[object, ...], _Line] = {}
        self._files: set[str] = set()
        self.waiting: list[str] = []
        """The first of the notices that wait for an answer, each with its place."""
        self.waiting_count = 0

    def add(self, notices: Iterable[Notice], key: GroupKey = ("", "", ""), file: str = "") -> None:
        """Take the settled notices of one trial, or of the run."""
        if key[:2] != self._visit:
            self.write_out(keeping="run")
            self._visit, self._files = key[:2], set()
        self._files.add(file)
        for notice in notices:
            place = (*key[: _NAMES_KEPT.get(notice.concerns, 3)], "", "", "")[:3]
            own_file = file * notice.is_of_one_trial
            line = self._lines.setdefault((place, own_file, notice.wording), _Line(place, notice))
            line.notice = max(line.notice, notice, key=lambda each: (each.is_waiting, each.needs_answer))
            line.files += [file] * (notice.concerns != "run")

    def write_out(self, keeping: str = "") -> None:
        """Write what is held, with those that wait first."""
        lines = [line for line in self._lines.values() if line.notice.concerns != keeping]
        self._lines = {key: line for key, line in self._lines.items() if line.notice.concerns == keeping}
        for line in sorted(lines, key=lambda line: not line.notice.is_waiting):
            notice, files = line.notice, list(dict.fromkeys(line.files))
            named = "" if len(files) == len(self._files) > 1 else "; ".join(files)
            row = (*line.place, named, notice.code, notice.needs_answer, notice.answered_by, str(notice))
            self._table.write(csv_text([row]))
            self.waiting_count += notice.is_waiting
            if notice.is_waiting and notice.code != "file_failed" and len(self.waiting) < _MAX_KEPT:
                where = named if len(files) == 1 else ", ".join(filter(None, dict.fromkeys(line.place)))
                self.waiting.append(f"{where}: {notice}" if where else notice)
