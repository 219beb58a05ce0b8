"""Each plate's foot and verdict, and writing them into the trial's `.enf` file, where Plug-in Gait looks for them."""

import codecs
import os
import re
import shutil
import stat
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.surroundings import enf
from gaitmark.analysis.result import Result
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError, OutputError
from gaitmark.events import Contact
from gaitmark.notices import notice
from gaitmark.storage import files
from gaitmark.trial import PlateMark

SIGNAL_FAULTS: Final = frozenset({"noisy", "cut", "untimed"})
"""These verdicts say nothing against where the foot stood, so they never make a plate Invalid."""


@dataclass(frozen=True)
class PlateVerdict:
    """Whether a plate's forces can be used for kinetics, and for which foot."""

    number: int
    mark: PlateMark | None
    """None if gaitmark cannot say."""
    reason: str = ""
    by_operator: bool = False
    loaded: bool = True

    def __str__(self) -> str:
        if self.by_operator:
            return f"FP{self.number} {str(self.mark).title()} (marked by the operator)"
        if not self.loaded:
            return f"FP{self.number} no contact"
        return f"FP{self.number} {self.mark.title() if self.mark else 'undecided'}" + (
            f": {self.reason}" if self.reason else ""
        )


def plate_verdicts(results: Sequence[Result]) -> list[PlateVerdict]:
    """A verdict on each plate of a recording, from the contacts of its walkers."""
    marks = {plate.number: plate.mark for result in results for plate in result.trial.plates}
    judged = [contact for result in results for contact in result.contacts]
    contacts = grouped(_each_once(judged) if len(results) > 1 else judged, lambda contact: contact.plate)
    others_unjudged = len(results) == 1 and not results[0].trial.alone
    verdicts = []
    for number in sorted({*marks, *contacts}):
        if marks.get(number):
            verdict = PlateVerdict(number, marks[number], by_operator=True)
        elif number not in contacts:
            verdict = PlateVerdict(number, None, loaded=False)
        else:
            verdict = _verdict(number, contacts[number])
            if others_unjudged and verdict.mark == "invalid":
                verdict = PlateVerdict(number, None, "it may be another walker's, who was not analysed")
        verdicts.append(verdict)
    return verdicts


def _each_once(contacts: Iterable[Contact]) -> list[Contact]:
    """Every walker's result judges every contact. The judgement of the one who stood on the plate counts."""
    once: list[Contact] = []
    for contact in sorted(contacts, key=lambda each: (each.plate, each.start_s)):
        if not once or once[-1].plate != contact.plate or contact.start_s >= once[-1].end_s:
            once.append(contact)
        elif once[-1].side is None or (contact.side is not None and once[-1].verdict == "clean"):
            once[-1] = contact
    return once


def _verdict(number: int, contacts: Sequence[Contact]) -> PlateVerdict:
    """A mark holds for all of a plate's forces, so every contact must bear it out."""
    faulty = [contact for contact in contacts if contact.verdict != "clean"]
    if misplaced := [contact for contact in faulty if contact.verdict not in SIGNAL_FAULTS]:
        reason = max(misplaced, key=lambda contact: contact.peak_n).reason
        several = f" ({len(misplaced)} of its {len(contacts)} contacts cannot be used)" if len(contacts) > 1 else ""
        return PlateVerdict(number, "invalid", reason + several)
    sides = {contact.side for contact in contacts if contact.side}
    if len(faulty) < len(contacts) and len(sides) > 1:
        return PlateVerdict(number, None, "the left and the right foot use it in turn")
    # On a treadmill the first and last of a foot's contacts are always cut.
    if len(faulty) < len(contacts) and sides and all(each.verdict == "cut" and each.side for each in faulty):
        return PlateVerdict(number, sides.pop())
    reason = faulty[0].reason if faulty else "its foot is unknown"
    return PlateVerdict(number, None, f"{sides.pop()} foot, {reason}" if len(sides) == 1 else reason)


def write_plate_marks(c3d_path: Path, results: Sequence[Result]) -> list[str]:
    """Put the plates' verdicts into a recording's `.enf` file, and give warnings. It never raises for a file's fault.

    Only entries that are Auto, absent or gaitmark's own are written. Every other byte stays, and the file as it was
    is kept as NAME.enf.bak.
    """
    verdicts = [verdict for verdict in plate_verdicts(results) if verdict.loaded and not verdict.by_operator]
    path = enf.find_enf(c3d_path)
    if path is None:
        wanted = any(verdict.mark for verdict in verdicts)
        return [notice("marks_not_written", error=f"{c3d_path.name} has no .enf file.")] if wanted else []
    try:
        _write(c3d_path, path.resolve(), {verdict.number: verdict.mark or "auto" for verdict in verdicts})
    except GaitmarkError as error:
        return [notice("marks_not_written", error=str(error))]
    except (OSError, UnicodeError):
        return [notice("marks_not_written", error=f"{path.name} cannot be read as text. Set them in Nexus.")]
    return []


def _write(c3d_path: Path, path: Path, wanted: Mapping[int, str]) -> None:
    before = files.read_bytes(path, limits.MAX_ENF_BYTES)
    text = _EnfText(before)
    earlier = enf.load_own_marks(c3d_path)
    # Once the operator has changed an entry it is theirs, whatever they change it to later.
    own = {
        number: words
        for number, words in earlier.items()
        if all(word in ("", "auto", *words[-1:]) for word in text.words(number))
    }
    for number, word in wanted.items():
        now = {each or "auto" for each in text.words(number)} or {"auto"}
        if now != {word} and all(each == "auto" or enf.is_own_mark(own, number, each) for each in now):
            text.set(number, word.title())
            own[number] = [*(each for each in own.get(number, ()) if each != word), word]
    after = text.encoded()
    if after != before and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise OutputError(f"{path}: it is read-only. Make it writable, or set the marks in Nexus.")
    # Listed first, so that no mark of ours is ever in the file without being known as ours.
    if own != earlier:
        enf.save_own_marks(c3d_path, own)
    if after != before:
        try:
            _replace(path, before, after)
        except OutputError:
            with suppress(OutputError):
                enf.save_own_marks(c3d_path, earlier)
            raise


def _replace(path: Path, before: bytes, after: bytes) -> None:
    with files.staged(path) as partial:
        files.keep_backup(path, before)
        with partial.open("wb") as file:
            file.write(after)
            files.flush_to_disk(file)
        shutil.copymode(path, partial)
        if path.read_bytes() != before:
            raise OutputError(f"{path}: another program changed it meanwhile. Try again.")


class _EnfText:
    """An `.enf` file as lines that turn back into the very same bytes."""

    def __init__(self, raw: bytes) -> None:
        marks = {
            codecs.BOM_UTF32_LE: "utf-32-le",
            codecs.BOM_UTF32_BE: "utf-32-be",
            codecs.BOM_UTF16_LE: "utf-16-le",
            codecs.BOM_UTF16_BE: "utf-16-be",
            codecs.BOM_UTF8: "utf-8",
        }
        self._start = next((mark for mark in marks if raw.startswith(mark)), b"")
        wide = "utf-16-be" if raw[:1] == b"\0" else "utf-16-le"
        self._encoding = marks.get(self._start) or (wide if b"\0" in raw[:2] else "utf-8")
        # Bytes of any other code page pass through untouched.
        self._errors = "surrogateescape" if self._encoding == "utf-8" else "surrogatepass"
        text = raw[len(self._start) :].decode(self._encoding, self._errors)
        body = text.rstrip("\x1a\0")
        self._end = text[len(body) :]
        self._lines: list[str] = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", body)
        self._newline = found[0] if (found := re.search(r"\r\n|\r|\n", body)) else "\r\n"

    def encoded(self) -> bytes:
        return self._start + "".join([*self._lines, self._end]).encode(self._encoding, self._errors)

    def _trial_lines(self) -> list[int]:
        """Where the trial's own section stands, with its heading."""
        found, section = [], None
        for at, line in enumerate(self._lines):
            section = section if (opened := enf.section_of(line)) is None else opened
            found += [at] if section == "TRIAL_INFO" and line.strip() else []
        return found

    def _entries(self, number: int) -> dict[int, str]:
        entries = {at: enf.plate_entry(self._lines[at]) for at in self._trial_lines()}
        return {at: entry[1] for at, entry in entries.items() if entry and entry[0] == number}

    def words(self, number: int) -> list[str]:
        """What a plate's entries say. Real files repeat lines."""
        return list(self._entries(number).values())

    def set(self, number: int, word: str) -> None:
        entries = self._entries(number)
        for at in entries:
            self._lines[at] = re.sub(
                r"(=[^\S\r\n]*[\"']?[^\S\r\n]*)[A-Za-z]*", rf"\g<1>{word}", self._lines[at], count=1
            )
        if not entries:
            if not self._trial_lines():
                self._insert(len(self._lines), "[TRIAL_INFO]")
            self._insert(self._trial_lines()[-1] + 1, f"FP{number}={word}")

    def _insert(self, at: int, line: str) -> None:
        if at and not self._lines[at - 1].endswith(("\r", "\n")):
            self._lines[at - 1] += self._newline
        self._lines.insert(at, line + self._newline)
