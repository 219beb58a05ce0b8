"""What a lab should do after a validation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from gaitmark.agreement.advice import EVENT_NAMES, USEFUL_GAIN_MS, Advice, counted, sample_size, shortfall
from gaitmark.agreement.scores import THESIS_MS, Scored, cost, score
from gaitmark.agreement.statistics import mean_over_people
from gaitmark.containers import grouped
from gaitmark.detectors import METHODS
from gaitmark.events import KINDS, Kind

_MIN_WITHIN_PCT: Final = 90.0
_MAX_FALSE_SHARE: Final = 0.1
_LARGE_BIAS_MS: Final = 5.0
_MIN_COVERAGE: Final = 0.9
"""A method that cannot run on nearly all of a lab's trials cannot replace the present one."""

_HEADLINES: Final = {
    "check_events": "Do not rely on the marker events yet. Check them by eye, and run `gaitmark calibrate` on these "
    "recordings to see whether a profile corrects them.",
    "calibrate": "Run `gaitmark calibrate` on these recordings. The events agree with the reference, but a profile "
    "is likely to bring them closer.",
    "more_data": "Collect more recordings before you decide. There are too few reference events to judge a method.",
    "not_scored": "Run `gaitmark validate` again without --method before you decide. The method that your profile "
    "uses was not scored.",
    "keep": "Keep your present settings. The events agree with the reference, and no other marker method that was "
    "tried is clearly better.",
}
"""In order of urgency."""


@dataclass(frozen=True)
class _Finding:
    action: str
    text: str


def advise(
    rows: Sequence[Scored],
    methods_in_use: Mapping[Kind, str],
    skipped: Sequence[Mapping[str, str]],
    audit: Sequence[Mapping[str, Any]],
    fitted_trials: int,
) -> Advice:
    """Judge the method that the lab's profile uses for each kind of event, and give the more urgent advice."""
    findings = []
    for kind in KINDS:
        by_method = grouped((row for row in rows if row.kind == kind and not row.marker), lambda row: row.method)
        method = methods_in_use.get(kind, "auto")
        findings.append(_judge(kind, "model" if method == "auto" and method not in by_method else method, by_method))
    action = min((finding.action for finding in findings), key=list(_HEADLINES).index)
    headline, reasons = _HEADLINES[action], [finding.text for finding in findings]
    own = {*methods_in_use.values(), *["model"] * ("auto" in methods_in_use.values())}
    if unscored := {row["file"] for row in skipped if row["method"] in own}:
        reasons.append(
            f"Your method could not run on {counted(len(unscored), 'trial')}, which these figures leave out. "
            "The reasons are in skipped.csv."
        )
    if audit:
        reasons.append(
            f"Look at {counted(len(audit), 'reference event')} that the most precise methods dispute. "
            "The reference itself may be wrong there. The files and frames are in audit.csv."
        )
    if fitted_trials:
        reasons.append(
            f"The model was trained on {fitted_trials} of these trials, so its errors here are smaller than they "
            "will be on new patients."
        )
        if action == "keep" and own & {"model"}:
            action = "more_data"
            headline = "Validate on other recordings before you decide. The model has seen some of these in training."
    return Advice(action, headline, tuple(reasons))


def _judge(kind: Kind, method: str, by_method: Mapping[str, Sequence[Scored]]) -> _Finding:
    name = EVENT_NAMES[kind].capitalize()
    if not by_method:
        return _Finding("more_data", f"{name}: the reference has no such event.")
    if method not in by_method:
        answers = {each: [row.error_ms for row in own if not row.false_alarm] for each, own in by_method.items()}
        answers = {each: errors or [math.nan] for each, errors in answers.items()}
        best = min(answers, key=lambda each: cost(np.array(answers[each])).mean())
        return _Finding(
            "not_scored",
            f"{name}: your method was not scored. Of those that were, `{best}` did best. "
            + _accuracy(score(by_method[best])),
        )
    figures = score(by_method[method])
    text = f"{name}, by `{method}`: {_accuracy(figures)}"
    if lacking := shortfall(figures["events"], figures["people"]):
        return _Finding("more_data", f"{text} A conclusion needs {lacking}.")
    remarks = [_bias(figures), _better_method(method, by_method)]
    text = " ".join(filter(None, [text, *remarks]))
    if figures["within_33ms_pct"] < _MIN_WITHIN_PCT:
        return _Finding("check_events", f"{text} At least {_MIN_WITHIN_PCT:g}% should be within {THESIS_MS:g} ms.")
    if figures["false_alarms"] > _MAX_FALSE_SHARE * figures["events"]:
        return _Finding("check_events", f"{text} That is too many false events.")
    return _Finding("calibrate" if any(remarks) else "keep", text)


def _accuracy(figures: Mapping[str, Any]) -> str:
    size = sample_size(figures["events"], figures["people"])
    if math.isnan(figures["mae_ms"]):
        return f"On {size}, it found none."
    # Rounded down, so that a share just under the limit does not read as the limit.
    within_pct = math.floor(figures["within_33ms_pct"] + 1e-9)
    return (
        f"On {size}, the mean error is {figures['mae_ms']:.1f} ms and {within_pct}% are within {THESIS_MS:g} ms, "
        f"with {figures['missed']} missed and {figures['false_alarms']} false."
    )


def _bias(figures: Mapping[str, Any]) -> str:
    """A sentence if the events are early or late in general, and not just in a few people."""
    bias_ms = figures["median_error_ms"]
    certain = figures["bias_ms_low"] > 0 if bias_ms > 0 else figures["bias_ms_high"] < 0
    if certain and abs(bias_ms) >= _LARGE_BIAS_MS:
        return f"The events are typically {abs(bias_ms):.0f} ms {'late' if bias_ms > 0 else 'early'}."
    return ""


def _better_method(method: str, by_method: Mapping[str, Sequence[Scored]]) -> str:
    """A sentence if another method that needs no plates is clearly closer on the same events."""
    own = {row.truth: row.error_ms for row in by_method[method] if not row.false_alarm}
    gains = {}
    for other, rows in by_method.items():
        shared = [row for row in rows if not row.false_alarm and row.truth in own]
        if other in METHODS and not METHODS[other].learns_from_plates and len(shared) >= _MIN_COVERAGE * len(own):
            before, after = np.array([(own[row.truth], row.error_ms) for row in shared]).T
            people = np.unique([row.truth.person for row in shared], return_inverse=True)[1]
            gain = mean_over_people(cost(before) - cost(after), people)
            if gain.value >= USEFUL_GAIN_MS and gain.low > 0:
                gains[other] = gain.value
    if not gains:
        return ""
    best = max(gains, key=gains.__getitem__)
    tried_anyway = METHODS[best].rule_based or best in ("auto", "model")
    how = "" if tried_anyway else f" To calibrate it, add --method {best}."
    return f"The method `{best}` is {gains[best]:.1f} ms closer.{how}"
