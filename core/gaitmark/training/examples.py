"""Labelled trials for training."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitmark.detectors import bonci
from gaitmark.detectors.bruening_3d import Bruening3dSettings
from gaitmark.events import Event
from gaitmark.gait.contact_type import with_contact_types
from gaitmark.gait.sequence import prefer
from gaitmark.signals.motion import Motion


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
    """Every event of the trial: the labels, and a rule's guesses between them. They teach where, never when."""
    weight: float = 1.0
    """How often it is drawn, against the others."""


def make_example(person: str, motion: Motion, reference: Sequence[Event], labels: Sequence[Event]) -> Example:
    """An example from a trial's labels, which may cover only some of its steps."""
    trial = motion.trial
    inside = [e for e in labels if e.side in motion.feet and trial.start_s <= e.time_s <= trial.end_s]
    exact = with_contact_types(inside, motion)
    rough = prefer(exact, bonci.detect(motion, Bruening3dSettings())) if exact else []
    return Example(person, motion, tuple(e for e in reference if e.side in motion.feet), tuple(exact), tuple(rough))


def with_people_balanced(examples: Sequence[Example]) -> list[Example]:
    """Examples weighted so that a person with many events counts for a little more than one with few, not for many."""
    counts: Counter[str] = Counter()
    for example in examples:
        counts[example.person] += len(example.exact)
    return [replace(each, weight=each.weight / max(1, counts[each.person]) ** 0.7) for each in examples]


def split_by_person(examples: Sequence[Example], share: float, seed: int) -> tuple[list[Example], list[Example]]:
    """Examples for fitting, and for validation those of a random share of the people."""
    people = sorted({example.person for example in examples})
    count = min(len(people) - 1, max(1, round(share * len(people)))) if share else 0
    held = set(np.random.default_rng(seed).permutation(people)[:count].tolist())
    return [e for e in examples if e.person not in held], [e for e in examples if e.person in held]
