"""One trial's part of the report. It is plain data, so a worker can make it and a batch can keep it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Final

from gaitmark.analysis.result import Result
from gaitmark.events import FLAG_REASONS, IC, SHORT_NAME, SIDES
from gaitmark.gait.strides import Stride

# Name, unit and decimals of the parameters that a clinician looks at first.
SHOWN_PARAMETERS: Final = {
    "speed_m_s": ("Speed", "m/s", 2),
    "cadence_steps_min": ("Cadence", "steps/min", 0),
    "stride_length_m": ("Stride length", "m", 2),
    "step_length_m": ("Step length", "m", 2),
    "stride_width_m": ("Stride width", "m", 3),
    "stride_time_s": ("Stride time", "s", 2),
    "step_time_s": ("Step time", "s", 2),
    "foot_off_pct": ("Foot off", "% cycle", 1),
    "single_support_pct": ("Single support", "% cycle", 1),
    "double_support_pct": ("Double support", "% cycle", 1),
}
_MAX_CONTACTS: Final = 8


@dataclass(frozen=True)
class Doubt:
    """An event to check."""

    frame: int
    event: str
    reason: str


@dataclass(frozen=True)
class TrialReport:
    """A trial in brief, and its figures as escaped HTML."""

    name: str
    subject: str
    events: int
    doubts: tuple[Doubt, ...]
    warnings: tuple[str, ...]
    strides: tuple[Stride, ...]
    html: str = ""
    angles: dict[str, list[list[float]]] = field(default_factory=dict)


def doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful events in words."""
    return tuple(
        Doubt(
            event.frame(result.trial.rate_hz),
            f"{event.side} {SHORT_NAME[event.kind]}",
            "; ".join(FLAG_REASONS.get(flag, flag) for flag in event.doubts),
        )
        for event in result.doubtful
    )


def trial_report(name: str, result: Result, *, figures: bool = True) -> TrialReport:
    """A result's card; without `figures`, only what the tables need."""
    facts = (
        name,
        result.trial.subject,
        len(result.events),
        doubts_of(result),
        result.warnings,
        result.strides,
    )
    if not figures:
        return TrialReport(*facts)
    from gaitmark.report.angles import angle_panels, angle_sums
    from gaitmark.report.footprints import footprint_plan
    from gaitmark.report.html import render
    from gaitmark.report.timeline import timeline_rows

    rows, whole = timeline_rows(result) if result.events else ([], True)
    angles, summary = angle_sums(result), result.summary
    html = render(
        "trial.html",
        result=result,
        summary=summary,
        parameters=SHOWN_PARAMETERS,
        rows=rows,
        whole=whole,
        plan=footprint_plan(result),
        panels=angle_panels([angles], summary, planes=1),
        sources=Counter(event.source for event in result.events),
        contact_types={
            s: Counter(e.contact for e in result.events if (e.side, e.kind) == (s, IC) and e.contact) for s in SIDES
        },
        contacts=result.contacts if len(result.contacts) <= _MAX_CONTACTS else (),
        verdicts=Counter((contact.plate, contact.verdict) for contact in result.contacts),
    )
    return TrialReport(*facts, html, angles)
