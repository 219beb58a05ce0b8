"""Keeping the list of gaitmark's own events true to the time bar, so that they are never taken for the operator's."""

from collections.abc import Sequence
from dataclasses import replace

from gaitmark.adapters.nexus.backup import Backup, SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.time_bar import SAME_TIME_S, TimeBar, pair_up
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.points.origin import time_in
from gaitmark.adapters.surroundings.written_events import WrittenList, load_list, save_list, written_twins
from gaitmark.errors import OutputError
from gaitmark.notices import notice


def _notes_of(marks: Sequence[Mark]) -> set[tuple[str, str]]:
    """A note holds its event's time. The time itself comes back from a saved file a little rounded."""
    return {(mark.subject, mark.note) for mark in marks}


class OwnEvents:
    """The list beside one trial."""

    def __init__(self, trial: OpenTrial, saved: SavedTrial, warnings: list[str]) -> None:
        self._path, self._warnings = trial.beside(".c3d"), warnings
        self._list = load_list(self._path)
        self._earlier = self._list.events
        self._saved = [mark for mark in saved.marks if standard_event(mark)]
        # The trial may yet be closed without saving, so the entries for its saved events are still needed.
        self._of_saved = list(written_twins(saved.marks, self._earlier).values())

    def as_they_were_written(self, new: Sequence[Mark], present: Sequence[Mark]) -> list[Mark]:
        """New events, each at the time that Nexus gave it if the same one was written before and is still there."""
        there = [entry for entry, twin in pair_up(present, self._earlier) if twin]
        held_s = {
            replace(entry, time_s=asked_s): entry.time_s
            for entry in there
            if (asked_s := time_in(entry.note)) is not None and abs(asked_s - entry.time_s) > SAME_TIME_S
        }
        found = {mark: held_s[twin] for mark, twin in pair_up(held_s, new) if twin}
        return [replace(mark, time_s=found.get(mark, mark.time_s)) for mark in new]

    def begin(self, present: Sequence[Mark], removed: Sequence[Mark], *, keeps_added: bool) -> None:
        """Take note of the time bar before a press. With `keeps_added`, what was added by hand stays known as that."""
        twins = written_twins(present, self._earlier)
        labs = [mark for mark in present if standard_event(mark) and mark not in twins]
        earlier = self._list if twins else WrittenList()
        if keeps_added and earlier.labs is not None:
            labs = []
        self._list = replace(
            self._list,
            labs=list(dict.fromkeys([*(self._list.labs or ()), *labs])),
            removed=list(dict.fromkeys([*earlier.removed, *removed])),
        )

    def note(self, bar: TimeBar, new: Sequence[Mark], landed: Sequence[Mark], staying: Sequence[Mark]) -> None:
        """List those of the new events that have landed on the time bar, with the times at which they read back."""
        pairs = pair_up(bar.owned(landed), [mark for mark in new if mark.note], bar.within_a_frame_s)
        entries = [replace(mark, time_s=twin.time_s) for mark, twin in pairs if twin]
        if on_time_bar := [*entries, *written_twins(staying, self._earlier).values()]:
            self._save(on_time_bar, self._of_saved)

    def go_back_to(self, backup: Backup) -> None:
        """After a restore, the events are whose they were when the backup was made."""
        both = [*backup.written, *self._of_saved]
        alike = written_twins(backup.events, both) == written_twins(backup.events, backup.written)
        on_time_bar = list(written_twins(backup.events, backup.written).values())
        self._save(on_time_bar, both if alike else backup.written)

    def _save(self, on_time_bar: Sequence[Mark], others: Sequence[Mark]) -> None:
        """A press that changes nothing leaves the list alone, so that the review sees no change either."""
        if _notes_of(on_time_bar) == _notes_of(self._list.on_time_bar):
            return
        events = list(dict.fromkeys([*on_time_bar, *others]))
        taken_off = [mark for mark in events if mark not in on_time_bar]
        try:
            save_list(self._path, replace(self._list, events=events, taken_off=taken_off, saved=self._saved))
        except OutputError as error:
            self._warnings.append(notice("own_events_unsaved", error=str(error)))
