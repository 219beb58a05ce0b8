"""One trial's part of the report. It is plain data, so a worker can make it and a batch can keep it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Final

from gaitmark import quality
from gaitmark.analysis.result import Result
from gaitmark.events import IC, SHORT_NAME, SIDES, nearest_frame
from gaitmark.gait.strides import Stride
from gaitmark.study.grouping import Grouping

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
_OF_RUNNING: Final = {
    "contact_time_s": ("Contact time", "s", 3),
    "flight_time_s": ("Flight time", "s", 3),
    "duty_factor": ("Duty factor", "of the stride", 2),
}
_MAX_CONTACTS: Final = 8


def shown_parameters(context: str) -> dict[str, tuple[str, str, int]]:
    """The parameters to show for a context. Running has flight in place of double support."""
    if context != "run":
        return SHOWN_PARAMETERS
    return {name: shown for name, shown in SHOWN_PARAMETERS.items() if not name.endswith("_pct")} | _OF_RUNNING


@dataclass(frozen=True)
class Doubt:
    """An event or a stride to check."""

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
    stride_doubts: tuple[Doubt, ...] = ()
    notes: tuple[str, ...] = ()
    grouping: Grouping = Grouping()  # noqa: RUF009

    @property
    def attention(self) -> quality.Attention:
        """What needs a look."""
        return quality.Attention.of_trial(self.warnings, self.doubts, self.stride_doubts, self.grouping.set_aside)


def doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful events in words."""
    return tuple(
        Doubt(
            event.frame(result.trial.rate_hz),
            f"{event.side} {SHORT_NAME[event.kind]}",
            quality.explain(event.doubts),
        )
        for event in result.doubtful
    )


def stride_doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful strides in words, each at the frame of its first contact."""
    return tuple(
        Doubt(
            nearest_frame(stride.start_s, result.trial.rate_hz),
            f"{stride.side} stride" + ("" if stride.counted else " (not counted)"),
            quality.explain(flag for flag in stride.flags if flag in quality.STRIDE_FLAGS),
        )
        for stride in result.doubtful_strides
    )


def trial_report(name: str, result: Result, *, figures: bool = True) -> TrialReport:
    """A result's card; without `figures`, only what the tables need."""
    brief = TrialReport(
        name,
        result.trial.subject,
        len(result.events),
        doubts_of(result),
        result.warnings,
        result.strides,
        stride_doubts=stride_doubts_of(result),
        notes=result.notes,
        grouping=result.grouping,
    )
    if not figures:
        return brief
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
    return replace(brief, html=html, angles=angles)
