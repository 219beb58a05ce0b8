"""Handing the walkers of many files to the grouping, each with its visit's name and its row of the trial table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.tables.trials import stated_in
from gaitmark.analysis.visit import VisitFindings, judge_visits
from gaitmark.calibration.patient import PlateHits
from gaitmark.study.recording import Stated
from gaitmark.workflows.shared.inputs import Input, distinct_names


def stated_of(file: Input, subject: str, walkers: int) -> Stated:
    """What the trial table says of one of a file's walkers."""
    return stated_in(file.rows, subject if walkers > 1 else None)


def judge_files(walkers: Mapping[Input, Sequence[PlateHits]]) -> dict[Input, tuple[VisitFindings, ...]]:
    """For each file's walkers, what their visits show."""
    depths: dict[str, int] = {}
    for file, own in walkers.items():
        given = len(Path(file.path).parts) - len(Path(file.name).parts)
        for folder in (each.recording.circumstances.visit_folder for each in own):
            depths[folder] = max(depths.get(folder, 1), len(Path(folder).parts) - given)
    visits = distinct_names(depths)

    def placed(file: Input, walker: PlateHits) -> PlateHits:
        recording = walker.recording
        stated = stated_of(file, walker.wearer.subject, len(walkers[file])).over(recording.stated)
        visit = visits[recording.circumstances.visit_folder]
        return replace(walker, recording=replace(recording, name=file.name, visit=visit, stated=stated))

    findings = iter(judge_visits([placed(file, walker) for file, own in walkers.items() for walker in own]))
    return {file: tuple(next(findings) for _ in own) for file, own in walkers.items()}
