"""Signed records: one folder each below `signed` in a review, written once and never changed or removed."""

import hashlib
import json
import os
import shutil
import stat
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Final, TypeVar

from gaitmark import limits
from gaitmark.errors import InputError
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.moves import state_of
from gaitmark.version import VERSION
from gaitmark.visit.content import Content
from gaitmark.visit.history import KnownVisit, SignedVersion
from gaitmark.visit.patient import VisitBrief
from gaitmark.visit.signature import Signature
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit
from gaitmark.workflows.shared import records

SIGNED_FOLDER: Final = "signed"
FORMAT_VERSION: Final = 1
PAGE: Final = "report.html"
_HEAD, _BODY, _TRIALS, _COMPARED = "record.json", "visit.json", "trials.json", "last-visit.json"
_RESTORE: Final = "Restore it from a backup."
_NO_SETTINGS: Final = {"norms", "name", "model", "aliases"}
"""Each release knows more labels. Where one of them matters, the events differ."""

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class RecordHead:
    """What is read of every record while a patient's visits are looked for."""

    signature: Signature
    made_at: str
    """In universal time."""
    brief: VisitBrief
    method: str
    recordings_folder: str
    """The visit's folder, as a path from the review's."""
    sha256: dict[str, str] = field(default_factory=dict)
    """Of each of its other files."""


@dataclass(frozen=True)
class SignedRecording:
    """A recording that a record was made from."""

    name: str
    subject: str
    fingerprint: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    """What a record was made from, beside its edits."""

    profile: dict[str, Any]
    keep_existing: bool
    norms_json: str
    recordings: tuple[SignedRecording, ...]


@dataclass(frozen=True)
class _ShownVisit:
    brief: VisitBrief
    signature: Signature | None
    record: str
    method: str
    is_reworked: bool
    has_open_questions: bool


@dataclass(frozen=True)
class _Body:
    content: Content
    provenance: Provenance
    shown: tuple[_ShownVisit, ...]


@dataclass(frozen=True)
class StoredTrials:
    """The summaries from which a visit's numbers can be had again."""

    trials: tuple[TrialSummary, ...]

    @classmethod
    def of(cls, trials: Iterable[TrialSummary]) -> "StoredTrials":
        """Without their notices, whose kinds a later release may no longer know, and without their figures."""
        return cls(
            tuple(
                TrialSummary(
                    each.name, each.subject, each.events, (), (), each.strides, angles=each.angles, facts=each.facts,
                    grouping=replace(each.grouping, warnings=(), notes=()), samples=each.samples, body_mm=each.body_mm,
                    landings=each.landings, marker_leg_m=each.marker_leg_m,
                )
                for each in trials
            )
        )  # fmt: skip


def method_of(profile: Profile, version: str = VERSION) -> str:
    """A hash of the version, profile and model. Norms and the profile's name change no measurement."""
    settings = profile.model_dump(mode="json", exclude={"norms", "name"})
    return records.digest(version, settings, records.model_hash(profile))


def settings_of(profile: Profile, *, keep_existing: bool) -> str:
    """A hash of what a profile and the options set, whichever version runs them and wherever the model's file is."""
    return records.digest(profile.model_dump(mode="json", exclude=_NO_SETTINGS), keep_existing)


@dataclass(frozen=True, eq=False)
class SignedRecord:
    """A record in a review's folder. Each file is checked against its hash when it is read."""

    path: Path
    head: RecordHead
    unsaved: Mapping[str, bytes] | None = None
    """Its files, if it is not in its folder yet."""

    @classmethod
    def new(
        cls,
        review: Path,
        head: RecordHead,
        visit: Visit,
        trials: Sequence[TrialSummary],
        provenance: Provenance,
    ) -> "SignedRecord":
        """The record of a visit, so far with only its numbers."""
        history, content = visit.history, visit.content
        compared = content.compared and _without_folders(content.compared)
        earlier = tuple(map(_without_folders, content.earlier))
        content = replace(content, brief=_without_folders(content.brief), earlier=earlier, compared=compared)
        shown = tuple(
            _ShownVisit(
                _without_folders(each.brief),
                each.signature,
                each.record,
                each.method,
                each.is_reworked,
                each.has_open_questions,
            )
            for each in (history.shown if visit.last_visit else ())
        )
        parts = {_BODY: _Body(content, provenance, shown), _TRIALS: StoredTrials.of(trials)}
        if visit.last_visit:
            parts[_COMPARED] = StoredTrials.of(history.last_trials)
        name = f"{head.signature.signed_at[:16].replace('T', ' ').replace(':', '.')} {_id_of(head)}".strip()
        numbers = {file: records.text_of(each).encode() for file, each in parts.items()}
        return cls(review / SIGNED_FOLDER / name, head, {}).with_files(numbers)

    def with_files(self, more: Mapping[str, bytes]) -> "SignedRecord":
        """A record that is not saved yet, with further files."""
        hashes = {name: hashlib.sha256(content).hexdigest() for name, content in more.items()}
        head = replace(self.head, sha256=self.head.sha256 | hashes)
        return SignedRecord(self.path, head, {**(self.unsaved or {}), **more})

    @property
    def id(self) -> str:
        """It is the same in every copy."""
        return _id_of(self.head)

    @property
    def review(self) -> Path:
        """The folder of the review that holds it."""
        return self.path.parent.parent

    def read(self, name: str) -> bytes:
        """One of its files, as it was signed."""
        if self.unsaved is not None:
            return self.unsaved[name]
        content = files.read_bytes(self.path / name, limits.MAX_TABLE_BYTES)
        if hashlib.sha256(content).hexdigest() != self.head.sha256.get(name):
            raise InputError(f"{self.path / name}: it is no longer as it was signed. {_RESTORE}")
        return content

    def _parsed(self, name: str, kind: type[Stored]) -> Stored:
        if (found := records.parse(self.read(name), kind)) is None:
            raise InputError(f"{self.path / name}: it cannot be understood. Upgrade gaitmark.")
        return found

    @cached_property
    def _body(self) -> _Body:
        return self._parsed(_BODY, _Body)

    @property
    def provenance(self) -> Provenance:
        """What it was made from."""
        return self._body.provenance

    def trials(self) -> Sequence[TrialSummary]:
        """The summaries of its visit's trials."""
        return _trials_in(self, _TRIALS)

    @cached_property
    def visit(self) -> KnownVisit:
        """Its visit, in the folder where that is now, and under that folder's present name."""
        head = self.head
        brief = replace(head.brief, folder=os.path.normpath(self.review / head.recordings_folder))
        if brief.is_named_by_folder and self.review.parent == Path(brief.folder):
            brief = replace(brief, visit=self.review.parent.name)
        return KnownVisit(brief, self.trials, head.signature, self.id, head.method)

    @property
    def version(self) -> SignedVersion:
        """The same, as a version of its own visit."""
        return SignedVersion(self.visit, lambda: self._content, self._shown)

    @cached_property
    def _content(self) -> Content:
        """A later release may know more settings, so their hash is made anew."""
        with suppress(ValueError):
            profile = Profile.model_validate(self.provenance.profile)
            settings = settings_of(profile, keep_existing=self.provenance.keep_existing)
            return replace(self._body.content, settings=settings)
        return self._body.content

    def _shown(self) -> list[KnownVisit]:
        compared = self._body.content.compared

        def trials_of(visit: _ShownVisit) -> Callable[[], Sequence[TrialSummary]]:
            def trials() -> Sequence[TrialSummary]:
                if visit.brief != compared:
                    raise InputError(f"The visit {visit.brief.label} is no longer found. Put its folder back.")
                return _trials_in(self, _COMPARED)

            return trials

        return [KnownVisit(trials=trials_of(each), **vars(each)) for each in self._body.shown]

    def save_in(self, review: Path, recordings_folder: str = "") -> None:
        """Put it into a review's folder, whole or not at all, unless it is there already.

        `recordings_folder` is where its visit is now, if that is elsewhere.
        """
        if any(each.id == self.id for each in records_in(review)[0]):
            return
        head = replace(self.head, recordings_folder=path_from(review, recordings_folder or self.visit.brief.folder))
        plain = json.loads(records.text_of(head))
        text = json.dumps({"format_version": FORMAT_VERSION, "sha256": _hash_of(plain), "record": plain}, indent=1)
        target = review / SIGNED_FOLDER / self.path.name
        partial = files.partial_name(target)
        with files.explained(target):
            try:
                partial.mkdir(parents=True)
                for name, content in ({name: self.read(name) for name in head.sha256} | {_HEAD: text.encode()}).items():
                    with (partial / name).open("wb") as file:
                        file.write(content)
                        files.flush_to_disk(file)
                files.rename(partial, target)
            finally:
                shutil.rmtree(partial, ignore_errors=True)
        # Excel would otherwise offer to save a workbook that was only looked at.
        with suppress(OSError):
            for name in (*head.sha256, _HEAD):
                (target / name).chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)


def path_from(review: Path, folder: str) -> str:
    """A folder as a path from a review's, so that the two can move together. On another drive it stays as it is."""
    with suppress(ValueError):
        return Path(os.path.relpath(folder, review)).as_posix()
    return folder


def _without_folders(brief: VisitBrief) -> VisitBrief:
    """Where a visit lay says nothing once it is archived."""
    return replace(brief, folder="", patient_folder="")


def _id_of(head: RecordHead) -> str:
    return records.digest(head.signature.basis, head.made_at)[:8]


def _hash_of(plain: object) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


@lru_cache(maxsize=4)
def _trials_in(record: SignedRecord, name: str) -> Sequence[TrialSummary]:
    return record._parsed(name, StoredTrials).trials


def records_in(review: Path) -> tuple[list[SignedRecord], list[str]]:
    """The records in a review's folder, and a message for each that is damaged."""
    found, damaged = [], []
    with suppress(OSError):
        for entry in sorted(os.scandir(review / SIGNED_FOLDER), key=lambda each: each.name):
            path = Path(entry.path)
            states = tuple(tuple(state_of(path / name)) for name in (_HEAD, _BODY, _TRIALS))
            if any(states) and not entry.name.startswith("."):
                try:
                    found.append(_record_at(path, states))
                except InputError as error:
                    damaged.append(str(error))
    return found, damaged


@lru_cache(maxsize=2048)
def _record_at(path: Path, _states: object) -> SignedRecord:
    head = None
    with suppress(ValueError, LookupError, TypeError):
        stored = json.loads(files.read_bytes(path / _HEAD, limits.MAX_TABLE_BYTES))
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path}: it was signed with a newer gaitmark. Upgrade gaitmark.")
        if stored["sha256"] == _hash_of(stored["record"]):
            head = records.parse(json.dumps(stored["record"]).encode(), RecordHead)
    if head is None or any(Path(name).name != name for name in head.sha256):
        raise InputError(f"{path / _HEAD}: it is damaged. {_RESTORE}")
    return SignedRecord(path, head)
