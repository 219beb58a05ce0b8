"""Finding the feet by their motion: real trials with their labels replaced by shuffled numbers.

python benchmarks/unlabelled.py
"""

import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.points.assemble import stated_scale
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.matching import match
from gaitmark.events import KINDS, SIDES, Event, Kind, other
from gaitmark.signals.geometry import median_distance
from gaitmark.trial import PELVIS_ROLES, Floats, Trial

SETS = ("walks", "more-walks", "runs")
# The rules and their thresholds were chosen without the tracks of these labs.
HELD_OUT = ("boers", "groningen", "msk-examples", "rehazenter", "sofamehack", "vienna")


@dataclass(frozen=True, eq=False)
class Original:
    """A trial as its labels give it, with its reference."""

    collection: str
    path: Path
    trial: Trial
    events: Sequence[Event]
    reference: Sequence[Event]

    @property
    def held_out(self) -> bool:
        return self.path.relative_to(DATA).parts[1] in HELD_OUT


@dataclass(frozen=True)
class Outcome:
    """What became of one trial without its labels."""

    original: Original
    gave_events: bool = False
    exchanged: bool = False
    derived: bool = False
    errors_ms: Sequence[tuple[Kind, float, float]] = ()
    """For each reference event that is found both ways: its kind, and the error with labels and without."""
    lost: int = 0


def originals() -> Iterator[Original]:
    for collection in SETS:
        for name, rows in read_reference(DATA / collection / "reference.csv").items():
            trial = gaitmark.read_c3d(DATA / collection / name)
            yield Original(collection, DATA / collection / name, trial, gaitmark.detect(trial), [r.event for r in rows])


def every_point(original: Original) -> list[Floats]:
    """All of a file's points in millimetres, with its model outputs and its own axes."""
    file = C3dFile.open(original.path)
    scale = 1000 * (stated_scale(file.text("POINT:UNITS")) or 0.001)
    return [scale * file.point(index) for index in range(file.point_count)]


def ankle_and_toe(original: Original) -> list[Floats]:
    wanted = [f"{side}_{part}" for side in SIDES for part in ("ankle", "toe")]
    markers = original.trial.markers
    if not markers.keys() >= set(wanted):
        return []
    return [1000 * markers[role] for role in (*wanted, *PELVIS_ROLES) if role in markers]


def without_labels(original: Original, tracks: Sequence[Floats], folder: Path) -> Outcome:
    order = np.random.default_rng(zlib.crc32(original.path.relative_to(DATA).as_posix().encode())).permutation(
        len(tracks)
    )
    bare = replace(original.trial, plates=(), events=(), subject="", leg_length_m={})
    create_c3d(folder / "a.c3d", bare, {str(number): tracks[at] for number, at in enumerate(order, start=1)})
    try:
        trial = gaitmark.read_c3d(folder / "a.c3d")
        events = gaitmark.detect(trial)
    except gaitmark.GaitmarkError as error:
        print(f"{original.path.relative_to(DATA)}: {str(error).partition('either: ')[2].partition('.')[0] or error}")
        return Outcome(original)
    labelled, unlabelled = (match(found, original.reference)[0] for found in (original.events, events))
    errors = [
        (truth.kind, 1000 * abs(found.time_s - truth.time_s), 1000 * abs(unlabelled[truth].time_s - truth.time_s))
        for truth, found in labelled.items()
        if truth in unlabelled
    ]
    exchanged = is_exchanged(trial, original.trial)
    return Outcome(original, bool(events), exchanged, bool(trial.derived), errors, len(labelled) - len(errors))


def is_exchanged(found: Trial, labelled: Trial) -> bool:
    """Whether a heel that was found is nearer to the other side's labelled heel than to its own."""

    def distance(side: str, to: str) -> float:
        return median_distance(found.markers[f"{side}_heel"], labelled.markers[f"{to}_heel"])

    return not all(distance(side, side) < distance(side, other(side)) for side in SIDES)


def row(title: str, outcomes: Sequence[Outcome]) -> list[object]:
    errors = [error for each in outcomes for error in each.errors_ms]
    means = [np.mean([error[1:] for error in errors if error[0] == kind], axis=0) for kind in KINDS]
    gave = sum(each.gave_events for each in outcomes)
    return [
        title,
        f"{gave} of {len(outcomes)} ({gave / len(outcomes):.0%})",
        sum(each.exchanged for each in outcomes),
        sum(each.derived for each in outcomes),
        f"{len(errors)} ({sum(each.lost for each in outcomes)})",
        *(f"{with_labels:.1f} / {without:.1f}" for with_labels, without in means),
    ]


def scored(trials: Sequence[Original], tracks_of: Callable[[Original], list[Floats]], *, by_set: bool) -> str:
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [without_labels(each, tracks, Path(folder)) for each in trials if (tracks := tracks_of(each))]
    groups = {
        **{f"`{name}`": [each for each in outcomes if each.original.collection == name] for name in SETS if by_set},
        "Labs used in the design": [each for each in outcomes if not each.original.held_out],
        "Labs kept out of it": [each for each in outcomes if each.original.held_out],
        "All": outcomes,
    }
    header = ["Trials", "Give events", "Sides exchanged", "With a derived point", "Events (lost)"]
    header += ["Contact, with / without labels (ms)", "Foot off (ms)"]
    return table(header, [row(title, own) for title, own in groups.items()])


if __name__ == "__main__":
    trials = list(originals())
    publish("unlabelled", scored(trials, every_point, by_set=True))
    publish("ankle-and-toe", scored(trials, ankle_and_toe, by_set=False))
