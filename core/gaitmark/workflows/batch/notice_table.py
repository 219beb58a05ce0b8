"""`notices.csv`, in which those about the whole run stand once, whichever visits have them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Final

from gaitmark.visit.notices import VisitNotice, most_pressing
from gaitmark.visit.rows import notice_row

_MAX_KEPT: Final = 20


class NoticeTable:
    """Takes the notices visit by visit, and holds only those of one visit and of the run."""

    def __init__(self, write: Callable[[list[list[Any]]], None]) -> None:
        self._write = write
        self._held: dict[tuple[object, ...], tuple[VisitNotice, int]] = {}
        self.waiting: list[str] = []
        """The first of the notices that wait for an answer, each with its place."""
        self.waiting_count = 0

    def add(self, notices: Iterable[VisitNotice], files_in_visit: int = 0) -> None:
        """Take the notices of one visit, of a failed file, or of the run."""
        for said in notices:
            key = (said.place, *said.files, said.notice.wording)
            if key in self._held:
                said = replace(said, notice=most_pressing([self._held[key][0].notice, said.notice]))
            self._held[key] = said, files_in_visit

    def write_out(self, keeping: str = "") -> None:
        """Write what is held, with those that wait first."""
        due = [each for each in self._held.values() if each[0].notice.concerns != keeping]
        self._held = {key: each for key, each in self._held.items() if each[0].notice.concerns == keeping}
        due.sort(key=lambda each: not each[0].notice.is_waiting)
        self._write([notice_row(said, files_in_visit) for said, files_in_visit in due])
        for said in (said for said, _ in due if said.notice.is_waiting):
            self.waiting_count += 1
            if said.notice.code != "file_failed" and len(self.waiting) < _MAX_KEPT:
                where = said.files[0] if len(said.files) == 1 else ", ".join(filter(None, dict.fromkeys(said.place)))
                self.waiting.append(f"{where}: {said.notice}" if where else said.notice)
