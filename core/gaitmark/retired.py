"""Names of release 0.1.0 that gaitmark itself no longer uses. `aliases.py` keeps them at their old paths."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.in_place import prepared_in_place, refuse_changed
from gaitmark.adapters.c3d.writer import Annotated
from gaitmark.adapters.nexus.backup import SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.tables.writing import table_text
from gaitmark.agreement.parameters import parameter_pairs
from gaitmark.agreement.scores import Scored
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction, PlateHits, estimate
from gaitmark.containers import grouped
from gaitmark.events import SIDES, Event, Side
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.profile import Profile
from gaitmark.report.pages import ReportPages
from gaitmark.report.validation import Tables, validation_page
from gaitmark.signals.belt import ALIKE_SHARE, read_belt, running_speed
from gaitmark.signals.geometry import length, unit
from gaitmark.signals.motion import Motion
from gaitmark.storage import files
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.keys import VisitKey
from gaitmark.study.measures import BodyMeasures
from gaitmark.study.norms import Norms
from gaitmark.trial import Floats
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings, place_together
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.inputs import Input

JOINT_ANGLES: Final[dict[str, tuple[Side, str]]] = {
    f"{side[0]}{joint}Angles".upper(): (side, joint.lower())
    for side in SIDES
    for joint in ("Pelvis", "Hip", "Knee", "Ankle", "FootProgress")
}
"""Normalised labels of the joint angles of Plug-in Gait."""

# The limits of Bonci et al. 2022 for a turn and a step. gaitmark's own are in the walker's scale.
MIN_PEAK_DEG_S: Final = 15.0
TURN_DURATION_S: Final = (0.5, 10.0)
MIN_STEP_M: Final = 0.15


def estimate_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> Floats | None:
    """The belt's velocity in each frame, shape (frames, 3), from one foot alone; None on the floor."""
    readings = read_belt(heel_velocity, toe_velocity, rate_hz)
    return None if readings is None else readings.velocity


def stated_belt(speed_m_s: float, estimate: Floats | None, pointing: Floats) -> Floats | None:
    """A belt at a given speed, which starts and stops with the estimated one; without one, against the feet."""
    if not speed_m_s:
        return None
    if estimate is None:
        return np.tile([*unit(-np.nansum(pointing, axis=0)) * speed_m_s, 0.0], (len(pointing), 1))
    shares = length(estimate) / running_speed(estimate)
    return np.asarray(
        unit(estimate.sum(axis=0)) * speed_m_s * np.where(np.abs(shares - 1) < ALIKE_SHARE, 1, shares)[:, None]
    )


def angle_sums(result: Result) -> dict[str, list[list[float]]]:
    """The sums of a result's curves, which add up over trials."""
    return dict(result.curves)


def write_validation_page(
    path: Path, tables: Tables, rows: Sequence[Scored], reference: str, notes: Sequence[str]
) -> None:
    """Write the page of tables and plots to a file."""
    files.write_text(path, validation_page(tables, rows, reference, notes))


def parameter_values(
    cycles: Sequence[GaitCycle], reference: Sequence[Event], matches: Mapping[Event, Event], motion: Motion
) -> Iterator[tuple[str, float, float]]:
    """The name, the reference value and the detected value of each of `parameter_pairs`."""
    return ((p.parameter, p.reference, p.detected) for p in parameter_pairs("", cycles, reference, matches, motion))


class FolderHits:
    """Corrections by body measures alone, for a program that has no names, notes or folders to group by."""

    def __init__(self, trials: Iterable[PlateHits]) -> None:
        self._trials = [each for each in trials if each.hits]

    def corrections_for(self, wearer: BodyMeasures) -> tuple[Correction, ...]:
        """The corrections from the trials in which the same person wore the markers in the same places."""
        return estimate(hit for each in self._trials if wearer.matches(each.wearer) for hit in each.hits)


def write_table(path: Path, rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> None:
    """Write such a table to a file."""
    files.write_text(path, table_text(rows, columns))


def replace_in_place(
    path: Path, original: C3dFile, annotated: Annotated, before_replacing: Callable[[Path], None]
) -> None:
    """Put the annotated content in a file's place. `before_replacing` is given the finished new file."""
    path = path.resolve()
    if annotated.head == original.content[: original.data_at]:
        before_replacing(path)
        return
    with prepared_in_place(path, original, annotated) as partial:
        before_replacing(partial)
        refuse_changed(path, original)
        files.rename(partial, path)


def known_marks(trial: OpenTrial) -> tuple[list[Mark], list[str]]:
    """The events in the trial's saved C3D file and its latest backup, whose labels Nexus can be asked for."""
    saved = SavedTrial.of(trial)
    return [*saved.marks, *saved.backed_up], saved.warnings


class Job(BatchJob):
    """A batch's job whose second pass can be given bare corrections."""

    def finish(self, work: tuple[Input, Sequence[VisitFindings | Sequence[Correction]]]) -> Failure | None:
        """Finish each walker with their visit's findings or corrections, and write the file."""
        file, given = work
        visits = [each if isinstance(each, VisitFindings) else VisitFindings(corrections=tuple(each)) for each in given]
        return self.finish_from((file, visits, ()))


class ReportWriter(ReportPages):
    """A report that is given groups of trials, and makes their visits itself."""

    def __init__(
        self,
        path: Path,
        profile: Profile,
        model_sha256: str | None,
        file_count: int,
        output: OutputFolder | None = None,
        norms: Norms | str | None = None,
    ) -> None:
        super().__init__(path, profile, model_sha256, file_count, output)
        self._norms = norms
        self._sessions: dict[VisitKey | int, list[TrialSummary]] = {}
        """By visit. A session that shares no means with others has a number instead."""

    def add_session(self, folder: str, subject: str, cards: Iterable[TrialSummary], *, mixed: bool = False) -> None:
        """One person's trials of one visit and condition. With `mixed` they are shown one by one, without means."""
        cards = list(cards)
        for together in filter(None, [[card] for card in cards] if mixed else [cards]):
            key = together[0].grouping.key
            key = key._replace(visit=key.visit or ("" if folder == "." else folder))
            self._sessions.setdefault(len(self._sessions) if mixed or not key.person else key.visit_key, []).extend(
                replace(card, subject=subject, grouping=replace(card.grouping, **key._asdict())) for card in together
            )

    def close(self) -> None:
        """Write the pages."""
        settings = VisitSettings(self._norms, notices=self._warnings)
        visits = {key: Visit(own[0].grouping.key.visit_key, own, settings) for key, own in self._sessions.items()}
        for keys in grouped(visits, lambda key: key if isinstance(key, int) else key.person).values():
            place_together({visits[key]: self._sessions[key].copy for key in keys})
        for key, visit in visits.items():
            self.add_visit(
                visit, [card.html for card in self._sessions[key]].__getitem__, is_apart=isinstance(key, int)
            )
        super().close()
