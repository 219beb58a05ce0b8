"""The report: one page for a few trials, and for many an index with a page for each person."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final, NamedTuple

from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.quality import Attention
from gaitmark.report.html import render
from gaitmark.report.overview import Overview
from gaitmark.report.record import Record
from gaitmark.storage import files
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.words import is_a_persons_name
from gaitmark.version import VERSION
from gaitmark.visit.conditions import Condition
from gaitmark.visit.notices import VisitTrial
from gaitmark.visit.visit import Visit

TRIALS_PER_PAGE: Final = 40


class _Card(NamedTuple):
    """A trial on a page."""

    condition: Condition
    trial: VisitTrial
    figures: str


@dataclass
class _Person:
    """A person whose visits are coming in. Only the cards of their first page, and of one more, are kept."""

    name: str
    known: bool
    page: str
    visits: list[Visit] = field(default_factory=list)
    cards: list[_Card] = field(default_factory=list)
    later_cards: list[_Card] = field(default_factory=list)
    later_pages: list[tuple[str, Attention]] = field(default_factory=list)
    attention: Attention = field(default_factory=Attention)
    trials: int = 0


class ReportPages:
    """Takes visits one by one, each person's in a row. Of a large batch it keeps only a line for each."""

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
        self._shared = {"profile": profile, "model": model_sha256, "version": VERSION}
        self._failures: list[str] = []
        self._warnings: list[Notice] = []
        self._person: _Person | None = None
        self._people: list[dict[str, Any]] = []
        self._index: list[dict[str, Any]] = []
        self._pages = 0
        self._attention = Attention()
        self.pages: dict[str, str] = {}
        """The page that has each person's records."""

    def add_failure(self, message: str) -> None:
        """A file that gave no result."""
        self._failures.append(message)
        self._attention += Attention(failed_files=int(Notice.of(message).is_waiting))

    def add_warning(self, warning: str) -> None:
        """Something about the whole run."""
        self._warnings.append(said := Notice.of(warning))
        self._attention += Attention(other_warnings=int(said.is_waiting))

    def add_visit(self, visit: Visit, figures: Callable[[int], str], *, is_apart: bool = False) -> None:
        """A visit. `figures` gives a trial's by its place. With `is_apart`, it stands on its own."""
        subject = visit.subject if is_a_persons_name(visit.subject) else ""
        name = visit.person or subject or visit.name or visit.trials[0].name
        person = self._continued(name, known=bool(visit.person) and not is_apart)
        person.visits.append(visit)
        conditions = {each.key: each for each in visit.conditions}
        for at, trial in sorted(enumerate(visit.trials), key=lambda each: each[1].grouping.key):
            person.attention += trial.attention
            person.trials += 1
            card = _Card(conditions[trial.grouping.key], trial, figures(at))
            if self._paged and len(person.cards) == TRIALS_PER_PAGE:
                person.later_cards.append(card)
            else:
                person.cards.append(card)
            if len(person.later_cards) == TRIALS_PER_PAGE:
                self._write_later_page(person)

    def close(self) -> None:
        """Write the first page."""
        self._write(self._path, self.first_page())

    def first_page(self) -> str:
        """The first page, once all visits are in."""
        self._finish_person()
        values = {"attention": self._attention, "failures": self._failures, "warnings": self._warnings}
        entries = sorted(self._index, key=lambda entry: not entry["attention"])
        if self._paged:
            return render("index.html", **self._shared, entries=entries, **values)
        return render("report.html", **self._shared, people=self._people, entries=entries, back=None, **values)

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
        overview = Overview(person.visits)
        shown = {"person": person, "overview": overview, "cards": person.cards, "is_first_page": True}
        shown["records"] = [Record(overview, person.name, visit) for visit in reversed(overview.visits.values())]
        shown["has_curves"] = any(group.curves.keys for group in overview.groups)
        self._attention += person.attention
        self._index.append({
            "link": f"{self._folder.name}/{person.page}" if self._paged else f"#person-{len(self._people)}",
            "name": person.name, "dates": overview.dates, "trials": person.trials, "attention": person.attention,
            "groups": overview.speeds(), "first_trial": person.cards[0].trial.name,
            "strides": sum(side.count for group in overview.all_groups for side in group.summary.groups.values()),
        })  # fmt: skip
        self.pages[person.name] = f"{self._folder.name}/{person.page}" if self._paged else self._path.name
        if self._paged:
            self._write_page(person.page, shown, person.attention, (f"../{self._path.name}", "All people"))
        else:
            self._people.append(shown)

    def _write_later_page(self, person: _Person) -> None:
        cards, person.later_cards = person.later_cards, []
        page, attention = self._next_page(), sum((card.trial.attention for card in cards), Attention())
        shown = {"person": person, "overview": Overview(person.visits), "cards": cards, "is_first_page": False}
        shown |= {"records": [], "has_curves": False}
        self._write_page(page, shown, attention, (person.page, "This person's first page"))
        person.later_pages.append((page, attention))

    def _write_page(self, page: str, shown: dict[str, Any], attention: Attention, back: tuple[str, str]) -> None:
        values = {"attention": attention, "failures": [], "warnings": [], "entries": [], "back": back}
        self._write(self._folder / page, render("report.html", **self._shared, people=[shown], **values))

    def _write(self, path: Path, page: str) -> None:
        if self._output:
            self._output.write_text(path.relative_to(self._output.path).as_posix(), page)
        else:
            files.write_text(path, page)
