"""An archive's trials as examples to train on."""

from dataclasses import replace
from functools import partial

from gaitmark.events import KINDS, Event
from gaitmark.gait.sequence import plate_events_of, prefer
from gaitmark.profile import Profile
from gaitmark.training.examples import Example, make_example
from gaitmark.workflows.shared.archive import PLATES, Archive, LabelledTrial
from gaitmark.workflows.shared.runner import Progress


def example_of(labelled: LabelledTrial, *, with_plate_edges: bool) -> Example:
    """A trial's example. A contact that two feet share, or the trial cuts, may still have one end that is sound."""
    contacts = labelled.plates.contacts if with_plate_edges else ()
    edges = plate_events_of(replace(contact, refused=(*contact.refused, *contact.suspect)) for contact in contacts)
    untimed = [
        Event(side, kind, time_s, "plate")
        for contact in contacts
        for kind, time_s in zip(KINDS, (contact.start_s, contact.end_s))
        if (side := contact.side) and contact.verdict == "untimed"
    ]
    return make_example("", labelled.motion, labelled.reference, prefer(labelled.reference, edges), untimed)


def load_examples(
    archive: Archive, profile: Profile, progress: Progress | None = None, notes: list[str] | None = None
) -> tuple[list[Example], list[str]]:
    """An example for each trial with labels, and the files that could not be read."""
    studied, failures = archive.study(
        partial(example_of, with_plate_edges=archive.reference == PLATES), profile, progress=progress, notes=notes
    )
    return [
        replace(each.value, person=each.person) for each in studied if each.value.exact or each.value.reference
    ], failures
