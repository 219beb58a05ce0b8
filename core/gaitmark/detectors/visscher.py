"""The advice of Sansgiri's thesis (Visscher et al. 2021): the marker follows the contact type."""

from typing import Literal

from gaitmark.detectors.ghoussayni import slows_down, speeds_up
from gaitmark.detectors.ghoussayni_3d import walking_speed
from gaitmark.detectors.kinematics import Cutoff, Kinematics, LiftMarker, Positive
from gaitmark.detectors.picking import earliest, events_of
from gaitmark.events import FO, Event
from gaitmark.gait.contact_type import contact_type, flat_pitch_deg
from gaitmark.profile import Settings
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing


class VisscherSettings(Settings):
    """The threshold for contact is a speed, and that for foot off is a multiple of the walking speed."""

    cutoff_hz: Cutoff = 10.0
    ic_marker: Literal["by_contact", "heel", "toe"] = "by_contact"
    fo_marker: LiftMarker = "hallux"
    ic_threshold_m_s: Positive = 0.5
    fo_speed_factor: Positive = 0.66


def detect(motion: Motion, settings: VisscherSettings) -> list[Event]:
    """Time a heel contact by the heel, any other contact by the toe, and foot off by the hallux.

    Contact follows the rule of `ghoussayni`, and foot off that of `bruening`. In the thesis, clinicians grouped the
    patients by contact type. Here each contact gets its type from the foot's angle when the first marker slows.
    Without a hallux marker the toe is used, and each foot off is flagged.
    """
    lift_m_s = settings.fo_speed_factor * walking_speed(motion)
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in _of_foot(foot, settings, lift_m_s)]


def _of_foot(foot: Kinematics, settings: VisscherSettings, lift_m_s: float) -> list[Event]:
    picks = {part: slows_down(foot, part, settings.ic_threshold_m_s) for part in ("heel", "toe")}
    angle_deg = foot.foot.pitch_deg - flat_pitch_deg(foot.foot)

    def by_contact(swing: Swing) -> float | None:
        heel, toe = picks["heel"](swing), picks["toe"](swing)
        first = earliest(heel, toe)
        return heel if first is not None and contact_type(angle_deg[round(first)]) == "heel" else toe

    stands_in = settings.fo_marker == "hallux" and "hallux" not in foot.foot.parts
    lift = speeds_up(foot, "toe" if stands_in else settings.fo_marker, lift_m_s)
    events = events_of(foot, contact=picks.get(settings.ic_marker, by_contact), lift=lift)
    return [event.flagged("substitute_marker") if stands_in and event.kind == FO else event for event in events]
