"""One foot on two neighbouring plates. Neither shows its whole step, but their sum does."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gaitmark.events import Contact
from gaitmark.plates.load import Load, LoadPeriod
from gaitmark.plates.placement import place
from gaitmark.plates.verdict import WHOLE_FOOT, judge_contact
from gaitmark.signals.motion import Motion

Periods = Callable[[Load], list[LoadPeriod]]


def with_shared_steps(
    contacts: Sequence[Contact], loads: Sequence[Load], motion: Motion, periods_of: Periods
) -> list[Contact]:
    """Contacts in order, with a further one for each step that two plates share."""
    judged, sums = list(contacts), list[Contact]()
    for at, contact in enumerate(contacts):
        parts = [
            c for c in contacts[max(0, at - 8) : at + 9] if c.verdict == "partly_off" and _is_same_step(contact, c)
        ]
        is_whole = contact.reason == WHOLE_FOOT or (contact.verdict == "untimed" and contact.has_whole_force)
        if is_whole and (part := next((c for c in parts if c.peak_n < 0.8 * contact.peak_n), None)):
            reason = f"foot partly off the plate: plate {part.plate} bears part of it"
            judged[at] = contact = contact.without_events("partly_off", reason)
        # A treadmill's neighbouring belt always carries the other foot.
        if contact.verdict == "partly_off" and not motion.belt_speed_m_s:
            sums += (
                [] if any(_is_same_step(contact, c) for c in sums) else [*_sums(contact, loads, motion, periods_of)][:1]
            )
    for at, contact in enumerate(judged):
        if contact.verdict == "partly_off" and any(_is_same_step(contact, each) for each in sums):
            judged[at] = contact.with_ends_unused
    return sorted([*judged, *sums], key=lambda contact: (contact.start_s, contact.plate))


def is_part_of_a_sum(contact: Contact, contacts: Sequence[Contact]) -> bool:
    """Whether another contact stands for this one's step."""
    return contact.verdict == "partly_off" and any(each.neighbour and _is_same_step(contact, each) for each in contacts)


def _is_same_step(first: Contact, second: Contact) -> bool:
    return first.side == second.side and min(first.end_s, second.end_s) - max(first.start_s, second.start_s) > 0.1


def _sums(contact: Contact, loads: Sequence[Load], motion: Motion, periods_of: Periods) -> Iterator[Contact]:
    own, side = next((load for load in loads if load.plate.number == contact.plate), None), contact.side
    if own is None or side is None:
        return
    frames = motion.trial.nearest_index(np.linspace(contact.start_s, contact.end_s, 9))
    middle = ((contact.start_s + contact.end_s) / 2 - motion.trial.start_s) * own.plate.rate_hz
    for load in loads:
        # Some files list one plate twice.
        is_other = np.abs(load.plate.corners_m.mean(axis=0) - own.plate.corners_m.mean(axis=0)).max() > 0.1
        at = place(motion.feet[side], load.plate, frames)
        touched = np.any(at.planted & (np.maximum(at.most_m, at.tip_m) > -0.03))
        if is_other and touched and (load.plate.rate_hz, len(load.force_n)) == (own.plate.rate_hz, len(own.force_n)):
            noise_n = float(np.hypot(own.noise_n, load.noise_n))
            both = Load(own.plate, own.force_n + load.force_n, noise_n, own.dropped | load.dropped)
            for period in (each for each in periods_of(both) if each.start <= middle < each.end):
                judged = judge_contact(period, both, motion, neighbours=[load.plate])
                landing, lifting = (side if foot == side else None for foot in (judged.landing, judged.lifting))
                if bool(landing) + bool(lifting) > len(contact.events()):
                    reason = f"one foot on plates {contact.plate} and {load.plate.number}, whose forces are added"
                    summed = replace(judged, side=side, verdict="summed", reason=reason, neighbour=load.plate.number)
                    is_whole = judged.has_whole_force and judged.side == side
                    yield replace(summed, cause="", landing=landing, lifting=lifting, whole_force=is_whole)
