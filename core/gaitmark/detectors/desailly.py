"""Desailly et al. 2009: the extremes of high-passed forward position."""

from typing import Literal

import numpy as np

from gaitmark.detectors.kinematics import Cutoff, Kinematics, Positive
from gaitmark.detectors.picking import earliest, events_of, landing_peak, latest, lifting_peak
from gaitmark.events import Event
from gaitmark.profile import Settings
from gaitmark.signals.filters import butterworth
from gaitmark.signals.geometry import median, runs, seen
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats


class DesaillySettings(Settings):
    """Each high-pass cut-off is a multiple of the stride frequency. Sansgiri's thesis uses 0.5 for both."""

    cutoff_hz: Cutoff = 7.0
    ic_marker: Literal["both", "heel", "toe"] = "both"
    fo_marker: Literal["both", "toe", "hallux"] = "both"
    ic_high_pass: Positive = 0.5
    fo_high_pass: Positive = 1.1


def detect(motion: Motion, settings: DesaillySettings) -> list[Event]:
    """Contact is the earlier maximum of high-passed heel and toe position, foot off the later minimum.

    Unlike the paper, forward position is the sum of forward velocity, so that it holds in a turn and on
    a belt; stride frequency comes from the swings (1 Hz without a whole stride); and each track is
    continued by copies of its first and last stride, since so slow a filter rings through a short trial.
    """
    periods = [np.diff([swing.middle for swing in foot.swings]) for foot in motion.feet.values()]
    period = median(np.concatenate(periods).astype(float))
    period = motion.rate_hz if np.isnan(period) else period
    return [
        event
        for foot in Kinematics.of_feet(motion, settings.cutoff_hz)
        for event in _of_foot(foot, round(period), settings)
    ]


def _of_foot(foot: Kinematics, period: int, settings: DesaillySettings) -> list[Event]:
    def parts(marker: str) -> tuple[str, ...]:
        return ("heel", "toe") if marker == "both" else (marker,)

    contacts = [
        landing_peak(_high_passed(foot, part, period, settings.ic_high_pass)) for part in parts(settings.ic_marker)
    ]
    lifts = [
        lifting_peak(-_high_passed(foot, part, period, settings.fo_high_pass)) for part in parts(settings.fo_marker)
    ]
    return events_of(
        foot,
        contact=lambda swing: earliest(*(pick(swing) for pick in contacts)),
        lift=lambda swing: latest(*(pick(swing) for pick in lifts)),
    )


def _high_passed(foot: Kinematics, part: str, period: int, factor: float) -> Floats:
    velocity = foot.forward(foot.velocity(part))
    position = np.full_like(velocity, np.nan)
    for start, end in runs(seen(velocity)):
        track = np.pad(velocity[start:end], (0, max(0, period - (end - start))))
        continued = np.concatenate([np.tile(track[:period], 5), track, np.tile(track[-period:], 5)])
        travelled = (np.cumsum(continued) - continued / 2) / foot.rate_hz
        filtered = butterworth(travelled, foot.rate_hz, factor * foot.rate_hz / period, kind="high", order=4)
        position[start:end] = filtered[5 * period :][: end - start]
    return position
