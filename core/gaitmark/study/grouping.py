"""Each trial's person, visit and condition: as the user states them, or else as the recordings show them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count
from typing import Final

from gaitmark.containers import grouped
from gaitmark.study.copies import find_copies
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.people import Placement, by_placement, find_people
from gaitmark.study.recording import Recording, Stated

_OTHER_BELT_SHARE: Final = 0.1
_CORRECT_IT: Final = "To confirm or correct it, edit trials.csv and pass it to --trials."
_WARNINGS: Final = {
    "person": "The grouping is a guess: the files do not show for certain which trials are one person's, so those "
    f"in doubt are kept apart. {_CORRECT_IT}",
    "condition": "The grouping is a guess: the markers sit differently in some of this person's trials, as with "
    f"shoes or an orthosis, so those are taken as separate conditions. {_CORRECT_IT}",
    "mixed": "The trial table puts this trial together with others whose markers sit differently. Check that they "
    "are the same person in the same condition.",
}


@dataclass(frozen=True)
class Grouping:
    """Whose trial it is. Only trials with the same person, visit and condition share means and corrections."""

    person: str = ""
    visit: str = ""
    condition: str = ""
    flags: tuple[str, ...] = ()
    """Those that the group's means get from this trial."""
    set_aside: str = ""
    """The flag that keeps all its strides out of the means, if there is one."""
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Remarks that need no second look."""
    stated: Stated = Stated()  # noqa: RUF009
    """What the user says of the trial, and of its person on this visit."""

    @property
    def key(self) -> tuple[str, str, str]:
        """What the trials of one group have in common."""
        return self.person, self.visit, self.condition


def group_trials(measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> list[Grouping]:
    """The grouping of each trial."""
    study = _Study(measures, recordings)
    study.name_people()
    study.set_aside()
    for own in grouped(range(len(recordings)), lambda at: study.groupings[at].key[:2]).values():
        study.share_what_is_stated(own)
        study.name_conditions(own)
    return [replace(each, flags=(), warnings=()) if each.set_aside else each for each in study.groupings]


class _Study:
    """The groupings while they are being filled in."""

    def __init__(self, measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> None:
        self._measures, self._recordings = measures, recordings
        self._copies = dict(find_copies(recordings))
        self.groupings = [
            Grouping(each.stated.person or "", each.stated.visit or each.visit, stated=each.stated)
            for each in recordings
        ]

    def _change(self, at: int, **changes: object) -> None:
        self.groupings[at] = replace(self.groupings[at], **changes)  # type: ignore[arg-type]

    def _warn(self, at: int, flag: str, topic: str) -> None:
        own = self.groupings[at]
        self._change(at, flags=tuple(sorted({*own.flags, flag})), warnings=(*own.warnings, _WARNINGS[topic]))

    def name_people(self) -> None:
        recordings = self._recordings
        # Markers sit differently in standing, so a trial without gait has no say in who is who.
        walks = [at for at, each in enumerate(recordings) if each.has_gait]
        placements = find_people(
            grouped(walks, lambda at: self.groupings[at].visit).values(), self._measures, recordings
        )
        placement_of = {at: placement for placement in placements for at in placement.trials}
        for copy, original in self._copies.items():
            if copy in placement_of and original in placement_of and not self._named_apart(copy, original):
                placement_of[original].join(placement_of[copy])
        self._name_walkers(placements)
        walkers = grouped(walks, lambda at: self.groupings[at].visit)
        for at, own in enumerate(self.groupings):
            if not own.person:
                subject = self._measures[at].subject
                people = {
                    self.groupings[w].person for w in walkers.get(own.visit, ()) if self._measures[w].subject == subject
                }
                self._change(at, person=people.pop() if len(people) == 1 else "")

    def _named_apart(self, first: int, second: int) -> bool:
        names = {self._measures[at].subject.casefold() for at in (first, second)}
        return len(names - {""}) > 1

    def _name_walkers(self, placements: Sequence[Placement]) -> None:
        taken = {each.person.casefold() for each in self.groupings}
        last_number: Counter[str] = Counter()
        for own in grouped(placements, lambda each: each.person).values():
            trials = [at for placement in own for at in placement.trials]
            stated = {self.groupings[at].person for at in trials} - {""}
            if all(self.groupings[at].person for at in trials):
                continue
            if len(stated) == 1:
                (name,) = stated
            else:
                base = next(filter(None, (each.subject for each in own)), self.groupings[trials[0]].visit) or "Unnamed"
                names = ((n, base if n == 1 else f"{base} ({n})") for n in count(last_number[base] + 1))
                last_number[base], name = next((n, each) for n, each in names if each.casefold() not in taken)
                taken.add(name.casefold())
            for placement in own:
                for at in (at for at in placement.trials if not self.groupings[at].person):
                    self._change(at, person=name)
                    if placement.guessed or len(stated) > 1:
                        self._warn(at, "grouping_guessed", "person")

    def set_aside(self) -> None:
        for at, each in enumerate(self._recordings):
            marked = "the trial table" if each.stated.include is False else each.circumstances.left_out
            if marked and not each.stated.include:
                note = f"It is left out of the means, because of {marked}."
                self._change(at, set_aside="trial_left_out", notes=(note,))
        for copy, original in self._copies.items():
            own, first = self.groupings[copy], self.groupings[original]
            stated_apart = own.stated.condition and first.stated.condition not in (None, own.stated.condition)
            if own.person == first.person and not (stated_apart or own.set_aside or first.set_aside):
                note = f"It is the same recording as {self._recordings[original].name}, which is counted instead."
                self._change(copy, set_aside="duplicate_trial", notes=(note,))

    def share_what_is_stated(self, trials: Sequence[int]) -> None:
        shared = reduce(Stated.over, (self._recordings[at].stated.of_the_person for at in trials))
        dates = filter(None, (self._recordings[at].circumstances.date for at in trials))
        shared = shared.over(Stated(date=min(dates, default=None)))
        for at in trials if self.groupings[trials[0]].person else ():
            self._change(at, stated=self.groupings[at].stated.over(shared))

    def name_conditions(self, trials: Sequence[int]) -> None:
        """Name the conditions of one person's trials on one visit."""
        surfaces = dict(self._surfaces(trials))
        named = {}
        for at in trials:
            recording = self._recordings[at]
            named[at] = recording.stated.condition or ", ".join([*recording.circumstances.conditions, *surfaces[at]])
        for name, own in grouped(trials, named.__getitem__).items():
            walks = [at for at in own if self._recordings[at].has_gait]
            # Not even the user's word pools a treadmill with the floor.
            if len({bool(surfaces[at]) for at in walks}) > 1:
                named |= {at: f"{name}, treadmill" for at in walks if surfaces[at]}
        for name, own in grouped(trials, named.__getitem__).items():
            for at in own:
                self._change(at, condition=name)
            self._split_by_placement(name, own)

    def _surfaces(self, trials: Sequence[int]) -> Iterator[tuple[int, list[str]]]:
        """Nothing for the floor. On a treadmill, clearly different belt speeds are different conditions."""
        paces: list[tuple[tuple[float, ...], list[int]]] = []
        for at in sorted(trials, key=lambda at: self._recordings[at].belts_m_s):
            belts = self._recordings[at].belts_m_s
            if not belts:
                yield at, []
            elif same := [
                own for pace, own in paces if all(abs(a - b) <= _OTHER_BELT_SHARE * a for a, b in zip(pace, belts))
            ]:
                same[0].append(at)
            else:
                paces.append((belts, [at]))
        for pace, own in paces:
            shown = pace if max(pace) > (1 + _OTHER_BELT_SHARE) * min(pace) else pace[:1]
            speed = f" at {' and '.join(f'{each:.2f}' for each in shown)} m/s" if len(paces) > 1 else ""
            yield from ((at, [f"treadmill{speed}"]) for at in own)

    def _split_by_placement(self, name: str, trials: Sequence[int]) -> None:
        walks = [at for at in trials if self._recordings[at].has_gait and not self.groupings[at].set_aside]
        # They are one person's by now, whatever names and masses their files hold.
        measures = [replace(self._measures[at], subject="one", mass_kg=None) for at in walks]
        placements = by_placement(range(len(walks)), measures)
        for number, placement in enumerate(placements if len(placements) > 1 else (), start=1):
            for at in (walks[each] for each in placement):
                if self._recordings[at].stated.condition:
                    self._warn(at, "mixed_markers", "mixed")
                else:
                    self._change(at, condition=", ".join(filter(None, [name, f"marker placement {number}"])))
                    self._warn(at, "grouping_guessed", "condition")
