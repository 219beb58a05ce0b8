"""The two tasks that a batch runs for each file, in whichever process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.in_place import replace_in_place
from gaitmark.adapters.c3d.reader import pick_subject
from gaitmark.adapters.c3d.writer import Annotated, annotate
from gaitmark.adapters.nexus.plate_marks import write_plate_marks
from gaitmark.adapters.output_folder import OutputFolder
from gaitmark.adapters.recordings import open_recording
from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation, observe
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction, PlateHits
from gaitmark.errors import InputError, OutputError
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.report.card import trial_report
from gaitmark.signals.motion import Motion, prepare
from gaitmark.study.recording import Stated
from gaitmark.trial import Trial
from gaitmark.workflows.batch import handover
from gaitmark.workflows.batch.rows import TRIAL_TABLES, file_row, message_of, trial_rows
from gaitmark.workflows.batch.state import FileResult, FirstPass, Status
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure, answer_or_failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, STATE_FOLDER, Input
from gaitmark.workflows.shared.visits import stated_of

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
        """Where a file's first pass (`survey`) or its result (`outcome`) is kept."""
        name = records.digest(file.path, file.name)
        return self.output / STATE_FOLDER / name[0] / f"{name}.{kind}.json"

    def copy_path(self, file: Input) -> Path:
        """Where its annotated copy goes."""
        return self.output / COPIES_FOLDER / file.name

    def survey(self, file: Input) -> tuple[PlateHits, ...] | Failure:
        """The first pass over a file: observe its walkers, and give what they add to their visits."""
        return answer_or_failure(file, lambda: tuple(each.evidence for each in self._first_pass(file).observations))

    def finish(self, work: tuple[Input, Sequence[VisitFindings | Sequence[Correction]]]) -> Failure | None:
        """The second pass: finish each walker with their visit's findings or corrections, and write the file."""
        file, given = work
        visits = [each if isinstance(each, VisitFindings) else VisitFindings(corrections=tuple(each)) for each in given]
        return answer_or_failure(file, lambda: self._finish(file, visits))

    def reopen(self, file: Input, mass_kg: float | None = None) -> list[tuple[Trial, Motion, Observation]]:
        """A file's walkers after the first pass, which is done again, but not stored, if the file has changed."""
        walkers, first = (
            self._read(file, with_plates=True)[1],
            records.load(self.record_path(file, "survey"), FirstPass),
        )
        if first and records.stamp(Path(file.path)) in first.stamps:
            return _with_observations(walkers, first)
        stated = Stated(mass_kg=mass_kg)
        return [(trial, motion, observe(stated.applied_to(trial), motion, self.profile)) for trial, motion in walkers]

    def _read(self, file: Input, *, with_plates: bool) -> tuple[C3dFile | None, list[tuple[Trial, Motion]]]:
        if file.problem:
            raise InputError(file.problem)
        with_plates = with_plates and self.profile.plates.use
        c3d, trials = open_recording(Path(file.path), file.name, self.profile, with_plates=with_plates)
        chosen = trials if self.subject is None else [pick_subject(trials, self.subject)]
        return c3d, [(trial, prepare(trial, self.profile)) for trial in chosen]

    def _first_pass(self, file: Input) -> FirstPass:
        path, stamp = self.record_path(file, "survey"), records.stamp(Path(file.path))
        masses = [(row.subject, row.stated.mass_kg) for row in file.rows if row.stated.mass_kg]
        settings = records.digest(self.settings, masses)
        first = records.load(path, FirstPass) if self.resume else None
        if first is None or first.settings != settings or stamp not in first.stamps:
            c3d, walkers = self._read(file, with_plates=True)
            observations = tuple(
                observe(stated_of(file, trial.subject, 2 - trial.alone).applied_to(trial), motion, self.profile)
                for trial, motion in walkers
            )
            records.save(path, first := FirstPass(settings, (stamp,), observations))
            kept = tuple((trial if self.report else replace(trial, plates=()), motion) for trial, motion in walkers)
            handover.leave(self._prepared_path(file), handover.Prepared(settings + stamp, bool(c3d), kept))
        return first

    def _prepared_path(self, file: Input) -> Path:
        return self.record_path(file, "survey").with_suffix(handover.SUFFIX)

    def _prepared(self, file: Input, key: str) -> tuple[C3dFile | None, Sequence[tuple[Trial, Motion]]]:
        """The walkers that the first pass left, or else those of the file. Its bytes are read only to be copied."""
        if (left := handover.take(self._prepared_path(file), key)) is None:
            return self._read(file, with_plates=self.report)
        is_written = left.can_be_annotated and self.write != "none"
        return C3dFile.open(Path(file.path), file.name) if is_written else None, left.walkers

    def _finish(self, file: Input, visits: Sequence[VisitFindings]) -> None:
        source, result_path = Path(file.path), self.record_path(file, "outcome")
        first = records.load(self.record_path(file, "survey"), FirstPass)
        if first is None or (stamp := records.stamp(source)) not in first.stamps:
            raise InputError(f"{file.name}: it changed while the batch ran. Run again with --resume.")

        def key(state: str) -> str:
            copy = records.stamp(self.copy_path(file)) if self.write == "copy" else ""
            return records.digest(first.settings, state, copy, visits, self.write, self.keep_existing, self.report)

        done = records.load(result_path, FileResult) if self.resume else None
        if done and done.key == key(stamp):
            return
        c3d, walkers = self._prepared(file, first.settings + stamp)
        results = [
            finish_analysis(*walker, keep_existing=self.keep_existing, visit=visit)
            for walker, visit in zip(_with_observations(walkers, first), visits)
        ]
        annotated = annotate(c3d, results) if c3d and self.write != "none" else None
        warnings = [*annotated.warnings] if annotated else []
        warnings += write_plate_marks(source, results) if self.profile.plates.write_enf else []
        finished = _file_result(file.name, results, warnings, figures=self.report)
        finished = replace(finished, visits=tuple(visits))

        def note_new_state(new_file: Path) -> None:
            # Stored before the file is replaced, so that a resumed run knows it for its own work.
            stamps = (records.stamp(source), records.stamp(new_file, source))
            records.save(self.record_path(file, "survey"), replace(first, stamps=stamps))
            records.save(result_path, replace(finished, key=key(stamps[1])))

        if c3d and annotated and self.write == "in-place":
            replace_in_place(source, c3d, annotated, note_new_state)
            return
        kept = self._write_copy(file, annotated) if annotated else ()
        # With no key it is done again next time, and the message is given only once.
        records.save(
            result_path,
            replace(finished, key="" if kept else key(stamp), kept=kept, copied=bool(annotated)),
        )

    def _write_copy(self, file: Input, annotated: Annotated) -> tuple[str, ...]:
        folder, name, target = OutputFolder(self.output), f"{COPIES_FOLDER}/{file.name}", self.copy_path(file)
        if target.exists() and target.resolve() == Path(file.path).resolve():
            raise OutputError(f"{file.name}: its copy would overwrite it. Choose another output folder.")
        if target.exists() and not folder.entry(name) and not _holds_same_samples(target, annotated):
            raise OutputError(
                f"{file.name}: its copy would replace {name}, a recording that gaitmark did not write. "
                "Choose another output folder, or use --write none."
            )
        with folder.staged(name, file.path) as path, path.open("wb") as copy:
            copy.writelines([annotated.head, annotated.data])
        return tuple(folder.kept)


def _with_observations(
    walkers: Sequence[tuple[Trial, Motion]], first: FirstPass
) -> list[tuple[Trial, Motion, Observation]]:
    """The first pass also holds for a file that was annotated in place since, except for the events stored in it."""
    return [
        (trial, motion, replace(observation, stored_events=tuple(trial.events_in_range)))
        for (trial, motion), observation in zip(walkers, first.observations)
    ]


def _holds_same_samples(path: Path, annotated: Annotated) -> bool:
    try:
        other = C3dFile.open(path)
    except InputError:
        return False
    return other.content[other.data_at :] == bytes(annotated.data)


def _file_result(name: str, results: Sequence[Result], write_warnings: Sequence[str], *, figures: bool) -> FileResult:
    results = [replace(result, warnings=(*result.warnings, *write_warnings)) for result in results]
    rows = [trial_rows(name, result) for result in results]
    tables = {table: csv_text(row for each in rows for row in each[table]) for table in TRIAL_TABLES}
    status: Status = "ok" if any(result.events for result in results) else "no_gait"
    cards = tuple(
        replace(trial_report(name, result, figures=figures), notices=result.unsettled_notices) for result in results
    )
    if status == "no_gait":
        cards = tuple(replace(card, notices=(notice("no_walking"), *(card.notices or ()))) for card in cards)
    message = message_of(cards)
    tables["files"] = csv_text([file_row(name, status, message, results)])
    return FileResult(
        status,
        message,
        tables=tables,
        cards=cards,
        corrections=tuple(result.corrections for result in results),
        labels=tuple(dict(result.trial.labels) for result in results),
    )
