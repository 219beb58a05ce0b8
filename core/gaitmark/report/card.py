"""One trial's figures in the report."""

from collections import Counter
from dataclasses import replace
from typing import Final

from gaitmark.analysis.result import Result
from gaitmark.events import IC, SIDES
from gaitmark.gait.muscles import raw_strides
from gaitmark.visit.trial_summary import TrialSummary

_MAX_CONTACTS: Final = 8


def trial_report(name: str, result: Result, *, figures: bool = True) -> TrialSummary:
    """A result's summary, with its figures as escaped HTML if they are wanted."""
    brief = TrialSummary.of(name, result)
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
    return replace(brief, html=html, raw_emg=raw_strides(result.trial, result.strides))
