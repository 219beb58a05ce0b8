"""The two tasks that a batch runs for each file, in whichever process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from gaitmark.adapters import files
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.in_place import replace_in_place
from gaitmark.adapters.c3d.reader import pick_subject, trials_of
from gaitmark.adapters.c3d.writer import annotate
from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import observe
from gaitmark.analysis.result import Result
from gaitmark.calibration.patient import Correction, PlateHits
from gaitmark.errors import InputError, OutputError
from gaitmark.events import SIDES
from gaitmark.profile import Profile
from gaitmark.report.card import TrialReport, trial_report
from gaitmark.signals.motion import Motion, prepare
from gaitmark.trial import Trial
from gaitmark.workflows.batch.rows import TRIAL_TABLES, trial_rows
from gaitmark.workflows.batch.state import FileResult, FirstPass, Status
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure, answer_or_failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, STATE_FOLDER, Input

WriteMode = Literal["copy", "in-place", "none"]


@dataclass(frozen=True)
class BatchJob:
    """What is the same for every file of a batch."""

    output: Path
    profile: Profile
    settings: str
    write: WriteMode
    keep_existing: bool
    subject: str | None
    report: bool
    resume: bool

    def record_path(self, file: Input, kind: str) -> Path:
        """Where a file's survey or outcome is kept."""
        name = records.digest(file.path, file.name)
        return self.output / STATE_FOLDER / name[0] / f"{name}.{kind}.json"

    def copy_path(self, file: Input) -> Path:
        """Where its annotated copy goes."""
        return self.output / COPIES_FOLDER / file.name

    def survey(self, file: Input) -> tuple[PlateHits, ...] | Failure:
        """Observe a file's walkers, and give what they add to their session."""
        return answer_or_failure(file, lambda: tuple(each.evidence for each in self._survey(file).observations))

    def finish(self, work: tuple[Input, tuple[tuple[Correction, ...], ...]]) -> Failure | None:
        """Conclude a surveyed file with its session's corrections, write it, and store its outcome."""
        return answer_or_failure(work[0], lambda: self._finish(*work))

    def _read(self, file: Input, *, with_plates: bool) -> tuple[C3dFile, list[tuple[Trial, Motion]]]:
        if file.problem:
            raise InputError(file.problem)
        c3d = C3dFile.open(Path(file.path), file.name)
        trials = trials_of(c3d, self.profile, Path(file.path), with_plates=with_plates and self.profile.plates.use)
        chosen = trials if self.subject is None else [pick_subject(trials, self.subject)]
        return c3d, [(trial, prepare(trial, self.profile)) for trial in chosen]

    def _survey(self, file: Input) -> FirstPass:
        path, stamp = self.record_path(file, "survey"), records.stamp(Path(file.path))
        survey = records.load(path, FirstPass) if self.resume else None
        if survey is None or survey.settings != self.settings or stamp not in survey.stamps:
            _, walkers = self._read(file, with_plates=True)
            survey = FirstPass(self.settings, (stamp,), tuple(observe(*walker, self.profile) for walker in walkers))
            records.save(path, survey)
        return survey

    def _finish(self, file: Input, corrections: Sequence[Sequence[Correction]]) -> None:
        source = Path(file.path)
        survey = records.load(self.record_path(file, "survey"), FirstPass)
        if survey is None or records.stamp(source) not in survey.stamps:
            raise InputError(f"{file.name}: it changed while the batch ran. Run again with --resume.")
        if self.resume:
            done = records.load(self.record_path(file, "outcome"), FileResult)
            if done and done.key == self._key(file, survey, corrections):
                return
        c3d, walkers = self._read(file, with_plates=self.report)
        results = [
            finish_analysis(trial, motion, observation, own, keep_existing=self.keep_existing)
            for (trial, motion), observation, own in zip(walkers, survey.observations, corrections)
        ]
        cards = tuple(trial_report(file.name, result, figures=self.report) for result in results)
        warnings = self._write(file, c3d, results, survey)
        outcome = _outcome(file.name, results, cards, warnings)
        wearers = tuple(observation.evidence.wearer for observation in survey.observations)
        outcome = replace(outcome, key=self._key(file, survey, corrections), wearers=wearers)
        records.save(self.record_path(file, "outcome"), outcome)

    def _key(self, file: Input, survey: FirstPass, corrections: Sequence[Sequence[Correction]]) -> str:
        copy = records.stamp(self.copy_path(file)) if self.write == "copy" else ""
        now = records.stamp(Path(file.path))
        return records.digest(survey.settings, now, copy, corrections, self.write, self.keep_existing, self.report)

    def _write(self, file: Input, c3d: C3dFile, results: Sequence[Result], survey: FirstPass) -> tuple[str, ...]:
        if self.write == "none":
            return ()
        source, annotated = Path(file.path), annotate(c3d, results)
        if self.write == "copy":
            if self.copy_path(file).resolve() == source.resolve():
                raise OutputError(f"{file.name}: its copy would overwrite it. Choose another output folder.")
            files.write_bytes(self.copy_path(file), annotated.head, annotated.data)
            return annotated.warnings

        def note_new_state(new_file: Path) -> None:
            # Stored first, so that a resumed run knows the annotated file for its own work.
            stamps = (records.stamp(source), records.stamp(new_file, source))
            records.save(self.record_path(file, "survey"), replace(survey, stamps=stamps))

        replace_in_place(source, c3d, annotated, note_new_state)
        return annotated.warnings


def _outcome(
    name: str, results: Sequence[Result], cards: tuple[TrialReport, ...], warnings: Sequence[str]
) -> FileResult:
    rows = [trial_rows(name, result) for result in results]
    tables = {table: csv_text(row for each in rows for row in each[table]) for table in TRIAL_TABLES}
    events = sum(len(result.events) for result in results)
    remarks = [
        *([] if events else ["No walking was found."]),
        *(w for result in results for w in result.warnings),
        *warnings,
    ]
    status: Status = "ok" if events else "no_gait"
    message = " ".join(dict.fromkeys(remarks))
    counts = (events, sum(len(r.doubtful) for r in results), sum(len(r.strides) for r in results))
    tables["files"] = csv_text([(name, status, message, *counts, *map(results[0].belt_speed_m_s.get, SIDES))])
    cards = tuple(replace(card, warnings=(*card.warnings, *warnings)) for card in cards)
    return FileResult(status, message, tables=tables, cards=cards, corrections=tuple(r.corrections for r in results))
