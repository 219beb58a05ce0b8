"""`notices.csv`, in which those about the whole run or the lab stand once, whichever visits have them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Final

from gaitmark.visit.notices import VisitNotice, most_pressing
from gaitmark.visit.rows import notice_row

_MAX_KEPT: Final = 20


def _is_asked_of_the_lab(said: VisitNotice) -> bool:
    return said.notice.is_of_the_lab and said.notice.needs_answer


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
            key: tuple[object, ...] = (said.place, *said.files, said.notice.wording)
            if _is_asked_of_the_lab(said):
                key = (said.notice.code, said.notice.answered_by)
                if key in self._held:
                    said = VisitNotice(
                        said.notice,
                        mentions=[*self._held[key][0].mentions[:_MAX_KEPT], *said.mentions[:1]],
                        is_of_many_visits=True,
                    )
            elif key in self._held:
                said = replace(said, notice=most_pressing([self._held[key][0].notice, said.notice]))
            self._held[key] = said, files_in_visit

    def write_out(self, *, is_last: bool) -> None:
        """Write what is held, with those that wait first. What later visits may have too is kept until the last."""
        kept = {
            key: each
            for key, each in self._held.items()
            if not is_last and (each[0].notice.concerns == "run" or _is_asked_of_the_lab(each[0]))
        }
        due, self._held = [each for key, each in self._held.items() if key not in kept], kept
        due.sort(key=lambda each: not each[0].notice.is_waiting)
        self._write([notice_row(said, files_in_visit) for said, files_in_visit in due])
        for said in (said for said, _ in due if said.notice.is_waiting):
            self.waiting_count += 1
            if said.notice.code != "file_failed" and len(self.waiting) < _MAX_KEPT:
                where = said.files[0] if len(said.files) == 1 else ", ".join(filter(None, dict.fromkeys(said.place)))
                text = said.worded("report") if len(said.doubts) > 1 else said.worded("terminal")
                self.waiting.append(f"{where}: {text}" if where else text)
