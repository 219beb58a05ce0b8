"""Which trials are one person's. A folder is one person's visit unless its names or builds say otherwise.

Among several people, and between visits, trials are joined on evidence only.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.study.clustering import average_linkage
from gaitmark.study.measures import (
    BodyMeasures,
    foot_mismatches,
    mean_row,
    mismatches,
    other_size,
    same_build,
    same_pelvis,
)
from gaitmark.study.recording import Recording
from gaitmark.trial import Floats

_MAX_COMPARED: Final = 1500
"""A larger folder is compared in parts, which can keep trials apart but never joins wrong ones."""
_MAX_PLACEMENTS_OF_A_NAME: Final = 100


@dataclass(eq=False)
class Placement:
    """Trials of one visit that are one person's. Among several people, those in which the markers were not touched."""

    trials: list[int]
    measures: list[BodyMeasures]
    recordings: list[Recording]
    guessed: bool = False
    """Whether it was unclear if another placement of its visit is the same person's."""
    namesake: bool = False
    """Whether another visit has the same name, and was not joined to it."""
    same_as: "Placement | None" = field(default=None, repr=False)

    @property
    def person(self) -> "Placement":
        """The one placement that stands for all of this person's."""
        found = self
        while found.same_as:
            found = found.same_as
        return found

    @property
    def identity(self) -> str:
        """What its files say of the person; a name goes before a mass."""
        return min(self.measures, key=lambda each: (not each.subject, not each.identity)).identity

    @property
    def subject(self) -> str:
        """The name in its files, if any."""
        return next((each.subject for each in self.measures if each.subject), "")

    @property
    def conditions(self) -> set[tuple[str, ...]]:
        """The conditions that its trials are named with."""
        return {each.circumstances.conditions for each in self.recordings}

    def join(self, another: "Placement") -> None:
        """Note that both are one person's."""
        if another.person is not self.person:
            another.person.same_as = self.person


def by_placement(
    trials: Sequence[int], measures: Sequence[BodyMeasures], *, trust_names: bool = True
) -> list[list[int]]:
    """Some trials of one visit, split wherever any markers sit differently. Their order does not matter."""
    return _clustered(trials, measures, lambda part: mismatches([measures[at] for at in part], trust_names=trust_names))


def by_feet(
    trials: Sequence[int], measures: Sequence[BodyMeasures], recordings: Sequence[Recording]
) -> list[list[int]]:
    """One person's trials, split wherever the foot markers sit differently."""
    return _clustered(
        trials,
        measures,
        lambda part: foot_mismatches([measures[at] for at in part], [recordings[at].movement for at in part]),
    )


def _clustered(
    trials: Sequence[int], measures: Sequence[BodyMeasures], apart: Callable[[list[int]], Floats]
) -> list[list[int]]:
    if len(trials) == 1:
        return [list(trials)]
    ordered = sorted(trials, key=lambda at: (measures[at].identity, measures[at].foot_m[0] or 0.0, at))
    groups: list[list[int]] = []
    for first in range(0, len(ordered), _MAX_COMPARED):
        part = ordered[first : first + _MAX_COMPARED]
        labels = average_linkage(apart(part), 1.0)
        groups += grouped(part, dict(zip(part, labels)).__getitem__).values()
    return sorted(sorted(group) for group in groups)


def _is_one_person(trials: Sequence[int], measures: Sequence[BodyMeasures], recordings: Sequence[Recording]) -> bool:
    """Whether a folder gives one name or none, and no bodies that clearly differ in build."""
    if len({measures[at].subject.casefold() for at in trials} - {""}) > 1:
        return False
    groups = [[measures[at] for at in own] for own in by_feet(trials, measures, recordings)]
    if len(groups) > _MAX_PLACEMENTS_OF_A_NAME:
        return False
    rows = np.array([mean_row(own) for own in groups])
    differ = ~same_build(rows)
    # A single trial that alone is out of line with several others is an odd trial.
    odd = [
        at
        for at, own in enumerate(groups)
        if len(own) == 1 and len(trials) > 2 and 2 * differ[at].sum() == differ.sum()
    ]
    return not other_size(rows, [own[0].mass_kg for own in groups]).any() and (not differ.any() or bool(odd))


def find_people(
    visits: Iterable[Sequence[int]], measures: Sequence[BodyMeasures], recordings: Sequence[Recording]
) -> list[Placement]:
    """Each visit's placements, joined where they are one person's."""

    def placements_of(trials: Sequence[int], *, trust_names: bool = True, whole: bool = False) -> list[Placement]:
        return [
            Placement(own, [measures[at] for at in own], [recordings[at] for at in own])
            for own in ([list(trials)] if whole else by_placement(trials, measures, trust_names=trust_names))
        ]

    by_visit = [placements_of(trials, whole=_is_one_person(trials, measures, recordings)) for trials in visits]
    by_identity = grouped((each for visit in by_visit for each in visit), lambda each: each.identity)
    # A name that different bodies go by is a marker set's or a template's, and says nothing.
    shared = {identity for identity, own in by_identity.items() if identity and not _could_be_one(own)}
    for visit in by_visit:
        if len(visit) > 1 and any(each.identity in shared for each in visit):
            visit[:] = placements_of([at for each in visit for at in each.trials], trust_names=False)
        for identity, own in grouped(visit, lambda each: each.identity).items():
            _join_within_visit(own, "" if identity in shared else identity)
        several = len({each.person for each in visit}) > 1
        for each in visit:
            each.guessed |= several and (not each.subject or each.identity in shared)
    placements = [each for visit in by_visit for each in visit]
    for identity, own in grouped(placements, lambda each: each.identity).items():
        if identity:
            _join_across_visits(own, shared=identity in shared)
    return placements


def _rows(placements: Sequence[Placement]) -> Floats:
    return np.array([mean_row(each.measures) for each in placements])


def _could_be_one(placements: Sequence[Placement]) -> bool:
    if len(placements) == 1:
        return True
    return len(placements) <= _MAX_PLACEMENTS_OF_A_NAME and bool(same_build(_rows(placements)).all())


def _join_within_visit(placements: Sequence[Placement], identity: str) -> None:
    """Shoes and orthoses move the foot markers. That it is still one person takes two signs of three: the same
    name, untouched pelvis markers, and words that name different conditions."""
    if len(placements) < 2:
        return
    signs = np.zeros(0)
    if len(placements) <= _MAX_PLACEMENTS_OF_A_NAME and _could_be_one(placements):
        pelvis = same_pelvis(_rows(placements))
        signs = np.array(
            [
                bool(identity) + int(pelvis[a, b]) + placements[a].conditions.isdisjoint(placements[b].conditions)
                for a, b in combinations(range(len(placements)), 2)
            ]
        )
    # Unless all of them fit, the folder holds several people, among whom a pelvis can agree by chance.
    one_person = len(signs) and signs.min() >= 2
    for each in placements:
        each.guessed = not one_person
        if one_person:
            placements[0].join(each)


def _join_across_visits(placements: Sequence[Placement], *, shared: bool) -> None:
    """Markers are put on afresh at each visit, so the same name also needs the same patient's folder."""
    for folder, own in grouped(placements, _patient_folder).items():
        if folder and not any(each.guessed for each in own) and _could_be_one(own):
            for each in own[1:]:
                own[0].join(each)
    if shared or len({each.person for each in placements}) == 1:
        return
    for first, second in combinations(placements, 2):
        if first.person is not second.person and first.measures[0].matches(second.measures[0]):
            first.join(second)
    if len({each.person for each in placements}) > 1:
        for each in placements:
            each.namesake = True


def _patient_folder(placement: Placement) -> str:
    circumstances = placement.recordings[0].circumstances
    return circumstances.patient_number or circumstances.patient_folder
