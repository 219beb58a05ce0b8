"""One foot on two neighbouring plates. Neither shows its whole step, but their sum does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import Contact
from gaitmark.plates.load import Load, find_load_periods
from gaitmark.plates.placement import place
from gaitmark.plates.verdict import WHOLE_FOOT, judge_contact
from gaitmark.profile import PlateSettings
from gaitmark.signals.motion import Motion

_SHARED_S: Final = 0.1
_TOUCHES_M: Final = -0.03
_SAME_PLACE_M: Final = 0.1


def with_shared_steps(
    contacts: Sequence[Contact], loads: Sequence[Load], motion: Motion, settings: PlateSettings
) -> list[Contact]:
    """Contacts in order, with a further one for each step that two plates share."""
    contacts = _refuse_shared_steps(contacts)
    if motion.belt_speed_m_s:
        return contacts  # The neighbouring belt always carries the other foot.
    sums: list[Contact] = []
    for contact in contacts:
        if contact.verdict == "partly_off" and not any(
            _overlap_s(contact, each) > 0 and contact.side == each.side for each in sums
        ):
            sums += list(_sums(contact, loads, motion, settings))[:1]

    def part_of_a_sum(contact: Contact) -> bool:
        return contact.verdict == "partly_off" and any(
            contact.side == each.side and _overlap_s(contact, each) > 0 for each in sums
        )

    parts = [
        contact.without_events(contact.verdict, contact.reason) if part_of_a_sum(contact) else contact
        for contact in contacts
    ]
    return sorted([*parts, *sums], key=lambda contact: (contact.start_s, contact.plate))


def _overlap_s(first: Contact, second: Contact) -> float:
    return min(first.end_s, second.end_s) - max(first.start_s, second.start_s)


def _sums(contact: Contact, loads: Sequence[Load], motion: Motion, settings: PlateSettings) -> Iterator[Contact]:
    own = next((load for load in loads if load.plate.number == contact.plate), None)
    if own is None or contact.side is None:
        return
    foot, middle_s = motion.feet[contact.side], (contact.start_s + contact.end_s) / 2
    frames = motion.trial.nearest_index(np.linspace(contact.start_s, contact.end_s, 9))
    for load in loads:
        apart_m = np.abs(load.plate.corners_m.mean(axis=0) - own.plate.corners_m.mean(axis=0)).max()
        if apart_m < _SAME_PLACE_M or (load.plate.rate_hz, len(load.force_n)) != (own.plate.rate_hz, len(own.force_n)):
            continue
        at = place(foot, load.plate, frames)
        if not np.any(at.planted & (np.maximum(at.most_m, at.tip_m) > _TOUCHES_M)):
            continue
        both = Load(
            own.plate,
            own.force_n + load.force_n,
            float(np.hypot(own.noise_n, load.noise_n)),
            own.dropped | load.dropped,
        )
        middle = (middle_s - motion.trial.start_s) * own.plate.rate_hz
        for period in find_load_periods(both, settings, motion.trial.body_mass_kg):
            if period.start <= middle < period.end:
                judged = judge_contact(period, both, motion, neighbours=[load.plate])
                ends = {
                    end: contact.side if getattr(judged, end) == contact.side else None
                    for end in ("landing", "lifting")
                }
                if sum(map(bool, ends.values())) > len(contact.events()):
                    reason = f"one foot on plates {contact.plate} and {load.plate.number}, whose forces are added"
                    yield replace(
                        judged,
                        side=contact.side,
                        verdict="summed",
                        reason=reason,
                        landing=ends["landing"],
                        lifting=ends["lifting"],
                    )


def _refuse_shared_steps(contacts: Sequence[Contact]) -> list[Contact]:
    """If a foot's load also shows on a neighbouring plate or belt, the foot is not wholly on either."""
    judged = list(contacts)
    for at, contact in enumerate(contacts):
        if contact.verdict != "clean" or contact.reason != WHOLE_FOOT:
            continue
        for near in contacts[max(0, at - 8) : at + 9]:
            if (
                near.side == contact.side
                and near.verdict == "partly_off"
                and _overlap_s(contact, near) > _SHARED_S
                and near.peak_n < 0.8 * contact.peak_n
            ):
                reason = f"foot partly off the plate: plate {near.plate} bears part of it"
                judged[at] = contact.without_events("partly_off", reason)
    return judged
