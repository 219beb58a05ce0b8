"""The report: one page for a few trials, and for many an index with a page for each group of trials."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters import files
from gaitmark.adapters.output_folder import OutputFolder
from gaitmark.gait.summary import summarise
from gaitmark.profile import Profile
from gaitmark.quality import Attention
from gaitmark.report.angles import angle_panels
from gaitmark.report.card import SHOWN_PARAMETERS, TrialReport
from gaitmark.report.html import render
from gaitmark.version import VERSION

TRIALS_PER_PAGE: Final = 40


@dataclass(frozen=True)
class _IndexEntry:
    page: str
    title: str
    trials: int
    strides: int
    attention: Attention


class ReportWriter:
    """Takes groups of trials one by one; of a large batch it keeps only a line for each."""

    def __init__(
        self,
        path: Path,
        profile: Profile,
        model_sha256: str | None,
        file_count: int,
        output: OutputFolder | None = None,
    ) -> None:
        self._path, self._output = path, output
        self._folder = path.with_suffix("")
        self._paged = file_count > TRIALS_PER_PAGE
        self._shared = {"profile": profile, "model": model_sha256, "version": VERSION, "parameters": SHOWN_PARAMETERS}
        self._failures: list[str] = []
        self._warnings: list[str] = []
        self._sessions: list[dict[str, Any]] = []
        self._index: list[_IndexEntry] = []
        self._attention = Attention()

    def add_failure(self, message: str) -> None:
        """A file that gave no result."""
        self._failures.append(message)
        self._attention += Attention(failed_files=1)

    def add_warning(self, warning: str) -> None:
        """Something about the whole run that needs a look."""
        self._warnings.append(warning)
        self._attention += Attention(other_warnings=1)

    def add_session(self, folder: str, subject: str, cards: Iterable[TrialReport], *, mixed: bool = False) -> None:
        """One person's trials of one visit and condition. With `mixed` they are shown one by one, without means."""
        for part, chunk in enumerate(_chunks(iter(cards))):
            person, visit, condition = chunk[0].grouping.key
            names = (person or subject or "Unnamed person", visit or folder * (folder != "."), condition)
            title = " \u00b7 ".join(dict.fromkeys(filter(None, names))) + (f" (part {part + 1})" if part else "")
            sessions = [_session(title, own) for own in ([[card] for card in chunk] if mixed else [chunk])]
            attention = sum((card.attention for card in chunk), Attention())
            self._attention += attention
            if not self._paged:
                self._sessions += sessions
                continue
            page = f"session-{len(self._index) + 1}.html"
            values = {"attention": attention, "failures": [], "warnings": [], "index": f"../{self._path.name}"}
            self._write(self._folder / page, "report.html", sessions=sessions, **values)
            strides = sum(stride.counted for card in chunk for stride in card.strides)
            self._index.append(_IndexEntry(f"{self._folder.name}/{page}", title, len(chunk), strides, attention))

    def close(self) -> None:
        """Write the first page."""
        values = {"attention": self._attention, "failures": self._failures, "warnings": self._warnings}
        if self._paged:
            self._write(self._path, "index.html", entries=sorted(self._index, key=lambda e: not e.attention), **values)
        else:
            self._write(self._path, "report.html", sessions=self._sessions, index=None, **values)

    def _write(self, path: Path, template: str, **values: Any) -> None:
        page = render(template, **self._shared, **values)
        if self._output:
            self._output.write_text(path.relative_to(self._output.path).as_posix(), page)
        else:
            files.write_text(path, page)


def _chunks(cards: Iterator[TrialReport]) -> Iterator[list[TrialReport]]:
    while chunk := list(islice(cards, TRIALS_PER_PAGE)):
        yield chunk


def _session(title: str, cards: Sequence[TrialReport]) -> dict[str, Any]:
    summary = summarise(stride for card in cards for stride in card.strides)
    pooled = sum(any(stride.counted for stride in card.strides) for card in cards)
    panels = angle_panels((card.angles for card in cards), summary, planes=3) if pooled > 1 else []
    return {
        "title": title,
        "cards": cards,
        "summary": summary if pooled > 1 else None,
        "pooled": pooled,
        "panels": panels,
    }
