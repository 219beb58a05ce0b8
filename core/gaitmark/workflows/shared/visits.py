"""Handing the walkers of many files to the grouping, each with its visit's name and its row of the trial table."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.tables.trials import stated_in
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.visit import VisitFindings, judge_walkers
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import grouped
from gaitmark.study.recording import Stated
from gaitmark.study.same_recording import is_same
from gaitmark.workflows.shared.inputs import Input, distinct_names

Masses = tuple[float | None, ...]
"""The stated mass of each walker in a file."""


def stated_of(file: Input, subject: str = "", *, alone: bool = True) -> Stated:
    """What the trial table says of one of a file's walkers. `alone` is whether the file holds no other."""
    return stated_in(file.rows, None if alone else subject)


def placed(walkers: Mapping[Input, Sequence[PlateHits]]) -> list[tuple[Input, int, PlateHits]]:
    """Each walker with their file and place in it, under the names of the run and with what its table states."""
    depths: dict[str, int] = {}
    for file, own in walkers.items():
        given = len(Path(file.path).parts) - len(Path(file.name).parts)
        for folder in (each.recording.circumstances.visit_folder for each in own):
            depths[folder] = max(depths.get(folder, 1), len(Path(folder).parts) - given)
    visits = distinct_names(depths)

    def named(file: Input, walker: PlateHits) -> PlateHits:
        own = walker.recording
        alone = own.alone and len(walkers[file]) == 1
        rows = [row for row in file.rows if alone or row.subject.casefold() in ("", walker.wearer.subject.casefold())]
        fitting = [row for row in rows if not row.recording or is_same(row.recording, own.fingerprint)]
        return replace(
            walker,
            recording=replace(
                own,
                name=file.name,
                visit=visits[own.circumstances.visit_folder],
                stated=stated_in(fitting).over(own.stated),
                alone=alone,
                has_foreign_rows=len(fitting) < len(rows),
            ),
        )

    return [(file, at, named(file, walker)) for file, own in walkers.items() for at, walker in enumerate(own)]


def judge_files(
    walkers: Mapping[Input, Sequence[PlateHits]],
    edits: Sequence[tuple[Edit, ...]] = (),
    observe_again: Callable[[Mapping[Input, Masses]], Iterable[tuple[Input, Sequence[PlateHits]]]] | None = None,
) -> dict[Input, tuple[VisitFindings, ...]]:
    """For each file's walkers, what their visits show. `edits` are each walker's, in the order of `placed`."""
    everyone = placed(walkers)
    places = grouped(range(len(everyone)), lambda at: everyone[at][0])

    def again(masses_kg: Mapping[int, float | None]) -> Iterator[tuple[int, PlateHits]]:
        files = {
            file: tuple(masses_kg.get(at, everyone[at][2].recording.plates_mass_kg) for at in places[file])
            for file in (everyone[at][0] for at in masses_kg)
        }
        for file, own in observe_again(files) if observe_again else ():
            yield from zip(places[file], own)

    findings = judge_walkers([walker for *_, walker in everyone], edits, again if observe_again else None)
    return {file: tuple(findings[at] for at in places.get(file, ())) for file in walkers}
