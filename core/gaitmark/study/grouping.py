"""Each trial's person, visit and condition: as the user states them, or else as the recordings show them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from pathlib import PurePath
from typing import Final

from gaitmark.containers import grouped
from gaitmark.notices import Notice, notice
from gaitmark.study.copies import find_copies, is_filtered
from gaitmark.study.gait_outline import would_change_a_mean
from gaitmark.study.keys import ConditionKey
from gaitmark.study.measures import BodyMeasures, is_one_body
from gaitmark.study.namesakes import names_apart
from gaitmark.study.people import Placement, by_feet, find_people
from gaitmark.study.recording import Recording, Stated
from gaitmark.study.visit_details import VisitDetails
from gaitmark.study.words import groups_by_word, is_a_persons_name, name_by_folder, plain_condition

_OTHER_BELT_SHARE: Final = 0.1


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
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    """Remarks that need no second look."""
    stated: Stated = Stated()  # noqa: RUF009
    """What the user says of the trial, and of its person on this visit."""
    details: Stated | None = None
    """Those of its visit, from the user or else from the files. They are the same for all of a visit's trials."""
    pooled_as: str | None = None
    """If the placing of the markers has parted its condition, the name of the whole."""

    @property
    def key(self) -> ConditionKey:
        """What the trials of one group have in common."""
        return ConditionKey(self.person, self.visit, self.condition)


def group_trials(measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> list[Grouping]:
    """The grouping of each trial."""
    study = _Study(measures, recordings)
    study.name_people()
    study.set_aside()
    for own in grouped(range(len(recordings)), lambda at: study.groupings[at].key.visit_key).values():
        study.give_details(own)
        study.name_conditions(own)
    study.part_namesakes()
    return [replace(each, flags=(), warnings=()) if each.set_aside else each for each in study.groupings]


def _with_own_name(measures: BodyMeasures, recording: Recording) -> BodyMeasures:
    """Measures under the person's name and number, and never under a marker set's name."""
    name = measures.subject if is_a_persons_name(measures.subject) else ""
    number = recording.circumstances.patient_number
    return replace(measures, subject=name if number in name else f"{name} {number}".strip())


def _with_names_of_visits(measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> list[Recording]:
    """Recordings, of which those that came after a name was typed for their visit have that name too."""
    named = list(recordings)
    for folder in grouped(range(len(recordings)), lambda at: recordings[at].visit).values():
        fields = [name for name in ("person", "visit") if any(getattr(recordings[at].of_visit, name) for at in folder)]
        if all(getattr(recordings[at].typed, name) for at in folder for name in fields):
            continue
        placements = find_people([[at for at in folder if recordings[at].has_gait] or folder], measures, recordings)
        people = [
            [at for placement in own for at in placement.trials]
            for own in grouped(placements, lambda each: each.person).values()
        ]
        for own, name in product(people, fields):
            typed = Counter(filter(None, (getattr(recordings[at].of_visit, name) for at in own)))
            subjects = {"", *(measures[at].subject.casefold() for at in own)}
            trials = [at for at in folder if measures[at].subject.casefold() in subjects] if len(people) == 1 else own
            for at in (at for at in trials if typed and not getattr(recordings[at].typed, name)):
                named[at] = replace(named[at], stated=replace(named[at].stated, **{name: typed.most_common(1)[0][0]}))
    return named


def _why_left_out(recording: Recording) -> Notice | None:
    """The user's word goes before any mark."""
    if recording.stated.include is not None:
        what = "the trial table" if recording.typed.include is None else "the reviewer's choice"
        return None if recording.stated.include else notice("trial_left_out", what=what)
    place, name = recording.circumstances.left_out, recording.circumstances.left_out_by
    if place == "folder":
        return notice("folder_left_out", folder=name)
    in_words = {"notes": "its notes", "file_name": "its file name", "recording": f"its mark in {name}"}
    return notice("trial_left_out", what=in_words.get(place, place)) if place else None


class _Study:
    """The groupings while they are being filled in."""

    def __init__(self, measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> None:
        self._measures = list(map(_with_own_name, measures, recordings))
        self._recordings = recordings = _with_names_of_visits(self._measures, recordings)
        self._saved_as = list(find_copies(recordings))
        self._copies = {copy: best for best, *copies in self._saved_as for copy in copies}
        self.groupings = [
            Grouping(each.stated.person or "", each.stated.visit or each.visit, stated=each.stated)
            for each in recordings
        ]

    def _change(self, at: int, **changes: object) -> None:
        self.groupings[at] = replace(self.groupings[at], **changes)  # type: ignore[arg-type]

    def _warn(self, at: int, flag: str, said: Notice) -> None:
        own = self.groupings[at]
        self._change(at, flags=tuple(sorted({*own.flags, flag})), warnings=(*own.warnings, said))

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
                theirs = {
                    self.groupings[w].person: self.groupings[w]
                    for w in walkers.get(own.visit, ())
                    if not subject or self._measures[w].subject.casefold() in ("", subject.casefold())
                }
                people = list(theirs.values())
                if len(people) == 1:
                    self._change(at, person=people[0].person)

    def _named_apart(self, first: int, second: int) -> bool:
        names = {self._measures[at].subject.casefold() for at in (first, second)}
        return len(names - {""}) > 1

    def _name_walkers(self, placements: Sequence[Placement]) -> None:
        """Names follow from a person's own recordings and folder, so that no other trial of the run renames them."""
        by_folder = self._names_by_folder()
        taken: set[str] = set()
        last_number: Counter[str] = Counter()
        for own in grouped(placements, lambda each: each.person).values():
            subject = next(filter(None, (each.subject for each in own)), "")
            base = subject or by_folder[own[0].trials[0]] or "Unnamed"
            names = ((n, base if n == 1 else f"{base} ({n})") for n in count(last_number[base] + 1))
            last_number[base], name = next((n, each) for n, each in names if each.casefold() not in taken)
            taken.add(name.casefold())
            for placement in own:
                code = "people_guessed" if placement.guessed else "visits_not_joined"
                for at in (at for at in placement.trials if not self.groupings[at].person):
                    self._change(at, person=name)
                    if placement.guessed or placement.namesake:
                        self._warn(at, "grouping_guessed", notice(code, trials=len(placement.trials)))

    def _names_by_folder(self) -> list[str]:
        """For each trial. Only two folders that would give the same name need the run to tell them apart."""
        recordings = self._recordings
        names = [name_by_folder(each.circumstances.visit_folder) if each.visit else "" for each in recordings]
        visits = grouped(zip(names, recordings), lambda each: each[0].casefold())
        shared = {name for name, own in visits.items() if len({each.visit for _, each in own}) > 1}
        return [
            name if name and name.casefold() not in shared else own.visit or grouping.visit
            for name, own, grouping in zip(names, recordings, self.groupings)
        ]

    def set_aside(self) -> None:
        for at, each in enumerate(self._recordings):
            if each.has_foreign_rows:
                self._change(at, warnings=(*self.groupings[at].warnings, notice("row_of_other_recording")))
            if note := _why_left_out(each):
                self._change(at, set_aside="trial_left_out", notes=(note,))
        for files in self._saved_as:
            for own in grouped(files, lambda at: self.groupings[at].person).values():
                self._count_once(own)

    def _count_once(self, files: Sequence[int]) -> None:
        """Of one recording's files the best is counted. If that is left out, so are the rest, unless they say yes."""
        best = self._recordings[files[0]]
        for at in files[1:] if self.groupings[files[0]].set_aside else ():
            if not (self.groupings[at].set_aside or self._recordings[at].stated.include):
                self._change(at, set_aside="trial_left_out", notes=(notice("copy_left_out", file=best.name),))
        counted = [at for at in files if not self.groupings[at].set_aside]
        for at in counted[1:]:
            own, first = self._recordings[at], self._recordings[counted[0]]
            if not own.stated.condition or first.stated.condition in (None, own.stated.condition):
                if is_filtered(own, first):
                    note = notice("twin_trial", what="filtered", file=first.name)
                elif is_filtered(first, own):
                    note = notice("twin_trial", what="unfiltered", file=first.name)
                else:
                    note = notice("duplicate_trial", file=first.name)
                self._change(at, set_aside="duplicate_trial", notes=(note,))

    def give_details(self, trials: Sequence[int]) -> None:
        """Give one person's trials on one visit its details. Trials that are nobody's share none."""
        if not self.groupings[trials[0]].person:
            return
        counted = [self._recordings[at] for at in trials if not self.groupings[at].set_aside]
        set_aside = [self._recordings[at] for at in trials if self.groupings[at].set_aside]
        details = VisitDetails(counted, set_aside)
        for at in trials:
            warnings = (*self.groupings[at].warnings, *details.notices)
            self._change(at, stated=details.stated_for(self._recordings[at]), details=details.values, warnings=warnings)

    def part_namesakes(self) -> None:
        """Patients of one name whose numbers or dates of birth differ are told apart by those."""
        names = names_apart({each.key.visit_key: each.details for each in self.groupings if each.details})
        for at, each in enumerate(self.groupings):
            if name := names.get(each.key.visit_key):
                self._change(at, person=name)

    def name_conditions(self, trials: Sequence[int]) -> None:
        """Name the conditions of one person's trials on one visit."""
        surfaces = dict(self._surfaces(trials))
        words = self._words(trials)
        named = {at: self._recordings[at].stated.condition or ", ".join([*words[at], *surfaces[at]]) for at in trials}
        spellings: dict[str, str] = {}
        named = {at: spellings.setdefault(plain_condition(name), name) for at, name in named.items()}
        for name, own in grouped(trials, named.__getitem__).items():
            walks = [at for at in own if self._recordings[at].has_gait]
            # Not even the user's word pools a treadmill with the floor.
            if len({bool(surfaces[at]) for at in walks}) > 1:
                named |= {at: f"{name}, treadmill" for at in walks if surfaces[at]}
        for name, own in grouped(trials, named.__getitem__).items():
            for at in own:
                self._change(at, condition=name)
            self._split_by_placement(name, own)

    def _words(self, trials: Sequence[int]) -> dict[int, tuple[str, ...]]:
        """Each trial's known conditions, and the words by which the file names of the walks form groups."""
        known = self._with_columns_that_differ(trials)
        walks = [at for at in trials if self._recordings[at].has_gait and at not in self._copies]

        def parting(own: Sequence[int]) -> dict[int, tuple[str, ...]]:
            return dict(zip(own, groups_by_word([self._recordings[at].circumstances.name_words for at in own])))

        words: dict[int, tuple[str, ...]] = {}
        among_all = parting(walks)
        numbered = all(any(map(str.isdigit, PurePath(self._recordings[at].name).stem)) for at in walks)
        # Unnumbered files that all have different names are just named, and form no groups.
        if numbered or len(set(among_all.values())) < len(walks):
            for conditions, own in grouped(walks, known.__getitem__).items():
                words |= {
                    at: within or (() if conditions else among_all[at][:1]) for at, within in parting(own).items()
                }
        return {at: (*known[at], *words.get(self._copies.get(at, at), ())) for at in trials}

    def _with_columns_that_differ(self, trials: Sequence[int]) -> dict[int, tuple[str, ...]]:
        """Each trial's known conditions, and the value of each column that parts the walks further."""
        known = {at: self._recordings[at].circumstances.conditions for at in trials}
        columns = {at: dict(self._recordings[at].circumstances.columns) for at in trials}
        for name in sorted(
            {name for own in columns.values() for name in own}, key=lambda each: (each.casefold().endswith("id"), each)
        ):
            for own in grouped(trials, known.__getitem__).values():
                walks = (at for at in own if self._recordings[at].has_gait)
                values = {columns[at].get(name, "").casefold() for at in walks}
                # A condition's number that was not typed is no other condition.
                if len(values - {""} if name.casefold().endswith("id") else values) > 1:
                    known |= {at: (*known[at], columns[at][name]) for at in own if name in columns[at]}
        return known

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

    def _worth_parting(self, placements: Sequence[list[int]]) -> list[list[int]]:
        """Skin and shoes move over an hour. One person's placements are pooled unless that would change a mean."""
        kept: list[list[int]] = []
        for added in sorted(placements, key=len, reverse=True):
            main = next((each for each in kept if self._can_be_pooled(each, added)), None)
            if main is None:
                kept.append(list(added))
            else:
                main += added
                for at in added:
                    self._change(at, notes=(*self.groupings[at].notes, notice("markers_shifted")))
        return sorted(map(sorted, kept))

    def _can_be_pooled(self, main: Sequence[int], added: Sequence[int]) -> bool:
        if any(self._recordings[at].keeps_placements_apart for at in (*main, *added)):
            return False
        if not is_one_body([self._measures[at] for at in main], [self._measures[at] for at in added]):
            return False
        return not would_change_a_mean(*([self._recordings[at].outline for at in own] for own in (main, added)))

    def _split_by_placement(self, name: str, trials: Sequence[int]) -> None:
        walks = [at for at in trials if self._recordings[at].has_gait and not self.groupings[at].set_aside]
        placements = self._worth_parting(by_feet(walks, self._measures, self._recordings))
        sizes = [len(each) for each in placements]
        moved = notice("markers_moved", sizes, trials=" and ".join(map(str, sizes)))
        for number, placement in enumerate(placements if len(placements) > 1 else (), start=1):
            for at in placement:
                if self._recordings[at].stated.condition:
                    self._warn(at, "mixed_markers", notice("mixed_markers"))
                else:
                    self._change(
                        at, condition=", ".join(filter(None, [name, f"marker placement {number}"])), pooled_as=name
                    )
                    self._warn(at, "grouping_guessed", moved)
