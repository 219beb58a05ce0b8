"""How well trials are grouped into people when nothing but their contents can tell.

python benchmarks/grouping.py
"""

import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.analysis.first_pass import observe
from gaitmark.analysis.visit import judge_visits
from gaitmark.calibration.patient import PlateHits
from gaitmark.signals.motion import prepare
from gaitmark.study import measures

# The folders are a best guess at who is who, and these pairs are beyond doubt one person each: the first share a
# recording sample for sample, and the second the mass and both leg lengths to seven digits.
SAME = {"vendor-samples/s05": "vendor-samples/s04", "vienna/s06": "vienna/s04"}
Lab = tuple[list[str], list[PlateHits]]


def read_lab(folder: Path) -> Lab:
    """Who each trial is by its folder, and what gaitmark sees in it once it lies, renamed, among the others."""
    people, seen = [], []
    with tempfile.TemporaryDirectory() as together:
        for number, path in enumerate(sorted(folder.rglob("*.c3d"))):
            trial = gaitmark.read_c3d(shutil.copyfile(path, Path(together, f"{number}.c3d")))
            person = f"{folder.name}/{path.parent.name}"
            people.append(SAME.get(person, person))
            seen.append(observe(trial, prepare(trial), gaitmark.Profile()).evidence)
    return people, seen


def count_pairs(labs: Sequence[Lab], tolerance_mm: float = measures.SAME_PLACEMENT_MM) -> Counter[tuple[bool, bool]]:
    """Pairs of trials by whether they are one person's, and whether they share a mean."""
    counts: Counter[tuple[bool, bool]] = Counter()
    with patch.object(measures, "SAME_PLACEMENT_MM", tolerance_mm):
        for people, seen in labs:
            found = [visit.grouping.key for visit in judge_visits(seen)]
            counts.update((a[0] == b[0], a[1] == b[1]) for a, b in combinations(zip(people, found), 2))
    return counts


def fitted_tolerance(labs: Sequence[Lab]) -> float:
    """Six tenths of the tolerance at which the first two strangers are pooled, as the shipped one was chosen."""
    return 0.6 * next(mm for mm in np.arange(1, 20, 0.25) if count_pairs(labs, mm)[False, True])


def row(name: str, counts: Counter[tuple[bool, bool]]) -> list[object]:
    own, strangers = counts[True, True] + counts[True, False], counts[False, True] + counts[False, False]
    return [
        name,
        f"{counts[False, True]} of {strangers}",
        f"{counts[True, True]} of {own} ({counts[True, True] / own:.0%})",
    ]


def in_twos(labs: Sequence[Lab]) -> list[Lab]:
    """A folder for every two people of a lab."""
    return [
        ([who for who in people if who in two], [each for who, each in zip(people, seen) if who in two])
        for people, seen in labs
        for two in combinations(sorted(set(people)), 2)
    ]


def with_name(lab: Lab, name: str) -> Lab:
    """The same trials, with no mass or leg length and all under one name."""
    return lab[0], [
        replace(each, wearer=replace(each.wearer, subject=name, mass_kg=None, legs_m=())) for each in lab[1]
    ]


if __name__ == "__main__":
    labs = [
        read_lab(folder)
        for name in ("walks", "more-walks")
        for folder in sorted((DATA / name).glob("*/"))
        if folder.is_dir()
    ]
    held_out = sum((count_pairs([lab], fitted_tolerance([o for o in labs if o is not lab])) for lab in labs), Counter())
    rows = [
        row("Each lab, with the tolerance chosen on the other labs", held_out),
        row("The shipped tolerance, which was chosen on these labs", count_pairs(labs)),
        row(
            "The same, with every file named after its marker set", count_pairs([with_name(lab, "PiG") for lab in labs])
        ),
        row("Every two people of a lab alone in a folder", count_pairs(in_twos(labs))),
        row("The same, without body mass", count_pairs(in_twos([with_name(lab, "") for lab in labs]))),
        row("The same, both under one person's name", count_pairs(in_twos([with_name(lab, "Anna") for lab in labs]))),
    ]
    publish(
        "grouping",
        table(["Test", "Pairs of strangers pooled", "Pairs of one person kept together"], rows),
    )
