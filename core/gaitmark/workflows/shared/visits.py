"""Handing the walkers of many files to the grouping, each with its visit's name and its row of the trial table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.tables.reading import folded
from gaitmark.adapters.tables.trials import stated_in
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.visit import VisitFindings, judge_visits, with_edits
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import grouped
from gaitmark.study.recording import Stated
from gaitmark.workflows.shared.inputs import Input, distinct_names


def edits_by_file(edits: Iterable[Edit], names: Iterable[str]) -> tuple[dict[str, list[Edit]], list[Edit]]:
    """Edits by the name of their file, and those that name none of the files. A folder may be left off a name."""
    names = list(names)
    exact = {folded(name): [name] for name in names}
    bare = grouped(names, lambda name: folded(name.rpartition("/")[2]))
    found: dict[str, list[Edit]] = {}
    unmatched = []
    for edit in edits:
        own = exact.get(folded(edit.file)) or bare.get(folded(edit.file), [])
        if len(own) == 1:
            found.setdefault(own[0], []).append(edit)
        else:
            unmatched.append(edit)
    return found, unmatched


def stated_of(file: Input, subject: str, walkers: int) -> Stated:
    """What the trial table says of one of a file's walkers. They are counted before any is picked out."""
    return stated_in(file.rows, subject if walkers > 1 else None)


def judge_files(
    walkers: Mapping[Input, Sequence[PlateHits]], edits: Mapping[str, Sequence[Edit]] | None = None
) -> dict[Input, tuple[VisitFindings, ...]]:
    """For each file's walkers, what their visits show."""
    depths: dict[str, int] = {}
    for file, own in walkers.items():
        given = len(Path(file.path).parts) - len(Path(file.name).parts)
        for folder in (each.recording.circumstances.visit_folder for each in own):
            depths[folder] = max(depths.get(folder, 1), len(Path(folder).parts) - given)
    visits = distinct_names(depths)

    def own_edits(file: Input, walker: PlateHits) -> tuple[Edit, ...]:
        alone = walker.recording.alone and len(walkers[file]) == 1
        return tuple(
            edit for edit in (edits or {}).get(file.name, ()) if edit.is_for(walker.wearer.subject, alone=alone)
        )

    def placed(file: Input, walker: PlateHits) -> PlateHits:
        recording = walker.recording
        stated = stated_of(file, walker.wearer.subject, len(walkers[file]) + (not recording.alone)).over(
            recording.stated
        )
        visit = visits[recording.circumstances.visit_folder]
        walker = replace(walker, recording=replace(recording, name=file.name, visit=visit, stated=stated))
        return with_edits(walker, own_edits(file, walker))

    findings = iter(judge_visits([placed(file, walker) for file, own in walkers.items() for walker in own]))
    return {
        file: tuple(replace(next(findings), edits=own_edits(file, each)) for each in own)
        for file, own in walkers.items()
    }
