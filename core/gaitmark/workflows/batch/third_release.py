"""Reading a file's result as release 0.3.0 stored it. It kept some things only in words."""

import re
from dataclasses import replace
from typing import Any, Final

from gaitmark.events import FO, IC
from gaitmark.visit.trial_summary import Doubt, TrialSummary
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.batch.state import FileResult

_KINDS: Final[dict[str, Any]] = {"IC": IC, "FO": FO, "stride": "stride"}
_PLACEMENT: Final = re.compile(r"(, )?marker placement \d+$")


def with_values(result: FileResult) -> FileResult:
    """Such a result, with what the review page needs as values."""
    return replace(result, cards=tuple(map(_summary, result.cards)))


def with_samples(summary: TrialSummary, trial: ListedTrial) -> TrialSummary:
    """A summary with the digest of its recording, which earlier releases kept only in the list of trials."""
    return replace(summary, samples=summary.samples or "".join(trial.owner.fingerprint.digests[:1]))


def _summary(trial: TrialSummary) -> TrialSummary:
    return replace(
        trial,
        doubts=tuple(map(_doubt, trial.doubts)),
        stride_doubts=tuple(map(_doubt, trial.stride_doubts)),
        grouping=replace(trial.grouping, pooled_as=_PLACEMENT.sub("", trial.grouping.condition)),
    )


def _doubt(doubt: Doubt) -> Doubt:
    side, kind, *_ = doubt.event.split()
    return replace(doubt, side="left" if side == "left" else "right", kind=_KINDS[kind])
