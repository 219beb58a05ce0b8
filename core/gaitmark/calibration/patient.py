"""Correcting a patient's marker events by the plate hits of the same visit and condition."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import FO, IC, KINDS, SHORT_NAME, SIDES, Contact, Event, Kind, Side, select
from gaitmark.gait.sequence import nearest, plate_events_of
from gaitmark.notices import notice
from gaitmark.plates.offset import estimate_offset
from gaitmark.plates.timing import EndCheck
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.recording import Recording

MAX_ERROR_MS: Final = 80.0
"""A larger error means a wrong contact or unsynchronised plates, and is not used for a correction."""

_TIMELY_FLAGS: Final = {"low_confidence", "substitute_marker", "sides_swapped"}
"""An event with only these flags can still be used to measure its detector's bias."""
_RULE_SCALE: Final = 1.6
_LARGE_MS: Final = 25.0
_LARGE_RULE_MS: Final = 60.0


@dataclass(frozen=True)
class Hit:
    """How far a marker event lay from the plate's: detected less measured."""

    source: str
    side: Side
    kind: Kind
    error_ms: float
    time_s: float = 0.0
    """When the plate had the event."""


@dataclass(frozen=True)
class PlateHits:
    """What one trial adds to its visit: its hits, and whose they are."""

    wearer: BodyMeasures
    hits: tuple[Hit, ...]
    recording: Recording = Recording()  # noqa: RUF009
    checks: tuple[EndCheck, ...] = ()
    running: bool = False
    """A detector's bias in running is not its bias in walking."""
    confidences: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """Those of its marker events, by side and kind."""


@dataclass(frozen=True)
class Correction:
    """Milliseconds added to one source's events of a side and kind, and the hits behind them."""

    source: str
    side: Side
    kind: Kind
    shift_ms: float
    hits: int
    """Of both feet."""
    own_side_hits: int


def find_hits(marker_events: Sequence[Event], contacts: Iterable[Contact]) -> list[Hit]:
    """A hit for each usable plate event with a marker event near it whose markers were sound."""
    by_foot = {(side, kind): select(marker_events, side, kind) for side in SIDES for kind in KINDS}
    hits = []
    for measured in plate_events_of(contacts):
        detected = nearest(by_foot[measured.side, measured.kind], measured.time_s, MAX_ERROR_MS / 1000)
        if detected and not set(detected.flags) - _TIMELY_FLAGS:
            error_ms = round(1000 * (detected.time_s - measured.time_s), 3)
            hits.append(Hit(detected.source, measured.side, measured.kind, error_ms, measured.time_s))
    return hits


def estimate(hits: Iterable[Hit]) -> tuple[Correction, ...]:
    """The correction for each source, kind and side, which undoes the likeliest offset from the plates."""
    corrections = []
    for (source, kind), own in sorted(grouped(hits, lambda hit: (hit.source, hit.kind)).items()):
        errors_ms, sides = np.array(sorted((hit.error_ms, hit.side == "left") for hit in own)).T
        offset = estimate_offset(kind, errors_ms, sides > 0, 1.0 if source == "model" else _RULE_SCALE)
        corrections += [
            Correction(source, side, kind, round(-ms, 2) + 0.0, len(own), sum(hit.side == side for hit in own))
            for side, ms in offset.by_side.items()
        ]
    return tuple(corrections)


def warnings_about(corrections: Iterable[Correction]) -> list[str]:
    """A correction beyond its detector's usual bias is stated. It is a question if it looks like a fault."""
    corrections = list(corrections)
    limits = {each: _LARGE_MS if each.source == "model" else _LARGE_RULE_MS for each in corrections}
    large = [each for each in corrections if abs(each.shift_ms) > limits[each]]
    shifts = np.array([each.shift_ms / limits[each] for each in corrections])
    # Forces that are early or late move both ends of both feet alike.
    is_like_a_lag = len({each.kind for each in corrections}) > 1 and (min(shifts) > 0.5 or max(shifts) < -0.5)
    is_suspect = is_like_a_lag or any(abs(each.shift_ms) > 2 * limits[each] for each in large)
    about = [(each.side, each.kind, round(each.shift_ms)) for each in large]
    if large and not is_suspect:
        names = {IC: "contacts", FO: "foot offs"}
        said = (f"the {each.side} {names[each.kind]} by {each.shift_ms:+.0f} ms" for each in large)
        return [notice("correction_stated", events=", ".join(said))]
    events = ", ".join(f"{each.side} {SHORT_NAME[each.kind]} by {each.shift_ms:+.0f} ms" for each in large)
    return [notice("large_correction", about, events=events)] if large else []


def apply_corrections(events: Iterable[Event], corrections: Iterable[Correction]) -> list[Event]:
    """Events moved by the corrections of their source, side and kind."""
    shifts = {(each.source, each.side, each.kind): each.shift_ms / 1000 for each in corrections}
    return [replace(e, time_s=e.time_s + shifts.get((e.source, e.side, e.kind), 0.0)) for e in events]
