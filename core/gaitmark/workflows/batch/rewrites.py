"""A folder's memory of what it has written into recordings, so that its runs start from the lab's own events."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.lab_events import Rewrite, Rows, rewrite_from_backup
from gaitmark.storage.output_folder import STATE_FOLDER, OutputFolder
from gaitmark.study.fingerprint import Fingerprint, digest_of
from gaitmark.study.same_recording import RecordingIndex
from gaitmark.workflows.shared import records

_FOLDER: Final = f"{STATE_FOLDER}/lab-events"

NoteNames = tuple[tuple[str, float], ...]
"""The notes that may be about a file, each with the seconds by which its clock now reads later."""


@dataclass(frozen=True)
class _Label:
    recording: str


@dataclass(frozen=True)
class _Note:
    recording: str
    file: str
    rewrite: Rewrite
    format_version: int = 1


class RewriteNotes:
    """The notes in a folder. Only their fingerprints are held."""

    def __init__(self, folder: Path) -> None:
        labels = {path.name: records.load(path, _Label) for path in sorted((folder / _FOLDER).glob("*.json"))}
        known = {name: found for name, own in labels.items() if own and (found := Fingerprint.from_text(own.recording))}
        self._names, self._index = list(known), RecordingIndex(list(known.values()))

    def about(self, recording: Fingerprint) -> NoteNames:
        """Those about a recording, under whatever name."""
        found = self._index.find(recording) if self._names else {}
        return tuple((self._names[at], shift_s) for at, shift_s in sorted(found.items()))


def as_the_lab_left_it(file: C3dFile, path: Path, folder: Path, note_names: NoteNames, *, try_backup: bool) -> C3dFile:
    """A file without what this folder's runs have written into it; the file itself if they have not."""
    notes = [(note, shift_s) for name, shift_s in note_names if (note := records.load(folder / _FOLDER / name, _Note))]
    scored = [(note.rewrite.likeness(file, shift_s), note.file == file.name, note, shift_s) for note, shift_s in notes]
    likeness, _, note, shift_s = max(scored, key=lambda each: each[:2], default=(0.0, False, None, 0.0))
    if note and likeness:
        return note.rewrite.undone(file, round(shift_s * file.rate_hz) / file.rate_hz)
    rewrite = rewrite_from_backup(path, file) if try_backup else None
    return rewrite.undone(file, 0.0) if rewrite else file


def stage_note(folder: OutputFolder, recording: Fingerprint, labs: C3dFile, written: C3dFile) -> None:
    """Have it noted what a file holds after this run, and what the lab left in it."""
    note = _Note(str(recording), labs.name, Rewrite(Rows.of(labs), Rows.of(written)))
    name = digest_of(ascii((labs.name, recording.digests[0])).encode())
    folder.write_text(f"{_FOLDER}/{name}.json", records.text_of(note))
