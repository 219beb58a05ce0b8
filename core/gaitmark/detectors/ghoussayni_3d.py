"""Bonci et al. 2022, M5: Ghoussayni's method on 3D speed, with rules for forefoot contact and lift."""

from typing import Final

import numpy as np

from gaitmark.detectors.kinematics import Kinematics, Positive, RuleSettings
from gaitmark.detectors.picking import events_of, falls_below, highest_peak, rises_above
from gaitmark.detectors.walking_speed import mean_speed
from gaitmark.events import Event
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing

_LIFT_WINDOW_S: Final = 0.05
_ONE_SAMPLE_S: Final = 0.01


class Ghoussayni3dSettings(RuleSettings):
    """The speed thresholds. With `ic_marker: toe`, the toe alone times the contact."""

    heel_threshold_m_s: Positive = 0.5
    toe_threshold_m_s: Positive = 0.5
    fo_threshold_m_s: Positive = 1.0


def by_3d_rules(
    foot: Kinematics, settings: RuleSettings, heel_m_s: float, toe_m_s: float, lift_m_s: float
) -> list[Event]:
    """One foot's events by the contact rule and the lift rule."""
    heel_speed, toe_speed, lift_speed = foot.speed("heel"), foot.speed("toe"), foot.speed(settings.fo_marker)
    toe_is_lower = foot.position("toe")[:, 2] < foot.position("heel")[:, 2]
    reach = _LIFT_WINDOW_S * foot.rate_hz

    def contact(swing: Swing) -> float | None:
        heel, toe = falls_below(heel_speed, heel_m_s, swing), falls_below(toe_speed, toe_m_s, swing)
        if settings.ic_marker == "toe":
            return toe
        toe_first = toe is not None and (heel is None or toe < heel) and toe_is_lower[round(toe)]
        return toe if toe_first else heel

    def lift(swing: Swing) -> float | None:
        toe = rises_above(lift_speed, lift_m_s, swing)
        if toe is None:
            return None
        peak = highest_peak(heel_speed, int(np.floor(toe - reach)), int(np.ceil(toe + reach)))
        if peak is None or abs(peak - toe) > reach:
            return toe
        return min(peak + _ONE_SAMPLE_S * foot.rate_hz, swing.middle)

    return events_of(foot, contact=contact, lift=lift)


def detect(motion: Motion, settings: Ghoussayni3dSettings) -> list[Event]:
    """Find the events from the speeds of heel and toe in three dimensions.

    Contact is when the heel slows below its threshold. If the toe slows first and is then lower than the heel, the
    toe's time is used instead. Foot off is when the toe exceeds its threshold. If the heel's speed peaks within 50 ms
    of that, foot off is the sample after that peak.

    Unlike in the paper, each half of a swing has one crossing, which is placed between frames, and "the sample after"
    means 10 ms at every capture rate.
    """
    thresholds = settings.heel_threshold_m_s, settings.toe_threshold_m_s, settings.fo_threshold_m_s
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in by_3d_rules(foot, settings, *thresholds)]


def walking_speed(motion: Motion) -> float:
    """The mean stride speed from this method's contacts, as Bonci et al. take it."""
    return mean_speed(motion, detect(motion, Ghoussayni3dSettings()))
