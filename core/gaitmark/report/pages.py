"""The review report: one page for a few trials, and for many an index with a page per session."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters import files
from gaitmark.gait.summary import summarise
from gaitmark.profile import Profile
from gaitmark.report.angles import angle_panels
from gaitmark.report.card import SHOWN_PARAMETERS, TrialReport
from gaitmark.report.html import render
from gaitmark.version import VERSION

TRIALS_PER_PAGE: Final = 40
_PAGE_NAME: Final = re.compile(r"session-\d+\.html")


@dataclass(frozen=True)
class _IndexEntry:
    page: str
    title: str
    trials: int
    strides: int
    doubts: int
    warnings: int


class ReportWriter:
    """Takes sessions one by one; of a large batch it keeps only a line for each."""

    def __init__(self, path: Path, profile: Profile, model_sha256: str | None, file_count: int) -> None:
        self._path = path
        self._folder = path.with_suffix("")
        self._paged = file_count > TRIALS_PER_PAGE
        self._shared = {
            "profile": profile,
            "model": model_sha256,
            "version": VERSION,
            "parameters": SHOWN_PARAMETERS,
        }
        self._failures: list[str] = []
        self._sessions: list[dict[str, Any]] = []
        self._index: list[_IndexEntry] = []

    def add_failure(self, message: str) -> None:
        """A file that gave no result."""
        self._failures.append(message)

    def add_session(self, folder: str, subject: str, cards: Iterable[TrialReport], *, mixed: bool = False) -> None:
        """One subject's trials in one folder. `mixed` says that their markers sit differently."""
        title = " \u00b7 ".join(filter(None, [subject or "Unnamed subject", "" if folder == "." else folder]))
        for part, chunk in enumerate(_chunks(iter(cards))):
            sessions = [_session(title + (f" (part {part + 1})" if part else ""), chunk, mixed=mixed)]
            if mixed and not subject:
                # With no name, these may be different people: their strides are not pooled.
                sessions = [_session(title, [card], mixed=False) for card in chunk]
            if not self._paged:
                self._sessions += sessions
                continue
            page = f"session-{len(self._index) + 1}.html"
            self._write(
                self._folder / page,
                "report.html",
                sessions=sessions,
                failures=[],
                index=f"../{self._path.name}",
            )
            counts = [sum(len(getattr(card, name)) for card in chunk) for name in ("strides", "doubts", "warnings")]
            self._index.append(_IndexEntry(f"{self._folder.name}/{page}", sessions[0]["title"], len(chunk), *counts))

    def close(self) -> None:
        """Write the first page."""
        if self._paged:
            entries = sorted(self._index, key=lambda entry: not (entry.doubts or entry.warnings))
            self._write(self._path, "index.html", entries=entries, failures=self._failures)
        else:
            self._write(self._path, "report.html", sessions=self._sessions, failures=self._failures, index=None)
        current = {Path(entry.page).name for entry in self._index}
        for page in self._folder.glob("session-*.html"):
            if _PAGE_NAME.fullmatch(page.name) and page.name not in current:
                with suppress(OSError):
                    page.unlink()

    def _write(self, path: Path, template: str, **values: Any) -> None:
        files.write_text(path, render(template, **self._shared, **values))


def _chunks(cards: Iterator[TrialReport]) -> Iterator[list[TrialReport]]:
    while chunk := list(islice(cards, TRIALS_PER_PAGE)):
        yield chunk


def _session(title: str, cards: Sequence[TrialReport], *, mixed: bool) -> dict[str, Any]:
    summary = summarise(stride for card in cards for stride in card.strides)
    pooled = sum(bool(card.strides) for card in cards) > 1
    panels = angle_panels((card.angles for card in cards), summary, planes=3) if pooled else []
    return {
        "title": title,
        "cards": cards,
        "summary": summary if pooled else None,
        "panels": panels,
        "mixed": mixed,
    }
