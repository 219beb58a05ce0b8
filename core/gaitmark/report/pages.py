"""The report: one page for a few trials, and for many an index with a page for each person."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final

from gaitmark.analysis.signature import VisitReview
from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.quality import Attention
from gaitmark.report.card import TrialReport
from gaitmark.report.html import render
from gaitmark.report.overview import Overview
from gaitmark.report.record import Record
from gaitmark.storage import files
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.compare import TrialGroup
from gaitmark.study.norms import Norms
from gaitmark.study.words import is_a_persons_name
from gaitmark.version import VERSION

TRIALS_PER_PAGE: Final = 40


@dataclass
class _Person:
    """A person whose trials are coming in. Only the cards of their first page, and of one more, are kept."""

    name: str
    known: bool
    page: str
    groups: list[TrialGroup] = field(default_factory=list)
    cards: list[tuple[TrialGroup, TrialReport]] = field(default_factory=list)
    later_cards: list[tuple[TrialGroup, TrialReport]] = field(default_factory=list)
    later_pages: list[tuple[str, Attention]] = field(default_factory=list)
    attention: Attention = field(default_factory=Attention)
    trials: int = 0
    waiting: dict[str, set[tuple[str, str]]] = field(default_factory=dict)
    """For each visit, its questions that wait."""


class ReportWriter:
    """Takes groups of trials one by one, each person's in a row. Of a large batch it keeps only a line for each."""

    def __init__(
        self,
        path: Path,
        profile: Profile,
        model_sha256: str | None,
        file_count: int,
        output: OutputFolder | None = None,
        norms: Norms | str | None = None,
    ) -> None:
        self._path, self._output, self._norms = path, output, norms
        self._folder = path.with_suffix("")
        self._paged = file_count > TRIALS_PER_PAGE
        self._shared = {"profile": profile, "model": model_sha256, "version": VERSION}
        self._failures: list[str] = []
        self._warnings: list[Notice] = []
        self._person: _Person | None = None
        self._people: list[dict[str, Any]] = []
        self._index: list[dict[str, Any]] = []
        self._pages = 0
        self._attention = Attention()
        self.reviews: Mapping[tuple[str, str], VisitReview] = {}
        """By person and visit. A visit without one has no place for a signature."""
        self.pages: dict[str, str] = {}
        """The page that has each person's records."""
        self.unanswered: Mapping[tuple[str, str], int] = {}
        """How many questions that are about none of a visit's trials wait for it."""

    def add_failure(self, message: str) -> None:
        """A file that gave no result."""
        self._failures.append(message)
        self._attention += Attention(failed_files=int(Notice.of(message).is_waiting))

    def add_warning(self, warning: str) -> None:
        """Something about the whole run."""
        self._warnings.append(said := Notice.of(warning))
        self._attention += Attention(other_warnings=int(said.is_waiting))

    def add_session(self, folder: str, subject: str, cards: Iterable[TrialReport], *, mixed: bool = False) -> None:
        """One person's trials of one visit and condition. With `mixed` they are shown one by one, without means."""
        person, group = None, TrialGroup()
        for card in cards:
            if person is None or mixed:
                known, visit, condition = card.grouping.key
                group = TrialGroup(visit or folder * (folder != "."), condition)
                person = self._continued(
                    known or subject * is_a_persons_name(subject) or group.visit or card.name,
                    known=bool(known) and not mixed,
                )
                person.groups.append(group)
            group.add(card.strides, card.angles, card.facts)
            group.add_raw_emg(card.raw_emg)
            person.attention += card.attention
            person.trials += 1
            person.waiting.setdefault(group.visit, set()).update(
                (each.wording, card.name * each.is_of_one_trial) for each in card.notices or () if each.is_waiting
            )
            is_full = self._paged and len(person.cards) == TRIALS_PER_PAGE
            (person.later_cards if is_full else person.cards).append((group, card))
            if len(person.later_cards) == TRIALS_PER_PAGE:
                self._write_later_page(person)

    def close(self) -> None:
        """Write the first page."""
        self._finish_person()
        values = {"attention": self._attention, "failures": self._failures, "warnings": self._warnings}
        entries = sorted(self._index, key=lambda entry: not entry["attention"])
        if self._paged:
            self._write(self._path, "index.html", entries=entries, **values)
        else:
            self._write(self._path, "report.html", people=self._people, entries=entries, back=None, **values)

    def _continued(self, name: str, *, known: bool) -> _Person:
        """The person whose trials came last, or else a new one."""
        if not (self._person and known and self._person.known and self._person.name == name):
            self._finish_person()
            self._person = _Person(name, known, self._next_page())
        return self._person

    def _next_page(self) -> str:
        self._pages += 1
        return f"session-{self._pages}.html"

    def _finish_person(self) -> None:
        if (person := self._person) is None:
            return
        self._person = None
        if person.later_cards:
            self._write_later_page(person)
        overview = Overview(person.groups, self._norms)
        shown = {"person": person, "overview": overview, "cards": person.cards, "is_first_page": True}
        shown["records"] = self._records(person, overview)
        shown["has_curves"] = any(group.curves.keys for group in overview.groups)
        self._attention += person.attention
        self._index.append({
            "link": f"{self._folder.name}/{person.page}" if self._paged else f"#person-{len(self._people)}",
            "name": person.name, "dates": overview.dates, "trials": person.trials, "attention": person.attention,
            "groups": overview.speeds(), "first_trial": person.cards[0][1].name,
            "strides": sum(side.count for group in person.groups for side in group.summary.groups.values()),
        })  # fmt: skip
        self.pages[person.name] = f"{self._folder.name}/{person.page}" if self._paged else self._path.name
        if self._paged:
            self._write_page(person.page, shown, person.attention, (f"../{self._path.name}", "All people"))
        else:
            self._people.append(shown)

    def _records(self, person: _Person, overview: Overview) -> list[Record]:
        """The latest visit's comes first."""
        of_the_run, name = sum(each.is_waiting for each in self._warnings), person.name
        waiting = {v: len(own) + self.unanswered.get((name, v), 0) + of_the_run for v, own in person.waiting.items()}
        return [Record(overview, name, v, self.reviews.get((name, v)), waiting) for v in reversed(overview.visits)]

    def _write_later_page(self, person: _Person) -> None:
        cards, person.later_cards = person.later_cards, []
        page, attention = self._next_page(), sum((card.attention for _, card in cards), Attention())
        shown = {"person": person, "overview": Overview(person.groups, None), "cards": cards, "is_first_page": False}
        shown |= {"records": [], "has_curves": False}
        self._write_page(page, shown, attention, (person.page, "This person's first page"))
        person.later_pages.append((page, attention))

    def _write_page(self, page: str, shown: dict[str, Any], attention: Attention, back: tuple[str, str]) -> None:
        values = {"attention": attention, "failures": [], "warnings": [], "entries": [], "back": back}
        self._write(self._folder / page, "report.html", people=[shown], **values)

    def _write(self, path: Path, template: str, **values: Any) -> None:
        page = render(template, **self._shared, **values)
        if self._output:
            self._output.write_text(path.relative_to(self._output.path).as_posix(), page)
        else:
            files.write_text(path, page)
