"""The two tasks that a batch runs for each file, in whichever process."""

import importlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.in_place import prepared_in_place
from gaitmark.adapters.c3d.reader import pick_subject, trials_of
from gaitmark.adapters.c3d.writer import Annotated, annotate
from gaitmark.adapters.nexus.plate_marks import write_plate_marks
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.recordings import open_recording, samples_digest
from gaitmark.adapters.surroundings.circumstances import circumstances_around
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation, observe
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.detectors import model_of
from gaitmark.errors import InputError, OutputError
from gaitmark.profile import Profile
from gaitmark.report.html import load_templates
from gaitmark.signals.motion import Motion, prepare
from gaitmark.storage.output_folder import STATE_FOLDER, OutputFolder
from gaitmark.study.norms import Norms
from gaitmark.trial import Trial
from gaitmark.workflows.batch import handover
from gaitmark.workflows.batch.request import WriteMode
from gaitmark.workflows.batch.rewrites import NoteNames, as_the_lab_left_it, stage_note
from gaitmark.workflows.batch.state import FileResult, FirstPass, file_result
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure, answer_or_failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input
from gaitmark.workflows.shared.visits import Masses, stated_of

Walkers = Sequence[tuple[Trial, Motion]]


def record_name(file: str, kind: str) -> str:
    """The name in an output folder of what is kept about a file."""
    name = records.digest(file)
    return f"{STATE_FOLDER}/{name[0]}/{name}.{kind}.json"


@dataclass(frozen=True)
class Opened:
    """A file that is ready for its second pass."""

    c3d: C3dFile | None
    labs: C3dFile | None
    """The same file as the lab left it."""
    walkers: list[tuple[Trial, Motion, Observation]]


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
    stage: str = ""
    """Where the files wait that the run puts in place together. Without one, each is put in place when it is done."""
    follows_old_in_place_run: bool = False
    backs_up_own_writes: bool = True

    @property
    def folder(self) -> OutputFolder:
        """The output folder."""
        return OutputFolder(self.output, stage=self.stage) if self.stage else OutputFolder(self.output)

    def record_name(self, file: Input, kind: str) -> str:
        """The name in the folder of a file's first pass (`survey`) or its result (`outcome`)."""
        return record_name(file.name, kind)

    def keeps_events_of(self, file: Input) -> bool:
        """Whether a file's stored events stay. Its review's edits were made on the events that it showed."""
        return self.keep_existing if file.keep_existing is None else file.keep_existing

    def record_path(self, file: Input, kind: str) -> Path:
        """Where that is kept."""
        return self.output / self.record_name(file, kind)

    def copy_path(self, file: Input) -> Path:
        """Where its annotated copy goes."""
        return self.output / COPIES_FOLDER / file.name

    def survey(self, file: Input) -> tuple[PlateHits, ...] | Failure:
        """The first pass over a file: observe its walkers, and give what they add to their visits."""
        return self.survey_with((file, None))

    def survey_with(self, work: tuple[Input, Masses | None]) -> tuple[PlateHits, ...] | Failure:
        """The same with each walker's mass, where the file's own rows of the trial table do not give it."""
        return answer_or_failure(work[0], lambda: tuple(each.evidence for each in self._first_pass(*work).observations))

    def recall_survey(
        self, file: Input, masses: Masses | None = None, *, anywhere: bool = False
    ) -> tuple[PlateHits, ...] | Failure:
        """What the first pass gave for a file as it then was, or else what it gives now. Nothing is stored.

        With `anywhere`, the stored pass holds although the file's folder or settings are others now.
        """
        path, key = self._survey_record(file, masses)
        first = records.load(path, FirstPass)
        if first and (anywhere or first.settings == key):
            return tuple(each.evidence for each in first.observations)
        return answer_or_failure(
            file, lambda: tuple(each.evidence for each in self._observed(file, *self._read(file), masses))
        )

    def finish_from(self, work: tuple[Input, Sequence[VisitFindings], NoteNames]) -> Failure | None:
        """The second pass: finish each walker with their visit's findings, and write the file."""
        return answer_or_failure(work[0], lambda: self._finish(*work))

    def reopen(self, file: Input, visits: Sequence[VisitFindings], note_names: NoteNames) -> Opened:
        """A file as its second pass would get it. Nothing is stored."""
        c3d, walkers = self._read(file)
        masses = tuple(visit.grouping.stated.mass_kg for visit in visits)
        first = self._stored(file, masses) or self._stored(file, None)
        if first is None or _masses_for(first, visits) is not None:
            first = FirstPass("", (), self._observed(file, c3d, walkers, (*masses, *[None] * len(walkers))))
        return self._opened(file, c3d, walkers, first, visits, note_names)

    def review_settings(self, norms: Norms | str | None) -> str:
        """A hash of all that a signature says beside its visit's own trials."""
        return records.digest(self.settings, self.keep_existing, repr(norms))

    def stamp(self, path: Path, named: Path | None = None) -> str:
        """A hash of the state of a recording, and of all the files that this job reads with it."""
        return records.stamp(path, named, self.profile.plates.force_file)

    def _read(self, file: Input) -> tuple[C3dFile | None, Walkers]:
        if file.problem:
            raise InputError(file.problem)
        c3d, trials = open_recording(Path(file.path), file.name, self.profile, with_plates=self.profile.plates.use)
        return c3d, [(trial, prepare(trial, self.profile)) for trial in self._chosen(trials)]

    def _chosen(self, trials: list[Trial]) -> list[Trial]:
        return trials if self.subject is None else [pick_subject(trials, self.subject)]

    def _survey_record(self, file: Input, masses: Masses | None) -> tuple[Path, str]:
        """Where a first pass is kept, and a hash of all that it depends on but the file itself."""
        by_rows = [(row.subject, row.stated.mass_kg) for row in file.rows if row.stated.mass_kg]
        around = circumstances_around(Path(file.path), self.profile)
        key = records.digest(records.FORM, self.settings, masses or by_rows, around)
        return self.record_path(file, "survey" if masses is None else "weighed"), key

    def _stored(self, file: Input, masses: Masses | None) -> FirstPass | None:
        path, key = self._survey_record(file, masses)
        first = records.load(path, FirstPass)
        return first if first and first.settings == key and self.stamp(Path(file.path)) in first.stamps else None

    def _first_pass(self, file: Input, masses: Masses | None) -> FirstPass:
        if self.resume and (first := self._stored(file, masses)):
            return first
        (path, key), stamp = self._survey_record(file, masses), self.stamp(Path(file.path))
        c3d, walkers = self._read(file)
        records.save(path, first := FirstPass(key, (stamp,), self._observed(file, c3d, walkers, masses)))
        loaded = {contact.plate for each in first.observations for contact in each.contacts}
        kept = tuple(
            (replace(t, plates=tuple(p for p in t.plates if self.report or p.number in loaded)), m) for t, m in walkers
        )
        handover.leave(self._prepared_path(file), handover.Prepared(self.settings + stamp, bool(c3d), kept))
        return first

    def _observed(
        self, file: Input, c3d: C3dFile | None, walkers: Walkers, masses: Masses | None
    ) -> tuple[Observation, ...]:
        masses = masses or tuple(stated_of(file, t.subject, alone=t.alone).mass_kg for t, _ in walkers)
        digest = samples_digest(Path(file.path), c3d)
        return tuple(
            observe(trial, motion, self.profile, mass_kg, digest) for (trial, motion), mass_kg in zip(walkers, masses)
        )

    def _prepared_path(self, file: Input) -> Path:
        return self.record_path(file, "survey").with_suffix(handover.SUFFIX)

    def _prepared(self, file: Input, stamp: str) -> tuple[C3dFile | None, Walkers]:
        """The walkers that the first pass left, or else those of the file."""
        if (left := handover.take(self._prepared_path(file), self.settings + stamp)) is None:
            return self._read(file)
        return C3dFile.open(Path(file.path), file.name) if left.can_be_annotated else None, left.walkers

    def _opened(
        self,
        file: Input,
        c3d: C3dFile | None,
        walkers: Walkers,
        first: FirstPass,
        visits: Sequence[VisitFindings],
        note_names: NoteNames,
    ) -> Opened:
        """The first pass also holds for a file that was annotated in place, except for the events stored in it."""
        try_backup = self.follows_old_in_place_run or any(visit.edits for visit in visits)
        labs = c3d and as_the_lab_left_it(c3d, Path(file.path), self.output, note_names, try_backup=try_backup)
        if labs and labs is not c3d:
            own = self._chosen(trials_of(labs, self.profile, Path(file.path), with_plates=False))
            walkers = [
                (replace(trial, events=each.events, from_button=each.from_button), motion)
                for (trial, motion), each in zip(walkers, own)
            ]
        seen = (replace(o, stored_events=tuple(t.events_in_range)) for (t, _), o in zip(walkers, first.observations))
        return Opened(c3d, labs, [(*walker, observation) for walker, observation in zip(walkers, seen)])

    def _finish(self, file: Input, visits: Sequence[VisitFindings], note_names: NoteNames) -> None:
        source, folder, stamp = Path(file.path), self.folder, self.stamp(Path(file.path))
        surveys = {kind: records.load(self.record_path(file, kind), FirstPass) for kind in ("survey", "weighed")}
        first = surveys["weighed" if _masses_for(surveys["survey"], visits) else "survey"]
        if first is None or stamp not in first.stamps:
            raise InputError(f"{file.name}: it changed while the batch ran. Run again with --resume.")
        options = (first.settings, visits, self.write, self.keeps_events_of(file), self.report)

        def key(state: str) -> str:
            copy = self.stamp(folder.latest(f"{COPIES_FOLDER}/{file.name}"), source) if self.write == "copy" else ""
            return records.digest(options, state, copy)

        done = records.load(self.record_path(file, "outcome"), FileResult) if self.resume else None
        if done and done.key == key(stamp):
            return
        opened = self._opened(file, *self._prepared(file, stamp), first, visits, note_names)
        results = [
            finish_analysis(*walker, keep_existing=self.keeps_events_of(file), visit=visit)
            for walker, visit in zip(opened.walkers, visits)
        ]
        annotated = annotate(opened.labs, results) if opened.labs and self.write != "none" else None
        warnings = [*annotated.warnings] if annotated else []
        warnings += write_plate_marks(source, results) if self.profile.plates.write_enf else []
        finished = file_result(file.name, results, visits, first.observations, warnings, figures=self.report)
        written = opened.c3d
        if opened.c3d and annotated and self.write == "in-place":
            written = C3dFile(annotated.head + annotated.data, file.name)
            stamps = (stamp, stamp := self._stage_in_place(folder, source, opened, annotated))
            for kind, survey in surveys.items():
                if survey and stamps[0] in survey.stamps:
                    records.save(self.record_path(file, kind), replace(survey, stamps=stamps))
        elif annotated:
            self._stage_copy(folder, file, annotated)
        if opened.labs and written and written is not opened.labs:
            stage_note(folder, first.observations[0].evidence.recording.fingerprint, opened.labs, written)
        copied = bool(annotated) and self.write == "copy"
        content = records.content_stamp(source, written, self.profile.plates.force_file)
        finished = replace(finished, key=key(stamp), stamp=stamp, content=content, copied=copied)
        folder.write_text(self.record_name(file, "outcome"), records.text_of(finished))
        if not self.stage:
            folder.commit()

    def _stage_in_place(self, folder: OutputFolder, source: Path, opened: Opened, annotated: Annotated) -> str:
        """Gives the stamp that the recording will have."""
        assert opened.c3d
        if annotated.head == opened.c3d.content[: opened.c3d.data_at]:
            return self.stamp(source)
        backup = self.backs_up_own_writes or opened.labs is opened.c3d
        try:
            with prepared_in_place(source.resolve(), opened.c3d, annotated, backup=backup) as partial:
                folder.stage_swap(partial, source.resolve())
                return self.stamp(partial, source)
        except OutputError as error:
            # One recording that is read-only or open in Nexus is no reason to stop the others.
            if isinstance(error.__cause__, PermissionError):
                raise OutputError(str(error)) from None
            raise

    def _stage_copy(self, folder: OutputFolder, file: Input, annotated: Annotated) -> None:
        name, target = f"{COPIES_FOLDER}/{file.name}", self.copy_path(file)
        if target.exists() and target.resolve() == Path(file.path).resolve():
            raise OutputError(f"{file.name}: its copy would overwrite it. Choose another output folder.")
        if target.exists() and not folder.entry(name) and not _holds_same_samples(target, annotated):
            raise OutputError(
                f"{file.name}: its copy would replace {name}, a recording that gaitmark did not write. "
                "Choose another output folder, or use --write none."
            )
        with folder.staged(name, file.path) as path, path.open("wb") as copy:
            copy.writelines([annotated.head, annotated.data])


def _masses_for(first: FirstPass | None, visits: Sequence[VisitFindings]) -> Masses | None:
    """The masses that a file's visits state, if a first pass judged its plates by others."""
    pairs = zip((each.evidence.recording for each in first.observations) if first else (), visits)
    differ = any(own.has_plates and own.plates_mass_kg != visit.grouping.stated.mass_kg for own, visit in pairs)
    return tuple(visit.grouping.stated.mass_kg for visit in visits) if differ else None


def _holds_same_samples(path: Path, annotated: Annotated) -> bool:
    with suppress(InputError):
        other = C3dFile.open(path)
        return other.content[other.data_at :] == bytes(annotated.data)
    return False


def get_ready(_: object) -> None:
    """Have a new worker import, load and compile what its first tasks would wait for."""
    for module in ("scipy.fft", "scipy.ndimage", "scipy.signal"):
        importlib.import_module(module)
    model_of(default_profile())
    load_templates()
