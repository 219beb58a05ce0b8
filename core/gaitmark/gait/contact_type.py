"""Heel, midfoot or forefoot contact, from the foot's angle to the floor."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import IC, SIDES, ContactType, Event, in_order
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import at_indices, length, median, quantile
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

# Half-way between the thesis's group means of 7.5, -0.7 and -20.7 degrees.
HEEL_ABOVE_DEG: Final = 3.4
FOREFOOT_BELOW_DEG: Final = -10.7
_LOWEST_FLAT_DEG: Final = -6.0


def flat_pitch_deg(foot: Foot) -> float:
    """The slope from heel marker to toe marker when the foot is flat. It depends on where they were placed."""
    turning = np.where(foot.planted, length(foot.heel_velocity - foot.toe_velocity), np.nan)
    calm = median(foot.pitch_deg[turning <= quantile(turning, 0.3)])
    if not foot.has_heel or calm > _LOWEST_FLAT_DEG:
        return calm
    # A toe walker's heel never comes down. The steeper a resting foot is, the less of that is due to the markers.
    return float(np.interp(np.nan_to_num(calm), [2 * _LOWEST_FLAT_DEG, _LOWEST_FLAT_DEG, 0], [0, _LOWEST_FLAT_DEG, 0]))


def landing_angles_deg(foot: Foot, indices: Floats) -> Floats:
    """The foot's angle to the ground at some instants, toes up positive."""
    return np.asarray(at_indices(foot.pitch_deg, indices) - flat_pitch_deg(foot))


def contact_type(angle_deg: float) -> ContactType | None:
    """The type for a foot-floor angle, toes up positive."""
    if np.isnan(angle_deg):
        return None
    return "heel" if angle_deg > HEEL_ABOVE_DEG else "forefoot" if angle_deg < FOREFOOT_BELOW_DEG else "midfoot"


def with_contact_types(events: Iterable[Event], motion: Motion) -> list[Event]:
    """The events in order. Each initial contact gets a contact type, unless its method gave it one."""
    typed = in_order(events)
    for side, foot in motion.levelled.feet.items():
        untyped = [at for at, e in enumerate(typed) if e.side == side and e.kind == IC and e.contact is None]
        if untyped:
            indices = motion.trial.index_at([typed[at].time_s for at in untyped])
            for at, angle in zip(untyped, landing_angles_deg(foot, indices)):
                typed[at] = replace(typed[at], contact=contact_type(angle))
    return typed


def stance_contacts(events: list[Event]) -> list[ContactType | None]:
    """For events in order, the contact type of the stance that each belongs to.

    A foot off before the foot's first contact takes that contact's type.
    """
    latest = {
        side: next((event.contact for event in events if event.side == side and event.kind == IC), None)
        for side in SIDES
    }
    types = []
    for event in events:
        if event.kind == IC:
            latest[event.side] = event.contact
        types.append(latest[event.side])
    return types
