"""Whether the plates keep time with the markers: over a whole visit, and at each end of a contact."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import FO, IC, KINDS, Contact, Event, Kind, Side
from gaitmark.plates.contacts import without_timing
from gaitmark.plates.verdict import OUT_OF_STEP
from gaitmark.signals.geometry import median
from gaitmark.trial import Floats, Mask

_REACH_S: Final = 0.45
_USUAL_STRIDE_S: Final = 1.2
# In ms, by kind, for a confident event at a usual pace: the spread of a person's bias, and of one step around it.
_BIAS_SD_MS: Final = {IC: 8.0, FO: 11.0}
_STEP_SD_MS: Final = {IC: 5.0, FO: 6.5}
_MAX_ERROR_MS: Final = {IC: 40.0, FO: 44.0}
_LIMIT_SDS: Final = {False: 3.2, True: 1.6}
"""By whether the end looks odd in itself."""
_AGREES_MS: Final = 6.0
_STRETCHED_SDS: Final = 3.0
_WRONG_SHARE: Final = 0.05
_BIASES_MS: Final = np.arange(-30.0, 30.5)
_MIN_LAG_MS: Final = 23.0
_MIN_SMEAR_MS: Final = 32.0
_CLEARLY_MS: Final = 35.0


@dataclass(frozen=True)
class EndCheck:
    """One end of a contact beside the markers' event."""

    plate: int
    start_s: float
    side: Side
    kind: Kind
    time_s: float
    late_ms: float | None
    """By how much the plate is later than the markers; None if the foot is seen, and takes no such step."""
    slack: float
    """How much less exact than usual the marker event is, as a factor."""
    in_use: bool
    suspect: bool
    whole: bool = True
    """Whether the contact as a whole looks clean."""


@dataclass(frozen=True)
class PlateRuling:
    """What a visit's plates and markers show together, for one trial."""

    untimed: str = ""
    """Why none of its contacts gives events, if that is so."""
    refused: tuple[EndCheck, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know."""
        return (f"The plates give no events: {self.untimed}.",) if self.untimed else ()

    def applied_to(self, contacts: Sequence[Contact]) -> tuple[Contact, ...]:
        """Contacts without the ends that cannot be used."""
        if self.untimed:
            # A verdict that rests on the timing alone says nothing about the foot.
            placed = [replace(c, verdict="clean") if c.reason.endswith(OUT_OF_STEP) else c for c in contacts]
            return without_timing(placed, self.untimed)
        refused = grouped(self.refused, lambda check: (check.plate, check.start_s))
        return tuple(_with_refusals(contact, refused.get((contact.plate, contact.start_s), [])) for contact in contacts)


def _with_refusals(contact: Contact, checks: Sequence[EndCheck]) -> Contact:
    checks = [check for check in checks if any(event.kind == check.kind for event in contact.events())]
    if not checks:
        return contact
    said = [_in_words(check) for check in checks]
    contact = replace(contact, refused=tuple(check.kind for check in checks))
    if contact.verdict != "clean" or "operator" in contact.reason:
        return replace(contact, reason=f"{contact.reason}; {', and '.join(said)}")
    return replace(contact, verdict="contradicted", reason=", and ".join(said))


def _in_words(check: EndCheck) -> str:
    load, foot = ("begins", "lands") if check.kind == IC else ("ends", "lifts")
    if check.late_ms is None:
        return f"the load {load} at no step of this foot"
    return f"the load {load} {abs(check.late_ms):.0f} ms {'after' if check.late_ms > 0 else 'before'} the foot {foot}"


def end_checks(
    contacts: Sequence[Contact], marker_events: Sequence[Event], is_seen: Callable[[Event], bool]
) -> Iterator[EndCheck]:
    """A check for each end that is in use, and for both ends of a whole step that is only out of time."""
    by_foot = grouped(marker_events, lambda event: (event.side, event.kind))
    times = {key: np.array([event.time_s for event in events]) for key, events in by_foot.items()}
    stride_s = median(np.concatenate([np.empty(0), *(np.diff(own) for own in times.values())]))
    pace = float(np.fmax(1.0, stride_s / _USUAL_STRIDE_S))
    for contact in contacts:
        ends = contact.events()
        in_use, whole = {event.kind for event in ends}, contact.verdict == "clean"
        if contact.side and contact.reason.endswith(OUT_OF_STEP):
            ends = replace(contact, verdict="clean").events()
        for end in ends:
            own = times.get((end.side, end.kind), np.empty(0))
            at = int(np.argmin(np.abs(own - end.time_s))) if len(own) else None
            facts = (contact.plate, contact.start_s, end.side, end.kind, end.time_s)
            if at is not None and abs(own[at] - end.time_s) <= _REACH_S:
                found = by_foot[end.side, end.kind][at]
                unsure = 0.3 if found.confidence is None else 1 - found.confidence
                slack = pace * max(1.0, 0.8 + 3 * unsure) * (2.0 if found.doubts else 1.0)
                late_ms = round(1000 * (end.time_s - found.time_s), 2)
                yield EndCheck(*facts, late_ms, round(slack, 3), end.kind in in_use, end.kind in contact.suspect, whole)
            elif end.kind in in_use and is_seen(end):
                yield EndCheck(*facts, None, 1.0, True, False, whole)


def why_out_of_time(trials: Sequence[Sequence[EndCheck]], caution: float = 1.0) -> str:
    """Why the plates of some trials, taken together, cannot time events; empty if they can."""
    steps = [
        own
        for checks in trials
        for own in grouped((c for c in checks if c.late_ms is not None), lambda c: (c.plate, c.start_s)).values()
        if len(own) == 2
    ]
    if not steps:
        return ""
    late = np.array([[check.late_ms for check in own] for own in steps], dtype=float)
    slack = median(np.array([check.slack for own in steps for check in own]))
    # One step alone must be further off, since a single marker event can be.
    needed = caution * slack * (1 + 0.35 / len(steps))
    landing, lifting = np.median(late, axis=0).tolist()
    # Late forces move both ends alike, and the markers time a landing more exactly than a lift.
    lag_ms, smear_ms = 0.75 * landing + 0.25 * lifting, lifting - landing
    if abs(lag_ms) > _MIN_LAG_MS * needed and abs(smear_ms) < max(_MIN_SMEAR_MS * slack, abs(lag_ms) / 2):
        return (
            f"the forces are about {abs(lag_ms):.0f} ms {'later' if lag_ms > 0 else 'earlier'} than the markers, so "
            f"the two are out of sync. To mend it, put  plates: {{shift_ms: {-lag_ms:.0f}}}  into your profile"
        )
    if smear_ms > _MIN_SMEAR_MS * needed and min(-landing, lifting) > 0.2 * smear_ms:
        return (
            f"their contacts begin {-landing:.0f} ms before the foot lands and end {lifting:.0f} ms after it lifts, as "
            "happens when forces are low-pass filtered or a walking aid touches the plates"
        )
    return ""


def contradicted(trials: Sequence[Sequence[EndCheck]]) -> list[tuple[EndCheck, ...]]:
    """For one person's trials in one condition, the ends that lie too far from what the other hits lead to expect."""
    timed = [check for checks in trials for check in checks if check.in_use and check.late_ms is not None]
    scores = {
        id(check): score for kind in KINDS for check, score in _scores([c for c in timed if c.kind == kind], kind)
    }

    def refused(checks: Sequence[EndCheck]) -> Iterator[EndCheck]:
        for ends in grouped((c for c in checks if c.in_use), lambda check: (check.plate, check.start_s)).values():
            own = [scores.get(id(check), np.inf) for check in ends]
            # An aid on the plate makes a contact begin early and end late, which together shows sooner.
            stretched = len(own) == 2 and min(-own[0], own[1]) > 0.5 and own[1] - own[0] > _STRETCHED_SDS
            for check, score in zip(ends, own):
                apart_ms = np.inf if check.late_ms is None else abs(check.late_ms) / check.slack
                unexpected = abs(score) > _LIMIT_SDS[check.suspect] and apart_ms > _AGREES_MS
                if stretched or unexpected or apart_ms > _MAX_ERROR_MS[check.kind]:
                    yield check

    return [tuple(refused(checks)) for checks in trials]


def _scores(checks: Sequence[EndCheck], kind: Kind) -> Iterator[tuple[EndCheck, float]]:
    """Each check with how late its plate is, in standard deviations of what the others lead to expect."""
    if checks:
        late, slack, suspect = np.array([(c.late_ms, c.slack, c.suspect) for c in checks], dtype=float).T
        late, slack = late / median(slack), slack / median(slack)
        centre, spread = _expected(late, slack, suspect > 0, kind)
        yield from zip(checks, ((late - centre) / np.hypot(spread, _STEP_SD_MS[kind] * slack)).tolist())


def _expected(late_ms: Floats, slack: Floats, suspect: Mask, kind: Kind) -> tuple[Floats, Floats]:
    """For each hit, the bias that the others show, and how uncertain that is. Any of them may be wrong."""
    sd = _STEP_SD_MS[kind] * slack[:, None]
    wrong = np.where(suspect, 10 * _WRONG_SHARE, _WRONG_SHARE)[:, None]
    fits = np.log((1 - wrong) * np.exp(-0.5 * ((late_ms[:, None] - _BIASES_MS) / sd) ** 2) / (2.5 * sd) + wrong / 100)
    belief = fits.sum(axis=0) - fits - 0.5 * (_BIASES_MS / _BIAS_SD_MS[kind]) ** 2
    weights = np.exp(belief - belief.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    centre = weights @ _BIASES_MS
    # The two feet may differ by this much, however many hits there are.
    return centre, np.sqrt(
        np.sum(weights * (_BIASES_MS - centre[:, None]) ** 2, axis=1) + (_BIAS_SD_MS[kind] / 2.5) ** 2
    )


def needs_a_look(check: EndCheck) -> bool:
    """Whether a refused end is far off with nothing to explain it, so that the markers may be the ones at fault."""
    return (
        check.whole and not check.suspect and (check.late_ms is None or abs(check.late_ms) > _CLEARLY_MS * check.slack)
    )
