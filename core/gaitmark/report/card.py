"""One trial's part of the report. It is plain data, so a worker can make it and a batch can keep it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from statistics import fmean
from typing import Final

from gaitmark import quality
from gaitmark.analysis.hand_changes import HandChange
from gaitmark.analysis.questions import Standing
from gaitmark.analysis.result import Result
from gaitmark.analysis.signature import Signature
from gaitmark.events import IC, SIDES
from gaitmark.gait.muscles import raw_strides
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice
from gaitmark.study.grouping import Grouping
from gaitmark.study.recording import Stated

_MAX_CONTACTS: Final = 8


@dataclass(frozen=True)
class Doubt:
    """An event or a stride to check."""

    frame: int
    event: str
    reason: str
    time_s: float | None = None


@dataclass(frozen=True)
class TrialReport:
    """A trial in brief, and its figures as escaped HTML."""

    name: str
    subject: str
    events: int
    doubts: tuple[Doubt, ...]
    warnings: tuple[Notice, ...]
    strides: tuple[Stride, ...]
    html: str = ""
    angles: dict[str, list[list[float]]] = field(default_factory=dict)
    stride_doubts: tuple[Doubt, ...] = ()
    notes: tuple[Notice, ...] = ()
    grouping: Grouping = Grouping()  # noqa: RUF009
    facts: Stated = Stated()  # noqa: RUF009
    """Date, age, mass and leg length, as the user or else the file gives them."""
    notices: tuple[Notice, ...] | None = None
    """Its notes and warnings, then one for each doubt. `settled` decides which of them need an answer."""
    stakes: dict[str, tuple[float, float]] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    hand_changes: tuple[HandChange, ...] = ()
    basis: str = ""
    """A hash of all that a signature says about this trial."""
    signature: Signature | None = None
    raw_emg: dict[str, tuple[str, list[float]]] = field(default_factory=dict)

    @property
    def attention(self) -> quality.Attention:
        """What waits for an answer."""
        if self.notices is None:
            return quality.Attention.of_trial(self.warnings, self.doubts, self.stride_doubts, self.grouping.set_aside)
        return quality.Attention.of_codes([each.code for each in self.notices if each.is_waiting])

    @property
    def said(self) -> list[Notice]:
        """Its notices, but for the doubts."""
        if self.notices is None:
            return [*(Notice.of(note).at_stake() for note in self.notes), *map(Notice.of, self.warnings)]
        return [each for each in self.notices if each.concerns != "event"]

    def doubts_that(self, *, wait: bool) -> list[Doubt]:
        """The doubts that wait for an answer, or the others."""
        waiting = chain((each.is_waiting for each in self.notices or () if each.concerns == "event"), repeat(True))
        return [doubt for doubt, waits in zip((*self.doubts, *self.stride_doubts), waiting) if waits == wait]

    def settled(self, standing: Standing) -> "TrialReport":
        """This card, once the rest of its visit is known."""
        return replace(self, notices=standing.settle(self.notices, self.answers)) if self.notices else self


def doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful events in words."""
    return _in_words(result, "doubtful_event", [event.time_s for event in result.doubtful])


def stride_doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful strides in words, each at the frame of its first contact."""
    return _in_words(result, "doubtful_stride", [stride.start_s for stride in result.doubtful_strides])


def _in_words(result: Result, code: str, times_s: list[float]) -> tuple[Doubt, ...]:
    said = (each.values for each in result.unsettled_notices if each.code == code)
    return tuple(Doubt(int(v["frame"]), str(v["what"]), str(v["reason"]), time_s) for v, time_s in zip(said, times_s))


def trial_report(name: str, result: Result, *, figures: bool = True) -> TrialReport:
    """A result's card; without `figures`, only what the tables need."""
    trial, legs = result.trial, result.trial.leg_length_m.values()
    of_file = Stated(
        date=trial.circumstances.date or None, mass_kg=trial.body_mass_kg, leg_length_m=fmean(legs) if legs else None
    )
    brief = TrialReport(
        name,
        result.trial.subject,
        len(result.events),
        doubts_of(result),
        tuple(map(Notice.of, result.warnings)),
        result.strides,
        angles=dict(result.curves),
        facts=result.grouping.stated.over(of_file),
        stride_doubts=stride_doubts_of(result),
        notes=tuple(map(Notice.of, result.notes)),
        grouping=result.grouping,
        notices=result.notices,
        stakes=result.stakes.totals,
        answers=dict(result.answers),
        hand_changes=result.hand_changes,
    )
    if not figures:
        return brief
    from gaitmark.report.angles import angle_panels
    from gaitmark.report.footprints import footprint_plan
    from gaitmark.report.html import render
    from gaitmark.report.timeline import timeline_rows

    rows, whole = timeline_rows(result) if result.events else ([], True)
    summary = result.summary
    html = render(
        "trial.html",
        result=result,
        summary=summary,
        rows=rows,
        whole=whole,
        plan=footprint_plan(result),
        panels=angle_panels([brief.angles], summary, planes=1),
        sources=Counter(event.source for event in result.events),
        contact_types={
            s: Counter(e.contact for e in result.events if (e.side, e.kind) == (s, IC) and e.contact) for s in SIDES
        },
        contacts=result.contacts if len(result.contacts) <= _MAX_CONTACTS else (),
        verdicts=Counter((contact.plate, contact.verdict) for contact in result.contacts),
    )
    return replace(brief, html=html, raw_emg=raw_strides(trial, result.strides))
