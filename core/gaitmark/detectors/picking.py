"""Choosing one instant in each half of a swing, between frames and without sight of any reference."""

from collections.abc import Callable

import numpy as np

from gaitmark.detectors.kinematics import Kinematics
from gaitmark.events import FO, IC, Event, Kind
from gaitmark.signals.foot import Foot
from gaitmark.signals.swings import Swing
from gaitmark.trial import Floats

Pick = Callable[[Swing], float | None]
"""Gives the fractional array index of an event in a swing, or None if there is none."""


def falls_below(signal: Floats, threshold: float, swing: Swing) -> float | None:
    """The first fall through a threshold after mid-swing."""
    crossings = _crossings(threshold - signal[swing.middle : swing.closes + 1])
    return swing.middle + float(crossings[0]) if len(crossings) else None


def rises_above(signal: Floats, threshold: float, swing: Swing) -> float | None:
    """The last rise through a threshold before mid-swing."""
    crossings = _crossings(signal[swing.opens : swing.middle + 1] - threshold)
    return swing.opens + float(crossings[-1]) if len(crossings) else None


def _crossings(signal: Floats) -> Floats:
    before = np.flatnonzero((signal[:-1] <= 0) & (signal[1:] > 0))
    return np.asarray(before + signal[before] / (signal[before] - signal[before + 1]))


def peaks(signal: Floats, first: int, last: int) -> tuple[Floats, Floats]:
    """The local maxima within a span: where the slope passes zero, and how high each is."""
    first = max(first, 1)
    window = signal[first - 1 : last + 2]
    slope = np.diff(window)
    at = _crossings(-slope) + 0.5
    return first - 1 + at, window[np.round(at).astype(int)]


def highest_peak(signal: Floats, first: int, last: int) -> float | None:
    """The highest local maximum within a span."""
    places, heights = peaks(signal, first, last)
    return float(places[np.argmax(heights)]) if len(places) else None


def landing_peak(signal: Floats) -> Pick:
    """Picks the highest peak in the second half of a swing."""
    return lambda swing: highest_peak(signal, swing.middle, swing.closes)


def lifting_peak(signal: Floats) -> Pick:
    """Picks the highest peak in the first half of a swing."""
    return lambda swing: highest_peak(signal, swing.opens, swing.middle)


def earliest(*indices: float | None) -> float | None:
    """The first of those found."""
    return min((index for index in indices if index is not None), default=None)


def latest(*indices: float | None) -> float | None:
    """The last of those found."""
    return max((index for index in indices if index is not None), default=None)


def events_of(foot: Kinematics, *, contact: Pick | None = None, lift: Pick | None = None) -> list[Event]:
    """A foot's events: in each swing the foot off and the initial contact that the two rules pick."""
    rules: tuple[tuple[Kind, Pick | None], ...] = ((FO, lift), (IC, contact))
    events = []
    for swing in foot.foot.swings:
        for kind, pick in rules:
            index = pick(swing) if pick and not _cut_off(foot.foot, swing, kind) else None
            if index is not None:
                events.append(Event(foot.foot.side, kind, foot.motion.trial.time_at(index)))
    return events


def _cut_off(foot: Foot, swing: Swing, kind: Kind) -> bool:
    """Whether the track starts or ends in full flight, so that this event lies beyond it."""
    cut, edge = (swing.cut_start, swing.start) if kind == FO else (swing.cut_end, swing.end)
    return cut and foot.speed_m_s[edge] > 0.6 * foot.speed_m_s[swing.middle]
