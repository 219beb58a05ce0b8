"""What staff have done to a trial's gait events in Nexus since the button wrote to it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.points.origin import is_in_place, with_origins
from gaitmark.adapters.surroundings.written_events import WrittenList, written_twins
from gaitmark.events import MANUAL, STORED, Event
from gaitmark.gait.sequence import EventIndex
from gaitmark.trial import ButtonEvents, Trial


def with_changes_by_hand(trial: Trial, marks: Sequence[Mark], written: WrittenList) -> Trial:
    """A trial that knows which of its events are the button's, and which were added or deleted after that.

    `marks` are all of its recording's, without the list's notes.
    """
    twins = written_twins(marks, written.events)
    if not twins:
        return trial

    def events_of(listed: Iterable[Mark]) -> list[Event]:
        own = [each for each in listed if trial.alone or each.subject == trial.subject]
        return [with_origins([event], [each.note])[0] for each in own if (event := standard_event(each))]

    def is_among(event: Event, others: EventIndex) -> bool:
        twin = others.twin_of(event)
        return twin is not None and is_in_place(event.time_s, twin.time_s, trial.rate_hz)

    ours, now = {each.key for each in events_of(twins)}, events_of(marks)
    unchanged = tuple(each for each in trial.events if each.key in ours and "moved_by_hand" not in each.flags)

    saved, present = events_of(written.saved or ()), EventIndex(trial.events)
    as_saved = EventIndex(saved)
    is_unsaved = written.saved is not None and len(now) == len(saved) and all(is_among(each, as_saved) for each in now)
    wanted = events_of([*written.removed, *(() if is_unsaved else written.on_time_bar)])
    removed = {each.key: each for each in wanted if trial.holds(each.time_s) and not present.twin_of(each)}

    labs = EventIndex(events_of(written.labs or ()))

    def is_added(event: Event) -> bool:
        return written.labs is not None and not (event.origin or event.flags or is_among(event, labs))

    events = (
        replace(each, source=MANUAL, origin=STORED, flags=("moved_by_hand",)) if is_added(each) else each
        for each in trial.events
    )
    return replace(trial, events=tuple(events), from_button=ButtonEvents(unchanged, tuple(removed.values())))
