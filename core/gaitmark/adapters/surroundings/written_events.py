"""A list, beside a trial, of the events that the button wrote. Nexus's SDK cannot give an event a description.

Each has the time at which Nexus holds it. Its note has the time that was asked for, which differs from that if Nexus
keeps only whole frames.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final, Literal

from pydantic import BaseModel, FiniteFloat, ValidationError

from gaitmark import limits
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.points.origin import is_in_place, with_time
from gaitmark.adapters.surroundings.enf import find_enf
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.events import SAME_EVENT_S
from gaitmark.storage import files

SUFFIX: Final = ".gaitmark-written.json"


class _Event(BaseModel, defer_build=True):
    subject: str
    context: str
    label: str
    time_s: FiniteFloat
    note: str


class _Written(BaseModel, defer_build=True):
    format_version: Literal[1]
    events: list[_Event]
    labs: list[_Event] | None = None
    removed: list[_Event] = []
    saved: list[_Event] | None = None
    taken_off: list[_Event] = []


@dataclass(frozen=True)
class WrittenList:
    """A trial's list. Releases up to 0.3.0 kept only `events`."""

    events: Sequence[Mark] = ()
    labs: Sequence[Mark] | None = None
    """The gait events that were there before the button wrote its own."""
    removed: Sequence[Mark] = ()
    """Those that it wrote, and that someone had deleted by its last press."""
    saved: Sequence[Mark] | None = None
    """The saved trial's gait events at that press. While they are still so, the press has not been saved."""
    taken_off: Sequence[Mark] = ()
    """Those of `events` that it took off the time bar. The saved trial may still have them."""

    @property
    def on_time_bar(self) -> list[Mark]:
        """The button's events as its last press left them."""
        return [mark for mark in self.events if mark not in self.taken_off]


def load_list(recording: Path) -> WrittenList:
    """A trial's list; an empty one if it is absent or damaged."""
    with suppress(InputError, ValidationError):
        stored = _Written.model_validate_json(files.read_text(recording.with_suffix(SUFFIX), limits.MAX_TABLE_BYTES))
        parts = stored.model_dump(exclude={"format_version"}, exclude_none=True)
        return WrittenList(**{name: [Mark(**each) for each in marks] for name, marks in parts.items()})
    return WrittenList()


def save_list(recording: Path, written: WrittenList) -> None:
    """Replace a trial's list."""
    parts = {name: [vars(mark) for mark in marks] for name, marks in vars(written).items() if marks is not None}
    files.write_text(recording.with_suffix(SUFFIX), json.dumps({"format_version": 1, **parts}, indent=1))


def load_written(recording: Path) -> list[Mark]:
    """The events that the button wrote into a trial, with their notes."""
    return list(load_list(recording).events)


def is_a_nexus_trial(recording: Path) -> bool:
    """Whether Nexus, or the button, has left its files beside a C3D file."""
    has_files = any(recording.with_suffix(each).exists() for each in (SUFFIX, ".x2d")) or find_enf(recording)
    return recording.suffix.lower() == ".c3d" and bool(has_files)


def with_notes(marks: Sequence[Mark], written: Sequence[Mark]) -> list[Mark]:
    """Marks with the note of the written event that each is, or that each was before someone moved it."""
    twins = written_twins(marks, written)
    return [
        replace(mark, note=with_time(twins[mark].note, twins[mark].time_s)) if mark in twins else mark for mark in marks
    ]


def written_twins(marks: Sequence[Mark], written: Sequence[Mark]) -> dict[Mark, Mark]:
    """For each mark that the button wrote, its entry in the list."""
    if not written:
        return {}
    by_label = grouped(written, lambda mark: (mark.subject, mark.context, mark.label))
    subjects = {mark.subject for mark in written}
    # Some versions of Nexus save events without their subject.
    only_subject = subjects.pop() if len(subjects) == 1 else ""
    twins = {}
    for mark in marks:
        own = by_label.get((mark.subject or only_subject, mark.context, mark.label), ())
        twin = min(own, key=lambda each: abs(each.time_s - mark.time_s), default=None)
        if twin and abs(twin.time_s - mark.time_s) <= SAME_EVENT_S and not mark.note.startswith("gaitmark/"):
            twins[mark] = twin
    unmoved = {mark: twin for mark, twin in twins.items() if is_in_place(mark.time_s, twin.time_s)}
    if not unmoved:
        return {}
    # The trial may have been closed without saving, or marked anew. Plate events tell nothing about that, since
    # Nexus puts its own at the same instants.
    taken, twinned = set(unmoved.values()), set(twins.values())
    telling = [twin for twin in written if " plate" not in twin.note]
    telling = [twin for twin in telling if twin in twinned] or telling
    if 2 * sum(twin in taken for twin in telling) < len(telling):
        return {}
    return unmoved | {mark: twin for mark, twin in twins.items() if twin not in taken}
