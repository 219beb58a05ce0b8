"""Labelled trials for training."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.detectors import bonci
from gaitmark.detectors.bruening_3d import Bruening3dSettings
from gaitmark.events import Event, select
from gaitmark.gait.contact_type import with_contact_types
from gaitmark.gait.sequence import nearest, prefer
from gaitmark.signals.motion import Motion

_APPROXIMATE_S: Final = 0.06
"""An approximate event further than this from the markers' is of a plate that lags, and is not used."""
_ENOUGH_EVENTS: Final = 16
"""A person's further events add no weight."""


@dataclass(frozen=True, eq=False)
class Example:
    """A trial's markers and what is known of its events."""

    person: str
    motion: Motion
    reference: tuple[Event, ...]
    """The events to score against: from clean plate contacts, a table or the file itself."""
    exact: tuple[Event, ...]
    """The labels to learn from: those, and any others as exact."""
    rough: tuple[Event, ...]
    """Every event of the trial: the labels, and a rule's guesses between them. The guesses train only the phase."""
    weight: float = 1.0
    """How often it is drawn, against the others."""
    lab: str = ""
    """Where it was recorded, if the examples come from several labs."""


def make_example(
    person: str, motion: Motion, reference: Sequence[Event], labels: Sequence[Event], approximate: Sequence[Event] = ()
) -> Example:
    """An example from a trial's labels, which may cover only some of its steps.

    Events that are only `approximate`, such as those of low-passed forces, train the phase but not the timing.
    """
    trial = motion.trial
    inside, near = (
        [e for e in events if e.side in motion.feet and trial.start_s <= e.time_s <= trial.end_s]
        for events in (labels, approximate)
    )
    exact = with_contact_types(inside, motion)
    guesses = bonci.detect(motion, Bruening3dSettings()) if exact or near else []
    near = [e for e in near if nearest(select(guesses, e.side, e.kind), e.time_s, _APPROXIMATE_S)]
    rough = prefer(prefer(exact, near), guesses) if exact or near else []
    return Example(person, motion, tuple(e for e in reference if e.side in motion.feet), tuple(exact), tuple(rough))


def with_people_balanced(examples: Sequence[Example]) -> list[Example]:
    """Examples weighted so that a person with many events counts for a little more than one with few, not for many."""
    counts: Counter[str] = Counter()
    for example in examples:
        counts[example.person] += len(example.exact)
    return [replace(each, weight=each.weight / max(1, counts[each.person]) ** 0.7) for each in examples]


def lab_names(examples: Sequence[Example]) -> list[str]:
    """The labs in order. A lab's place in this list is its number."""
    return sorted({example.lab for example in examples})


def people_per_lab(examples: Sequence[Example]) -> Counter[str]:
    """How many people each lab contributes."""
    return Counter(lab for lab, _ in {(example.lab, example.person) for example in examples})


def with_labs_balanced(examples: Sequence[Example]) -> list[Example]:
    """Examples weighted so that a lab counts by the square root of its people, and no one person dominates it.

    The weight is that of each of an example's events.
    """
    people = people_per_lab(examples)
    counts: Counter[tuple[str, str]] = Counter()
    for example in examples:
        counts[example.lab, example.person] += len(example.exact or example.rough)
    balanced = []
    for each in examples:
        count = max(1, counts[each.lab, each.person])
        share = (min(count, _ENOUGH_EVENTS) / people[each.lab]) ** 0.5
        balanced.append(replace(each, weight=each.weight * share / count))
    return balanced


def split_by_person(examples: Sequence[Example], share: float, seed: int) -> tuple[list[Example], list[Example]]:
    """Examples for fitting, and for validation those of a random share of the people."""
    people = sorted({example.person for example in examples})
    count = min(len(people) - 1, max(1, round(share * len(people)))) if share else 0
    held = set(np.random.default_rng(seed).permutation(people)[:count].tolist())
    return [e for e in examples if e.person not in held], [e for e in examples if e.person in held]
