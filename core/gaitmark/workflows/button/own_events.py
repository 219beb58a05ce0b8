"""Keeping the list of gaitmark's own events true to the time bar, so that they are never taken for the operator's."""

from collections.abc import Sequence
from dataclasses import replace

from gaitmark.adapters.nexus.backup import Backup, SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.time_bar import SAME_TIME_S, TimeBar, pair_up
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.points.origin import time_in
from gaitmark.adapters.surroundings.written_events import load_written, save_written, written_twins
from gaitmark.errors import OutputError
from gaitmark.notices import notice


class OwnEvents:
    """The list beside one trial."""

    def __init__(self, trial: OpenTrial, saved: SavedTrial, warnings: list[str]) -> None:
        self._path, self._warnings = trial.beside(".c3d"), warnings
        self._earlier = load_written(self._path)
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

    def note(self, bar: TimeBar, new: Sequence[Mark], landed: Sequence[Mark], staying: Sequence[Mark]) -> None:
        """List those of the new events that have landed on the time bar, with the times at which they read back."""
        pairs = pair_up(bar.owned(landed), [mark for mark in new if mark.note], bar.within_a_frame_s)
        entries = [replace(mark, time_s=twin.time_s) for mark, twin in pairs if twin]
        if entries:
            self._save([*entries, *written_twins(staying, self._earlier).values(), *self._of_saved])

    def go_back_to(self, backup: Backup) -> None:
        """After a restore, the events are whose they were when the backup was made."""
        both = [*backup.written, *self._of_saved]
        alike = written_twins(backup.events, both) == written_twins(backup.events, backup.written)
        self._save(both if alike else backup.written)

    def _save(self, entries: Sequence[Mark]) -> None:
        entries = list(dict.fromkeys(entries))
        if {(mark, mark.note) for mark in entries} != {(mark, mark.note) for mark in self._earlier}:
            try:
                save_written(self._path, entries)
            except OutputError as error:
                self._warnings.append(notice("own_events_unsaved", error=str(error)))
