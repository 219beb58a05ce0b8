"""A method's events without the help of the plates that score it."""

from collections.abc import Sequence

from gaitmark.analysis.first_pass import learns_from_plates, marker_events
from gaitmark.detectors import STORED
from gaitmark.events import SAME_EVENT_S, Contact, Event
from gaitmark.gait.bouts import Bout
from gaitmark.profile import Profile
from gaitmark.workflows.shared.archive import LabelledTrial

_MAX_EXAMPLES = 12


def unaided_events(labelled: LabelledTrial, profile: Profile, bouts: Sequence[Bout]) -> list[Event]:
    """A method's events without help from the plates that score it. One that needs hits gets other steps' hits."""
    if profile.method == STORED:
        return list(labelled.trial.events)
    if not learns_from_plates(profile):
        return marker_events(labelled.motion, profile, bouts)
    clean = [contact for contact in labelled.plates.contacts if contact.verdict == "clean"]
    events = marker_events(labelled.motion, profile, bouts, clean[:_MAX_EXAMPLES])
    for held in clean[:_MAX_EXAMPLES]:

        def in_step(side: str | None, time_s: float, held: Contact = held) -> bool:
            return side == held.side and held.start_s - SAME_EVENT_S <= time_s <= held.end_s + SAME_EVENT_S

        others = [contact for contact in clean[:_MAX_EXAMPLES] if not in_step(contact.side, contact.start_s)]
        without = marker_events(labelled.motion, profile, bouts, others)
        events = [e for e in events if not in_step(e.side, e.time_s)] + [
            e for e in without if in_step(e.side, e.time_s)
        ]
    return events
