"""Finding out, before the time bar is cleared, whether Nexus would take back every event.

The only way to learn whether Nexus takes an event is to create one like it, and no call deletes a single event. So
one test event carries every kind of doubt at once. If Nexus refuses it, nothing has changed. If Nexus takes it, the
clearing removes it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count, zip_longest
from typing import Final

from gaitmark.adapters.nexus.backup import SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.reader import active_subjects
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import NEXUS_CONTEXTS, NEXUS_LABELS, TRIES, TimeBar, absent_from, on_whole_frame
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.containers import first_few, grouped
from gaitmark.events import SAME_EVENT_S, nearest_frame
from gaitmark.notices import notice

_MAX_LISTED: Final = 6


@dataclass(frozen=True)
class Probe:
    """An event to create on trial, and the events that are safe if Nexus takes it."""

    mark: Mark
    stands_for: list[Mark]


def listed(marks: Sequence[Mark], trial: OpenTrial, at_most: int = _MAX_LISTED) -> str:
    """Events as the operator finds them on the time bar."""
    names = [
        f"{mark.context} '{mark.label}' of {mark.subject or 'no subject'} at frame "
        f"{nearest_frame(mark.time_s, trial.rate_hz)}"
        for mark in marks
    ]
    return first_few(names, at_most)


def unlisted_marks(bar: TimeBar, saved: SavedTrial, present: Sequence[Mark]) -> list[Mark]:
    """Saved events that Nexus may hold without listing them, because their subject is none of the trial's."""
    listable = {*bar.subjects, *(mark.subject for mark in present)}
    orphans = [mark for mark in saved.marks if mark.subject not in listable]
    there = [replace(mark, subject="") for mark in present]

    def without_twin(within_s: float) -> list[Mark]:
        return [mark for mark in orphans if absent_from(there, [replace(mark, subject="")], within_s)]

    # If Nexus gave most of them to a subject when it loaded the trial, the operator has deleted the others.
    if 2 * len(without_twin(bar.within_a_frame_s)) < len(orphans):
        return []
    return without_twin(SAME_EVENT_S)


@contextmanager
def all_subjects_ticked(sdk: Sdk, subjects: Sequence[str], warn: Callable[[str], None]) -> Iterator[list[str]]:
    """Nexus may hide an inactive subject's events, so all are active for a moment. Gives those that stay inactive."""

    def set_active(name: str, state: bool) -> bool:
        for _ in range(TRIES):
            with suppress(NexusError):
                sdk.attempt("SetSubjectActive", name, state)
                if (name in active_subjects(sdk)) == state:
                    return True
        return False

    active = active_subjects(sdk)
    inactive, stuck = [name for name in subjects if name not in active], []
    try:
        stuck = [name for name in inactive if not set_active(name, True)]
        yield stuck
    finally:
        for name in inactive:
            if name not in stuck and not set_active(name, False):
                warn(notice("subject_ticked", subject=name))


def plan_tests(
    bar: TimeBar, trial: OpenTrial, marks: Sequence[Mark], ordinary: Mark, present: Sequence[Mark], stuck: Sequence[str]
) -> list[Probe]:
    """The events to try, so that each doubt about `marks` is in one. With no doubt, it is one like `ordinary`."""
    first, last = trial.loaded
    served = {mark.subject for mark in (ordinary, *present) if mark.subject in bar.subjects} - set(stuck)

    def side_of_range(mark: Mark) -> int:
        frame = int(mark.time_s * trial.rate_hz + 1e-3 + 1)
        return (frame > last) - (frame < first)

    def has_odd_subject(mark: Mark) -> bool:
        owner = mark.subject or bar.only_walker
        return owner not in served or (mark in bar.unreadable and bool(mark.subject))

    # 'Event' comes last, since Nexus is likeliest to take it.
    by_label = sorted((m for m in marks if m.label not in NEXUS_LABELS), key=lambda mark: mark.label == "Event")
    kinds = (
        grouped(filter(has_odd_subject, marks), lambda mark: mark.subject).values(),
        grouped((m for m in marks if m.context not in NEXUS_CONTEXTS), lambda mark: mark.context).values(),
        grouped(by_label, lambda mark: mark.label).values(),
        grouped(filter(side_of_range, sorted(marks, key=lambda mark: mark.time_s)), side_of_range).values(),
    )
    tests: list[Probe] = []
    none: list[Mark] = []
    for subjects, contexts, labels, outside in list(zip_longest(*kinds, fillvalue=none)) or [(none,) * 4]:
        away = side_of_range(outside[0]) if outside else 0
        mark = Mark(
            (subjects or [ordinary])[0].subject,
            (contexts or labels or outside or subjects or [ordinary])[0].context,
            (labels or outside or subjects or [ordinary])[0].label,
            (outside or [ordinary])[-1 if away > 0 else 0].time_s,
        )
        taken = bar.owned([*present, *(test.mark for test in tests)])
        free = next(m for m in _like(mark, trial, away) if absent_from(taken, [m], 2 * bar.within_a_frame_s))
        tests.append(Probe(free, list(dict.fromkeys([*subjects, *contexts, *labels, *outside]))))
    return tests


def _like(mark: Mark, trial: OpenTrial, away: int) -> Iterator[Mark]:
    """Events that Nexus would judge as it does this one. It may ignore a duplicate, so one of them must be new."""
    towards_middle = 1 if mark.time_s * trial.rate_hz < sum(trial.loaded) / 2 else -1
    if away:
        contexts = NEXUS_CONTEXTS if mark.context in NEXUS_CONTEXTS else ()
        yield from (replace(mark, context=context) for context in (mark.context, *contexts))
    start_s = on_whole_frame(mark.time_s, trial.rate_hz)
    for frames in count(1):
        yield replace(mark, time_s=start_s + frames * (away or towards_middle) / trial.rate_hz)


def is_taken(bar: TimeBar, test: Probe) -> bool:
    """Create a test event. A silent failure is not tried again, since Nexus may hold the event without listing it."""
    for _ in range(TRIES):
        if not bar.put([test.mark], tries=1)[1]:
            return True
        if not bar.last_error:
            break
    return False
