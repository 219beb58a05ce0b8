"""Whether the plates keep time with the markers: over a whole visit, and at each end of a contact."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import IC, KINDS, Contact, Event, Kind, Side
from gaitmark.notices import Notice, notice
from gaitmark.plates.contacts import without_timing
from gaitmark.plates.offset import WRONG_SHARE, estimate_offset
from gaitmark.signals.geometry import median, quantile

_REACH_S: Final = 0.45
_USUAL_STRIDE_S: Final = 1.2
_MIN_LAG_MS: Final = 25.0
"""Both ends of the contacts are this late, or this early, when the forces are out of sync."""
_MIN_SMEAR_MS: Final = 32.0
_MIN_STRETCH_MS: Final = 18.0
"""A load that is this much longer than the person's others, as under a cane, gives no events."""
_USUAL_MS: Final = 11.0
_CLEARLY_MS: Final = 35.0
"""A confident event of the model at a usual pace is often off by the first of these, and hardly ever by the second."""
_SUSPECT_SHARE: Final = 0.8
"""How many of the ends that look odd in themselves are taken to be wrong, before the markers are asked."""
_ON_STEPS_SLACK: Final = 10.0
"""Little is known of the marker events on stairs, so every limit is this many times as wide there."""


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

    @property
    def apart_ms(self) -> float:
        """`late_ms` over the slack, so that it can be compared with any other."""
        return np.inf if self.late_ms is None else self.late_ms / self.slack


@dataclass(frozen=True)
class PlateRuling:
    """What a visit's plates and markers show together, for one trial."""

    untimed: str = ""
    """Why none of its contacts gives events, if that is so."""
    refused: tuple[EndCheck, ...] = ()
    disputed: tuple[EndCheck, ...] = ()
    """The ends, used or not, that lie far from the markers' event with nothing to explain it."""
    remarks: tuple[Notice, ...] = ()

    @classmethod
    def out_of_time(cls, why: Notice) -> "PlateRuling":
        """The ruling that no plate event holds."""
        return cls(untimed=str(why.values["reason"]), remarks=(why,))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know."""
        return self.remarks or ((notice("plates_untimed", [], reason=self.untimed),) if self.untimed else ())

    def applied_to(self, contacts: Sequence[Contact]) -> tuple[Contact, ...]:
        """Contacts without the ends that cannot be used."""
        if self.untimed:
            # A verdict that rests on the timing alone says nothing about the foot.
            placed = [replace(c, verdict="clean") if c.cause == "out_of_step" else c for c in contacts]
            return without_timing(placed, self.untimed)
        refused = grouped(self.refused, lambda check: (check.plate, check.start_s))
        return tuple(_with_refusals(contact, refused.get((contact.plate, contact.start_s), [])) for contact in contacts)


def _with_refusals(contact: Contact, checks: Sequence[EndCheck]) -> Contact:
    checks = [check for check in checks if any(event.kind == check.kind for event in contact.events())]
    if not checks:
        return contact
    said = [_in_words(check) for check in checks]
    contact = replace(contact, refused=tuple(check.kind for check in checks))
    if contact.verdict != "clean" or contact.cause == "operator":
        return replace(contact, reason=f"{contact.reason}; {', and '.join(said)}")
    return replace(contact, verdict="contradicted", reason=", and ".join(said))


def _in_words(check: EndCheck) -> str:
    load, foot = ("begins", "lands") if check.kind == IC else ("ends", "lifts")
    if check.late_ms is None:
        return f"the load {load} at no step of this foot"
    return f"the load {load} {abs(check.late_ms):.0f} ms {'after' if check.late_ms > 0 else 'before'} the foot {foot}"


def end_checks(
    contacts: Sequence[Contact],
    marker_events: Sequence[Event],
    is_seen: Callable[[Event], bool],
    *,
    on_steps: bool = False,
) -> Iterator[EndCheck]:
    """A check for each end that is in use, and for both ends of a whole step that is only out of time."""
    by_foot = grouped(marker_events, lambda event: (event.side, event.kind))
    times = {key: np.array([event.time_s for event in events]) for key, events in by_foot.items()}
    stride_s = median(np.concatenate([np.empty(0), *(np.diff(own) for own in times.values())]))
    pace = float(np.fmax(1.0, stride_s / _USUAL_STRIDE_S)) * (_ON_STEPS_SLACK if on_steps else 1)
    faulty = {contact.plate for contact in contacts if contact.verdict == "untimed"}
    for contact in contacts:
        ends = contact.events()
        in_use, whole, began_early = {event.kind for event in ends}, contact.verdict == "clean", False
        if contact.side and contact.cause == "out_of_step" and contact.plate not in faulty:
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
                # Toes over the edge end a load early. A load that lingers is an aid's only if it began early too.
                suspect = end.kind in contact.suspect and (late_ms < 0 or began_early)
                began_early = suspect and late_ms < -_USUAL_MS / 2
                yield EndCheck(*facts, late_ms, round(slack, 3), end.kind in in_use, suspect, whole)
            elif end.kind in in_use and is_seen(end):
                yield EndCheck(*facts, None, 1.0, True, False, whole)


def why_out_of_time(trials: Sequence[Sequence[EndCheck]], caution: float = 1.0) -> Notice | None:
    """Why the plates of some trials, taken together, cannot time events, if they cannot."""
    steps = [
        own for checks in trials for own in _by_contact(c for c in checks if c.late_ms is not None) if len(own) == 2
    ]
    if not steps:
        return None
    late = np.array([[check.late_ms for check in own] for own in steps], dtype=float)
    slack = median(np.array([check.slack for own in steps for check in own]))
    # One step alone must be further off, since a single marker event can be.
    needed = caution * slack * (1 + 0.35 / len(steps))
    landing, lifting = np.median(late, axis=0).tolist()
    # Late forces move both ends alike, and the markers time a landing more exactly than a lift.
    lag_ms, smear_ms = 0.75 * landing + 0.25 * lifting, lifting - landing
    if abs(lag_ms) > _MIN_LAG_MS * needed and abs(smear_ms) < max(_MIN_SMEAR_MS * slack, abs(lag_ms) / 2):
        reason = (
            f"the forces are about {abs(lag_ms):.0f} ms {'later' if lag_ms > 0 else 'earlier'} than the markers, so "
            "the two are out of sync"
        )
        return notice("plates_out_of_sync", [], reason=reason, shift_ms=round(-lag_ms))
    if smear_ms > _MIN_SMEAR_MS * needed and min(-landing, lifting) > 0.2 * smear_ms:
        reason = (
            f"their contacts begin {-landing:.0f} ms before the foot lands and end {lifting:.0f} ms after it lifts, as "
            "happens when forces are low-pass filtered or a walking aid touches the plates"
        )
        return notice("plates_untimed", [round(landing), round(lifting)], reason=reason)
    return None


def rule_on(trials: Sequence[Sequence[EndCheck]]) -> list[PlateRuling]:
    """For one person's trials in one condition, what to make of the ends that lie far from the markers' events.

    The plate measures and the markers only estimate, so an end is refused only if something else speaks against it.
    """
    everything = [check for checks in trials for check in checks]
    steps = [ends for checks in trials for ends in _by_contact(c for c in checks if c.in_use)]
    stretched = set(map(id, _stretched(steps)))
    odd = set()
    for kind in KINDS:
        if own := [c for c in everything if c.kind == kind and c.in_use and c.late_ms is not None]:
            late, slack, left, suspect = np.array(
                [(c.late_ms, c.slack, c.side == "left", c.suspect or id(c) in stretched) for c in own], dtype=float
            ).T
            found = estimate_offset(kind, late, left > 0, slack, np.where(suspect, _SUSPECT_SHARE, WRONG_SHARE))
            odd |= {id(check) for check, chance in zip(own, found.wrong_chances) if chance > 0.5}
    refused = set()
    for ends in steps:
        out_of_line = [check for check in ends if id(check) in odd or check.late_ms is None]
        unfit = [check for check in out_of_line if not _may_be_true(check)]
        spoilt = any(id(check) in stretched for check in out_of_line)
        refused |= set(map(id, ends if spoilt else unfit and out_of_line))
    unused = [c for c in everything if id(c) in refused or (abs(c.apart_ms) > _CLEARLY_MS and not c.in_use)]
    remarks = tuple(_overruled(unused, everything))
    disputed = {id(c) for c in everything if id(c) in odd | refused and c.whole and not c.suspect} - stretched
    return [
        PlateRuling(
            refused=tuple(check for check in checks if id(check) in refused),
            disputed=tuple(check for check in checks if id(check) in disputed and abs(check.apart_ms) > _USUAL_MS),
            remarks=remarks if checks else (),
        )
        for checks in trials
    ]


def _may_be_true(check: EndCheck) -> bool:
    """For an end that is out of line. A toe may drag, and the markers may be a little off, but hardly more."""
    limit_ms = _USUAL_MS if check.suspect else _CLEARLY_MS
    return -limit_ms < check.apart_ms < (limit_ms if check.suspect or check.kind == IC else np.inf)


def _stretched(steps: Sequence[Sequence[EndCheck]]) -> Iterator[EndCheck]:
    """The ends of the contacts that begin early and end late for this person, as when an aid touches the plate."""
    whole = [ends for ends in steps if len(ends) == 2 and all(check.late_ms is not None for check in ends)]
    margins = np.reshape([(-landing.apart_ms, lifting.apart_ms) for landing, lifting in whole], (-1, 2))
    usual_ms = max(quantile(margins.sum(axis=1), 0.4), 0) if len(whole) > 1 else 0
    for ends, own in zip(whole, margins):
        yield from ends if own.min() > 0.1 * own.sum() and own.sum() > usual_ms + _MIN_STRETCH_MS else ()


def _by_contact(checks: Iterable[EndCheck]) -> list[list[EndCheck]]:
    return list(grouped(checks, lambda check: (check.plate, check.start_s)).values())


def _overruled(unused: Sequence[EndCheck], everything: Sequence[EndCheck]) -> Iterator[Notice]:
    """A warning wherever most of a foot's hits agree with one another, and are not used."""
    alike = grouped((c for c in unused if c.late_ms), lambda check: (check.side, check.kind, check.apart_ms > 0))
    for (side, kind, _), own in alike.items():
        if len(own) > max(1, sum((check.side, check.kind) == (side, kind) for check in everything) / 2):
            usual = replace(own[0], late_ms=median(np.array([check.late_ms for check in own])))
            yield notice(
                "hits_overruled", [kind, round(usual.late_ms or 0)], count=len(own), side=side, reason=_in_words(usual)
            )
