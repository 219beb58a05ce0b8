"""The recordings that the page has looked at lately, each finished as a run's second pass would finish it."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.errors import InputError
from gaitmark.events import Side
from gaitmark.gait.curves import Sums, sums_of_each
from gaitmark.review.stored_run import StoredRun
from gaitmark.signals.motion import Motion
from gaitmark.study.same_recording import is_same
from gaitmark.trial import Trial
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.batch.state import FileResult, file_result
from gaitmark.workflows.shared import records

_FRAMES_IN_MEMORY: Final = 100_000
_FRAMES_BESIDE: Final = 2000
"""What a file takes beside its arrays."""


@dataclass(eq=False)
class OpenFile:
    """A file's walkers, and their results with the findings that were given last."""

    read_with: object
    walkers: Sequence[tuple[Trial, Motion, Observation]]
    findings: Sequence[VisitFindings] = ()
    results: Sequence[Result] = ()
    finished: FileResult | None = None
    _curves: dict[int, tuple[object, dict[tuple[Side, float], dict[str, list[list[float]]]]]] = field(
        default_factory=dict
    )

    def curves_of(self, walker: int, side: Side, start_s: float) -> Sums:
        """The curves of one stride."""
        result = self.results[walker]
        given = result.strides, result.contacts, result.force_shift_ms, result.weighed_kg
        state = given, result.trial.body_mass_kg
        if walker not in self._curves or self._curves[walker][0] != state:
            self._curves[walker] = state, sums_of_each(result.trial, *given)
        return self._curves[walker][1].get((side, start_s), {})


class OpenFiles:
    """Holds as many as fit in a fixed number of frames."""

    def __init__(self) -> None:
        self._files: OrderedDict[str, OpenFile] = OrderedDict()

    def finished(self, run: StoredRun, trial: ListedTrial, findings: Sequence[VisitFindings]) -> OpenFile:
        """A trial's file, finished with the findings of each of its walkers."""
        file = self._opened(run, trial, findings)
        if file.finished is None or not records.are_alike(file.findings, findings):
            file.results = [
                finish_analysis(*walker, keep_existing=run.job.keeps_events_of(run.input_of(trial)), visit=visit)
                for walker, visit in zip(file.walkers, findings)
            ]
            # The page annotates nothing, so the remarks on that are those of the last run.
            remarks = stored.remarks if (stored := run.result_of(trial)) else ()
            observations = [seen for _, _, seen in file.walkers]
            file.finished = file_result(trial.file, file.results, findings, observations, remarks, figures=False)
            file.findings = findings
        return file

    def _opened(self, run: StoredRun, trial: ListedTrial, findings: Sequence[VisitFindings]) -> OpenFile:
        source = run.input_of(trial)
        masses = [each.grouping.stated.mass_kg for each in findings]
        read_with = (run.job.stamp(Path(source.path)), trial.recording, run.job.settings, masses)
        if trial.file not in self._files or self._files[trial.file].read_with != read_with:
            walkers = run.job.reopen(source, findings, run.rewrites.about(trial.owner.fingerprint)).walkers
            if len(walkers) != len(findings) or not _is_its_recording(trial, walkers[trial.walker][2]):
                raise InputError(
                    f"{trial.file} is now another recording than the one in these results, so it is not shown."
                )
            self._files[trial.file] = OpenFile(read_with, walkers)
        self._files.move_to_end(trial.file)
        while len(self._files) > 1 and self._frames > _FRAMES_IN_MEMORY:
            self._files.popitem(last=False)
        return self._files[trial.file]

    @property
    def _frames(self) -> int:
        return sum(trial.frames + _FRAMES_BESIDE for file in self._files.values() for trial, _, _ in file.walkers)


def _is_its_recording(trial: ListedTrial, seen: Observation) -> bool:
    return not trial.recording or is_same(trial.recording, seen.evidence.recording.fingerprint)
