"""What a run was asked to do and which trials it had, kept in its folder so that the review can go on from there."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final, Literal

from gaitmark.adapters.recordings import samples_digest
from gaitmark.adapters.tables.trials import FILE_NAME as TRIAL_TABLE_NAME
from gaitmark.analysis.edit_owners import Owner
from gaitmark.containers import grouped
from gaitmark.errors import UsageError
from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_NAME, OutputFolder, hash_of
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.keys import ConditionKey, VisitKey
from gaitmark.study.norms import Norms
from gaitmark.visit.notices import VisitTrial
from gaitmark.visit.visit import Visit
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.review_folders import ReviewFolder

FORMAT_VERSION: Final = 1
_TRIALS_TRIED: Final = 5

WriteMode = Literal["copy", "in-place", "none"]


@dataclass(frozen=True)
class RunRequest:
    """All that decides a run's results, but for the content of the files that it names."""

    paths: tuple[str, ...]
    profile: Profile
    write: WriteMode = "copy"
    keep_existing: bool = False
    subject: str | None = None
    report: bool = True
    formats: str = "c3d"
    trials: str | None = None
    edits: str | None = None

    @property
    def options(self) -> dict[str, Any]:
        """Those beside the paths and the profile, as they hold from any working folder."""
        options = {name: value for name, value in vars(self).items() if name not in ("paths", "profile", *_TABLES)}
        return options | {name: absolute([path])[0] for name in _TABLES if (path := getattr(self, name))}

    @property
    def tables_stamp(self) -> str:
        """A hash of what its trial table and its norms hold."""
        hashes = []
        for path in filter(None, (self.trials, self.profile.norms)):
            with suppress(OSError):
                hashes.append(hash_of(Path(path)) if Path(path).is_file() else "")
        return records.digest(hashes)

    def has_tables(self, stamp: str) -> bool:
        """Whether those are as a run had them. Release 0.3.0 went by their file times, and 0.2 kept nothing."""
        by_times = records.digest([state_of(Path(path)) for path in (self.trials, self.profile.norms) if path])
        return stamp in ("", by_times) or stamp == self.tables_stamp


_TABLES: Final = ("trials", "edits")


@dataclass(frozen=True)
class ListedTrial:
    """One walker of one file, or a file that failed."""

    file: str
    path: str
    walker: int
    subject: str = ""
    person: str = ""
    visit: str = ""
    condition: str = ""
    status: str = "ok"
    to_check: int = 0
    warnings: int = 0
    set_aside: str = ""
    message: str = ""
    questions: tuple[Notice, ...] | None = None
    """Its notices that may need an answer, but for the doubts."""
    recording: str = ""
    """Its fingerprint. Release 0.2 kept none."""
    alone: bool = True
    rate_hz: float = 0.0
    signature: str = ""
    """Whether its visit is signed."""
    findings: str = ""
    """A hash of what its visit's findings and its edits were."""
    stamp: str = ""
    content: str = ""
    """The state in which the run left its file, and what that then held."""
    history: str = ""
    """A hash of what its visit's record said of earlier visits."""

    @property
    def id(self) -> tuple[str, int]:
        """Its file's name, and its walker's place in it."""
        return self.file, self.walker

    @property
    def key(self) -> ConditionKey:
        """Its person, visit and condition."""
        return ConditionKey(self.person, self.visit, self.condition)

    def as_in(self, visit: Visit, trial: VisitTrial) -> "ListedTrial":
        """This line, with what a visit says of its trial."""
        waiting, is_own = trial.attention, trial.grouping.key.visit_key == visit.key
        return replace(
            self,
            to_check=waiting.events + waiting.strides,
            warnings=waiting.warned_trials,
            signature=visit.review.status if visit.review and visit.person and is_own else "",
            history=history_stamp(visit),
        )

    @property
    def folder(self) -> str:
        """The folder that its file was in."""
        return self.path.replace("\\", "/").rpartition("/")[0]

    @property
    def owner(self) -> Owner:
        """What its edits know it by."""
        fingerprint = Fingerprint.from_text(self.recording) or Fingerprint()
        return Owner(self.file, fingerprint, self.subject, self.alone, self.rate_hz)


def history_stamp(visit: Visit) -> str:
    """A hash of what a visit's record takes from signed records."""
    shown = [(each.record, each.is_reworked) for each in visit.history.shown]
    return records.digest(shown, [each.visit.record for each in visit.around.versions[-1:]])


def by_visit(trials: Sequence[ListedTrial]) -> dict[VisitKey, list[ListedTrial]]:
    """Trials by person and visit. One that is nobody's, such as a failed file, is of the visits in its folder."""
    visits = grouped((each for each in trials if each.person), lambda each: each.key.visit_key)
    in_folder = grouped(((t.folder, key) for key, own in visits.items() for t in own), lambda each: each[0])
    for trial in (each for each in trials if not each.person):
        beside = dict.fromkeys(key for _, key in in_folder.get(trial.folder, ()))
        for key in beside or [trial.key.visit_key]:
            visits.setdefault(key, []).append(trial)
    return visits


@dataclass(frozen=True)
class RunInputs:
    """What a run found and read before it began."""

    files: tuple[Input, ...]
    """Each with its rows of the trial table."""
    warnings: tuple[Notice, ...]
    norms_json: str
    """A lab's own norms, if the profile names any."""
    reviews: tuple[ReviewFolder, ...] = ()
    """Those that it takes up."""

    @classmethod
    def of(cls, files: Sequence[Input], warnings: Sequence[str], norms: Norms | str | None) -> "RunInputs":
        """Those of a run that is about to begin."""
        norms_json = norms.model_dump_json() if isinstance(norms, Norms) else ""
        return cls(tuple(files), tuple(map(Notice.of, warnings)), norms_json)

    def norms_of(self, profile: Profile) -> Norms | str | None:
        """What the run's profile named, as it then was."""
        return Norms.model_validate_json(self.norms_json) if self.norms_json else profile.norms


_NO_INPUTS: Final = RunInputs((), (), "")


@dataclass(frozen=True)
class RunState:
    """Paths are absolute, as they were when the run was made in `output`."""

    output: str
    paths: tuple[str, ...]
    profile: dict[str, Any]
    options: dict[str, Any]
    """Further arguments of `run_batch`."""
    trials: tuple[ListedTrial, ...]
    edits_hash: str
    """Of the edits that the tables follow."""
    format_version: int = FORMAT_VERSION
    settings: str = ""
    """A hash of the version, profile and model. Release 0.2 kept none."""
    review_settings: str = ""
    """A hash of all that a signature says beside the visit's own trials."""
    tables_stamp: str = ""
    questions: tuple[Notice, ...] = ()
    """Those about the whole run."""
    pages: dict[str, str] = field(default_factory=dict)
    """For each person, their page of the report."""
    form: int = 1
    """That of the stored passes."""
    inputs: RunInputs | None = None
    """Earlier releases kept none."""

    @classmethod
    def of(cls, request: RunRequest, output: Path, trials: Sequence[ListedTrial], edits_hash: str) -> "RunState":
        """That of a finished run."""
        profile = request.profile.model_dump(mode="json", exclude={"study"} - request.profile.model_fields_set)
        settings = records.settings_key(request.profile, request.subject)
        paths, options = absolute(request.paths), request.options
        return cls(
            str(output), paths, profile, options, tuple(trials), edits_hash, settings=settings, form=records.FORM
        )


class InputPaths:
    """Where a run's files are now. They may have moved with its folder, and others may lie where they were."""

    def __init__(self, state: RunState, folder: Path) -> None:
        self._state, self.folder = state, folder
        review = ReviewFolder(state.output)
        is_with_them = review.is_with_its_recordings and all(review.covers(each.path) for each in state.trials)
        self._moves_along = review.recordings if is_with_them and folder.name == REVIEW_FOLDER else Path(state.output)
        """What lies in this folder is never looked for in the place from which the run was copied."""
        self._has_moved = self._moves_along != Path(state.output)
        if state.output != str(folder) and not self._has_moved:
            tried = state.trials[:_TRIALS_TRIED]
            beside, there = (sum(_evidence(each, place(each.path)) for each in tried) for place in (self._beside, str))
            self._has_moved = beside >= there

    def _beside(self, path: str) -> str:
        with suppress(ValueError):
            return os.path.normpath(self.folder / os.path.relpath(path, self._state.output))
        return path

    def of(self, path: str) -> str:
        """A path of the run, as it is now."""
        if self._state.output == str(self.folder):
            return path
        beside = self._beside(path)
        is_inside = Path(path).is_relative_to(self._state.output)
        if Path(path).is_relative_to(self._moves_along) and not is_inside:
            return beside
        first, second = (beside, path) if self._has_moved or is_inside else (path, beside)
        return first if Path(first).exists() or not Path(second).exists() else second

    @property
    def reviews(self) -> tuple[ReviewFolder, ...]:
        """Those that the run took up."""
        return tuple(ReviewFolder(self.of(each.path)) for each in (self._state.inputs or _NO_INPUTS).reviews)

    def request(self) -> RunRequest:
        """The same run once more."""
        options: dict[str, Any] = {
            name: self.of(each) if name in _TABLES else each for name, each in self._state.options.items()
        }
        return RunRequest(
            tuple(map(self.of, self._state.paths)), Profile.model_validate(self._state.profile), **options
        )

    def request_to_repeat(self) -> RunRequest:
        """The same, with the folder's own trial table if the user has corrected it. The page has no --trials."""
        request, folder, table = self.request(), OutputFolder(self.folder), self.folder / TRIAL_TABLE_NAME
        if not request.trials and table.is_file() and folder.entry(table.name) and not folder.is_unchanged(table.name):
            return replace(request, trials=str(table))
        return request


def _evidence(trial: ListedTrial, path: str) -> int:
    """How strongly a path seems to hold a trial's recording."""
    digest = samples_digest(Path(path))
    if not digest:
        return 0
    return 3 if trial.owner.fingerprint.has_samples(digest) else 1


def load_state(folder: Path) -> RunState:
    """The state of the run in a folder."""
    OutputFolder(folder).make_whole()
    state = records.load(folder / STATE_NAME, RunState)
    if state and state.format_version <= FORMAT_VERSION:
        return state
    if not folder.exists():
        raise UsageError(f"{folder}: there is no such folder. If it was renamed or moved, open it where it is now.")
    if state is None and (folder / STATE_NAME).exists():
        raise UsageError(
            f"{folder / STATE_NAME}: it is damaged. Run the recordings into the same folder again. The edits and the "
            "signed records there are kept."
        )
    if (folder / "files.csv").exists():
        raise UsageError(
            f"{folder}: this run does not say where its recordings are, since it is anonymous or from another release "
            "of gaitmark. Repeat `gaitmark run` with --resume, and without --anonymous, then review it."
        )
    raise UsageError(
        f"{folder}: this is no output folder of `gaitmark run`. Give none to choose recordings on the page."
    )


def absolute(paths: Sequence[str | os.PathLike[str]]) -> tuple[str, ...]:
    """Paths that hold from any working folder."""
    return tuple(str(Path(path).absolute()) for path in paths)
