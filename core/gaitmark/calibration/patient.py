"""Correcting a patient's marker events by the plate hits of the same visit and condition."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, KINDS, SHORT_NAME, SIDES, Contact, Event, Kind, Side, other, select
from gaitmark.gait.sequence import nearest, plate_events_of
from gaitmark.plates.timing import EndCheck
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.recording import Recording
from gaitmark.trial import Floats

MAX_ERROR_MS: Final = 80.0
"""A larger error means a wrong contact or unsynchronised plates, and is not used for a correction."""

_BIASES_MS: Final = np.arange(-MAX_ERROR_MS, MAX_ERROR_MS + 0.1, 0.25)
_WRONG_HIT_SHARE: Final = 0.04
_WIDE_BIAS_SHARE: Final = 0.15
_TIMELY_FLAGS: Final = {"low_confidence", "substitute_marker", "sides_swapped"}
"""An event with only these flags can still be used to measure its detector's bias."""
_RULE_SCALE: Final = 1.6
_MOST_PER_HIT: Final = 1.3
_LARGE_MS: Final = {IC: 18.0, FO: 25.0}
_LARGE_RULE_MS: Final = 60.0


@dataclass(frozen=True)
class ErrorSpread:
    """Standard deviations of a detector's error in ms: between people, between one's feet, between steps."""

    person: float
    side: float
    step: float


ERROR_SPREAD: Final[dict[Kind, ErrorSpread]] = {IC: ErrorSpread(4.0, 2.0, 4.0), FO: ErrorSpread(7.0, 4.0, 6.0)}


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


class FolderHits:
    """Corrections by body measures alone, for a program that has no names, notes or folders to group by."""

    def __init__(self, trials: Iterable[PlateHits]) -> None:
        self._trials = [each for each in trials if each.hits]

    def corrections_for(self, wearer: BodyMeasures) -> tuple[Correction, ...]:
        """The corrections from the trials in which the same person wore the markers in the same places."""
        return estimate(hit for each in self._trials if wearer.matches(each.wearer) for hit in each.hits)


def estimate(hits: Iterable[Hit]) -> tuple[Correction, ...]:
    """The correction for each source, kind and side, which undoes the likeliest bias.

    The bias is the person's plus the foot's own, both drawn around zero, so few hits move little and
    one foot's hits speak partly for the other. Any hit may be wrong, so a lone outlier is discounted.
    """
    errors: dict[tuple[str, Kind], dict[Side, list[float]]] = {}
    for hit in hits:
        errors.setdefault((hit.source, hit.kind), {"left": [], "right": []})[hit.side].append(hit.error_ms)
    corrections = []
    for (source, kind), by_side in sorted(errors.items()):
        scale = 1.0 if source == "model" else _RULE_SCALE
        scatter = ERROR_SPREAD[kind]
        fits = {side: _likelihood(sorted(by_side[side]), scale * scatter.step) for side in SIDES}
        prior = (1 - _WIDE_BIAS_SHARE) * _bell(_BIASES_MS, scale * scatter.person)
        prior += _WIDE_BIAS_SHARE * _bell(_BIASES_MS, 3 * scale * scatter.person)
        blur = _bell(_BIASES_MS, scale * scatter.side)
        for side in SIDES:
            person = prior * np.convolve(fits[other(side)], blur, "same")
            belief = np.cumsum(fits[side] * np.convolve(person, blur, "same"))
            bias = float(np.interp(belief[-1] / 2, belief, _BIASES_MS + 0.125))
            count = len(by_side["left"]) + len(by_side["right"])
            # One hit cannot show whether it is itself wrong, so it is never followed far.
            most = scale * _MOST_PER_HIT * scatter.person * (count + len(by_side[side])) / 2 * (1 if count < 3 else 2)
            bias = min(most, max(-most, bias))
            corrections.append(Correction(source, side, kind, round(-bias, 2) + 0.0, count, len(by_side[side])))
    return tuple(corrections)


def _bell(values: Floats, sd: float) -> Floats:
    return np.asarray(np.exp(-0.5 * np.minimum((values / sd) ** 2, 200)) / (sd * np.sqrt(2 * np.pi)))


def _likelihood(errors_ms: Sequence[float], sd_ms: float) -> Floats:
    """How well each bias explains some errors, scaled to peak at one."""
    residuals = np.asarray(errors_ms)[:, None] - _BIASES_MS
    each = (1 - _WRONG_HIT_SHARE) * _bell(residuals, sd_ms) + _WRONG_HIT_SHARE / (2 * MAX_ERROR_MS)
    total = np.log(each).sum(axis=0)
    return np.asarray(np.exp(np.maximum(total - total.max(), -200)))


def warnings_about(corrections: Iterable[Correction]) -> list[str]:
    """A correction beyond any usual bias of its detector may come from a fault of the plates or markers."""
    large = [
        f"{each.side} {SHORT_NAME[each.kind]} by {each.shift_ms:+.0f} ms"
        for each in corrections
        if abs(each.shift_ms) > (_LARGE_MS[each.kind] if each.source == "model" else _LARGE_RULE_MS)
    ]
    advice = "That is unusually much, so check the plates' synchronisation and the places of the foot markers."
    return [f"The plate hits move the marker events: {', '.join(large)}. {advice}"] if large else []


def apply_corrections(events: Iterable[Event], corrections: Iterable[Correction]) -> list[Event]:
    """Events moved by the corrections of their source, side and kind."""
    shifts = {(each.source, each.side, each.kind): each.shift_ms / 1000 for each in corrections}
    return [replace(e, time_s=e.time_s + shifts.get((e.source, e.side, e.kind), 0.0)) for e in events]
