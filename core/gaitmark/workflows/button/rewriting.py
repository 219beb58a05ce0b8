"""Clearing the time bar and filling it again, without losing an event."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.c3d.reader import belongs_to
from gaitmark.adapters.nexus.backup import Backup, SavedTrial, save_backup, write_backup
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.risks import all_subjects_ticked, is_taken, listed, plan_tests, unlisted_marks
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import TimeBar
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.surroundings.written_events import load_written
from gaitmark.events import SAME_EVENT_S
from gaitmark.notices import notice

Tell = Callable[[str], None]
"""Shows the operator a line at once."""


class EventsAtRiskError(NexusError):
    """The time bar was not cleared, because an event might not have come back."""


class Rewriting:
    """One replacement of the events on a time bar."""

    def __init__(self, sdk: Sdk, trial: OpenTrial, bar: TimeBar, saved: SavedTrial, tell: Tell | None) -> None:
        self._sdk, self._trial, self.bar, self.saved = sdk, trial, bar, saved
        self._tell = tell or (lambda _: None)
        self._written = load_written(trial.beside(".c3d"))
        self.backup: Path | None = None
        self.warnings: list[str] = []

    def replace(self, present: Sequence[Mark], is_replaced: Callable[[Mark], bool], new: Sequence[Mark]) -> int:
        """Put `new` in the place of the events that it replaces, or stop before anything is cleared."""
        self.backup = save_backup(self._trial, present, self._written)
        try:
            with all_subjects_ticked(self._sdk, self.bar.subjects, self.warnings.append) as stuck:
                listed_now = self.bar.read()
                old = [*listed_now, *self.bar.absent(listed_now, present)]
                old += self._unlisted(old, is_replaced)
                staying = [mark for mark in old if not is_replaced(mark)]
                missing = [mark for mark in self.bar.absent(old, self.saved.marks) if not is_replaced(mark)]
                self._make_sure(old, [*staying, *self._listable(missing)], [*new, *old][0], stuck)
                try:
                    self.bar.replace(old, staying, new)
                except NexusError as error:
                    raise self._half_done(error) from error
                self._warn_of_changes(staying, listed_now)
        except NexusError as error:
            raise type(error)(" ".join([f"{self._trial.name}: {error}", *self.warnings])) from error
        return len(new)

    def restore(self, earlier: Backup) -> tuple[int, list[Mark], bool]:
        """Put back a backup. Gives how many events were written, those that were not, and whether the later went."""
        bar = self.bar
        wanted = [mark for mark in earlier.events if mark.subject in ("", *bar.subjects)]
        strangers = bar.absent(wanted, earlier.events)
        with all_subjects_ticked(self._sdk, bar.subjects, self.warnings.append) as stuck:
            old = bar.read()
            since = bar.absent([*earlier.events, *earlier.test_events], old)
            # Nexus may hold events of a subject that the trial does not have.
            keep = [*wanted, *bar.absent(bar.absent(old, strangers), strangers)]
            keep += [mark for mark in since if not standard_event(mark)]
            if not bar.absent(keep, old):
                added, refused = bar.put(wanted)
                return added, [*refused, *bar.absent(old, strangers)], True
            try:
                self.backup = save_backup(self._trial, old, self._written)
                unlisted = self._unlisted(old, lambda mark: bool(standard_event(mark)))
                keep += bar.absent(keep, unlisted)
                missing = [m for m in bar.absent([*old, *keep], self.saved.marks) if not standard_event(m)]
                at_stake = bar.absent(bar.absent(keep, old), old)
                ordinary = self._ordinary_event()
                self._make_sure([*old, *unlisted], [*at_stake, *self._listable(missing)], ordinary, stuck)
            except EventsAtRiskError as error:
                self.warnings.append(notice("later_events_stay", error=str(error)))
                added, refused = bar.put(bar.absent(old, wanted, SAME_EVENT_S))
                return added, bar.absent(bar.read(), earlier.events), False
            try:
                bar.clear()
                added, refused = bar.put(keep)
            except NexusError as error:
                raise self._half_done(error) from error
        return added, [*refused, *bar.absent(keep, strangers)], True

    def _ordinary_event(self) -> Mark:
        subject = self.bar.only_walker or next(iter(self.bar.subjects), "")
        return Mark(subject, "Left", "Foot Strike", (self._trial.region[0] - 1) / self._trial.rate_hz)

    def _listable(self, marks: Sequence[Mark]) -> list[Mark]:
        """A saved event that is not listed was deleted, or Nexus hides its like. A test event tells which."""
        return [mark for mark in marks if mark.subject in self.bar.subjects]

    def _unlisted(self, present: Sequence[Mark], is_replaced: Callable[[Mark], bool]) -> list[Mark]:
        """Saved events that Nexus may hold unseen, under the only walker's name. Any other's cannot be put back."""
        walker, file = self.bar.only_walker, self.saved.file
        unlisted = [
            replace(mark, subject=walker)
            if walker and file and belongs_to(mark.subject, walker, file, alone=True)
            else mark
            for mark in unlisted_marks(self.bar, self.saved, present)
        ]
        if homeless := [mark for mark in unlisted if mark.subject not in self.bar.subjects and not is_replaced(mark)]:
            raise self._stop(
                f"Nexus does not list these events of the saved trial: {listed(homeless, self._trial)}. If you have "
                "deleted them, save the trial and press again.",
                present,
            )
        return [mark for mark in unlisted if mark.subject in self.bar.subjects]

    def _make_sure(self, old: Sequence[Mark], at_stake: Sequence[Mark], ordinary: Mark, stuck: Sequence[str]) -> None:
        """Complete the backup, try whether Nexus takes events like those at stake, and announce the clearing."""
        assert self.backup
        before = self.bar.read()
        if hidden := [name for name in stuck if not any(mark.subject == name for mark in before)]:
            raise self._stop(
                f"Nexus may hide the events of the inactive subject {hidden[0]}. Tick it in the Subjects pane and "
                "press again.",
                before,
            )
        tests = plan_tests(self.bar, self._trial, at_stake, self.bar.owned([ordinary])[0], old, stuck)
        write_backup(self.backup, self._trial, Backup(list(old), self._written, [test.mark for test in tests]))
        for test in tests:
            if not is_taken(self.bar, test):
                said = self.bar.last_error or "it gave no reason"
                raise self._stop(
                    f"Nexus would not take back at least one of these events ({said}): "
                    f"{listed(test.stands_for, self._trial)}. If you do not need them, delete them, save the trial and "
                    "press again."
                    if test.stands_for
                    else f"Nexus takes no event at the moment ({said}). Reopen the trial and press again.",
                    before,
                )
        for warning in self.saved.warnings:
            self._tell(f"Warning: {warning}")
        self._tell(
            f"Clearing the time bar. Its {len(old)} event(s) are kept in {self.backup.name}. An unsaved event that "
            "gaitmark cannot see, such as one whose label is not in your profile, will be lost."
        )

    def _stop(self, why: str, before: Sequence[Mark]) -> EventsAtRiskError:
        """The error for a press that ends before the clearing. Its backup is only kept if a test event is left."""
        left_over = self.bar.absent(before, self.bar.read())
        state = "Nothing was changed."
        if left_over:
            state = (
                f"Nothing was cleared. Delete gaitmark's test event, {listed(left_over, self._trial)}, by hand "
                "if `gaitmark nexus restore` does not remove it."
            )
        elif self.backup:
            with suppress(OSError):
                self.backup.unlink()
            self.backup = None
        return EventsAtRiskError(
            f"{state} {why} Or delete the unwanted gait events by hand and use 'gaitmark detect events', which clears "
            "nothing."
        )

    def _half_done(self, error: NexusError) -> NexusError:
        assert self.backup
        return NexusError(
            f"{error} Check the time bar before saving: its events as they were are in {self.backup.name}, and "
            "`gaitmark nexus restore` puts them back."
        )

    def _warn_of_changes(self, staying: Sequence[Mark], listed_before: Sequence[Mark]) -> None:
        if unseen := self.bar.absent(listed_before, staying):
            self.warnings.append(notice("events_put_back", marks=listed(unseen, self._trial)))
        if moved := self.bar.absent(self.bar.read(), list(dict.fromkeys(staying))):
            self.warnings.append(notice("events_rounded", count=len(moved), marks=listed(moved, self._trial)))
