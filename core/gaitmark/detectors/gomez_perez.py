"""Gomez-Perez et al. 2021: whichever of heel and toe first slows down."""

from collections.abc import Callable
from dataclasses import replace
from typing import Final, Literal

from gaitmark.detectors.kinematics import Cutoff, Kinematics, LiftMarker, Positive
from gaitmark.detectors.picking import earliest, events_of, falls_below, rises_above
from gaitmark.events import IC, ContactType, Event
from gaitmark.profile import Settings
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing

_SAME_FRAME_S: Final = 1 / 140


class FirstToSlowSettings(Settings):
    """Which markers may make the contact."""

    cutoff_hz: Cutoff = 6.0
    ic_marker: Literal["both", "heel", "toe"] = "both"
    fo_marker: LiftMarker = "toe"


class GomezPerezSettings(FirstToSlowSettings):
    """The speeds at which the foot counts as landed and as lifted."""

    ic_threshold_m_s: Positive = 0.5
    fo_threshold_m_s: Positive = 0.5


def first_to_slow(
    foot: Kinematics, settings: FirstToSlowSettings, thresholds: Callable[[Swing], tuple[float, float]]
) -> list[Event]:
    """One foot's events, with thresholds that may differ by swing. The marker that slows first names the contact."""
    heel, toe, lifting = (foot.sagittal_speed(part) for part in ("heel", "toe", settings.fo_marker))
    types: dict[float, ContactType] = {}

    def contact(swing: Swing) -> float | None:
        by_heel, by_toe = (falls_below(speed, thresholds(swing)[0], swing) for speed in (heel, toe))
        first = {"both": earliest(by_heel, by_toe), "heel": by_heel, "toe": by_toe}[settings.ic_marker]
        if first is not None and by_heel is not None and by_toe is not None:
            lead_s = (by_toe - by_heel) / foot.rate_hz
            named: ContactType = "midfoot" if abs(lead_s) < _SAME_FRAME_S else "heel" if lead_s > 0 else "forefoot"
            types[foot.motion.trial.time_at(first)] = named
        return first

    events = events_of(foot, contact=contact, lift=lambda swing: rises_above(lifting, thresholds(swing)[1], swing))
    return [replace(event, contact=types.get(event.time_s)) if event.kind == IC else event for event in events]


def detect(motion: Motion, settings: GomezPerezSettings) -> list[Event]:
    """Contact is when heel or toe first slows below 0.5 m/s, and foot off is when the toe exceeds that speed.

    Unlike in the paper, each half of a swing has one crossing, which is placed between frames. Heel and toe
    therefore count as landing together when they are less than one of the paper's 140 Hz frames apart. The paper's
    contact types "heel", "toe" and "both" are called heel, forefoot and midfoot here.
    """
    thresholds = settings.ic_threshold_m_s, settings.fo_threshold_m_s
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in first_to_slow(foot, settings, lambda _: thresholds)]
