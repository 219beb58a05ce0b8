"""The plate hits of a Nexus session's other trials, remembered in a file beside them."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Final

from gaitmark.adapters.c3d.reader import read_c3d_subjects
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.analysis.first_pass import observe
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.errors import GaitmarkError
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.motion import prepare
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input, with_table_rows
from gaitmark.workflows.shared.visits import Masses, judge_files

if TYPE_CHECKING:
    from gaitmark.workflows.button.session_review import SessionReview

FILE_NAME: Final = "gaitmark-session.json"
TABLE_NAME: Final = "gaitmark-trials.csv"
_MAX_TRIALS: Final = 200
"""A session has some dozens. In a folder with more, the latest count."""
WHILE_WAITING: Final = 8
"""How many new trials are read while the operator waits. Their hits already give nearly the whole correction."""
_HIDDEN_AND_SLOW: Final = 0x08000000 | 0x00004000 if os.name == "nt" else 0
"""Windows's flags for a process without a window and below normal priority."""


ObserveTrial = Callable[[str, Masses], Sequence[PlateHits]]


@dataclass(frozen=True)
class _Remembered:
    stamp: str
    """The state of the trial's saved C3D file, which a trial just captured does not have yet."""
    evidence: tuple[PlateHits, ...]


@dataclass(frozen=True)
class _Session:
    settings: str
    trials: dict[str, _Remembered]


def judge_session(
    folder: Path,
    trials: Mapping[str, Sequence[PlateHits]],
    name: str,
    observe_again: ObserveTrial,
    review: "SessionReview | None" = None,
) -> tuple[tuple[VisitFindings, ...], list[str]]:
    """Group a folder's trials as `run` would, by its review and by the trial table in the folder, if it has those."""
    tables = [path for path in (folder / TABLE_NAME, (folder / TABLE_NAME).with_suffix(".xlsx")) if path.is_file()]
    tables.sort(key=lambda path: path.stat().st_mtime_ns, reverse=True)
    table = read_trial_table(tables[0]) if tables else None
    if table:
        table.warnings += [notice("table_unused", file=each.name, cell=tables[0].name) for each in tables[1:]]
    names = sorted(trials)
    inputs = [Input(str(folder / f"{trial}.c3d"), f"{trial}.c3d") for trial in names]
    inputs = with_table_rows(inputs, table, complete=False)
    name_of = dict(zip(review.with_its_rows(inputs) if review else inputs, names))
    walkers = {file: trials[trial] for file, trial in name_of.items()}
    findings = judge_files(
        walkers,
        review.edits_of(walkers) if review else (),
        lambda masses: ((file, observe_again(name_of[file], own)) for file, own in masses.items()),
    )
    return findings[list(name_of)[names.index(name)]], table.warnings if table else []


class SessionHits:
    """Reads a trial's C3D file only if it is new or has changed since the last press."""

    def __init__(self, folder: Path, profile: Profile) -> None:
        self._folder, self._profile = folder, profile
        self._settings = records.settings_key(profile, records.FORM)
        stored = records.load(folder / FILE_NAME, _Session) if (folder / FILE_NAME).exists() else None
        self._stored = stored.trials if stored and stored.settings == self._settings else {}
        self._trials: dict[str, _Remembered] = {}
        self.unread = 0
        """How many saved trials are left for later."""

    def with_open_trial(self, name: str, evidence: Sequence[PlateHits], at_most: int | None = None) -> list[PlateHits]:
        """The session's evidence, with the open trial's as it is now and not as it was saved.

        Of the trials that are not remembered, the latest `at_most` are read.
        """
        self._read_others(name, _MAX_TRIALS if at_most is None else at_most)
        self._trials[name] = _Remembered(records.stamp(self._folder / f"{name}.c3d"), tuple(evidence))
        return [each for remembered in self._trials.values() for each in remembered.evidence]

    def _read_others(self, name: str, at_most: int) -> None:
        entries: list[os.DirEntry[str]] = []
        saved: list[os.DirEntry[str]] = []
        with suppress(OSError):
            entries = list(os.scandir(self._folder))
            saved = sorted(
                (e for e in entries if e.name.lower().endswith(".c3d")),
                key=lambda e: (e.stat().st_mtime_ns, e.name),
            )
        raw = {entry.name.rpartition(".")[0] for entry in entries if entry.name.lower().endswith(".x2d")}
        self._trials = {trial: own for trial, own in self._stored.items() if trial in raw or trial == name}
        new = []
        for path in (Path(entry.path) for entry in saved[-_MAX_TRIALS:] if entry.name[:-4] != name):
            known, stamp = self._stored.get(path.stem), records.stamp(path)
            if known and known.stamp == stamp:
                self._trials[path.stem] = known
            else:
                self._trials.pop(path.stem, None)
                new.append((path, stamp))
        self.unread = max(0, len(new) - at_most)
        for path, stamp in new[self.unread :]:
            self._trials[path.stem] = _Remembered(stamp, self._observe(path))

    def findings_for(
        self,
        name: str,
        observe_open_trial: Callable[[Masses], Sequence[PlateHits]],
        review: "SessionReview | None" = None,
        *,
        only_reviewed: bool = False,
    ) -> tuple[tuple[VisitFindings, ...], list[str]]:
        """What the session shows of the walkers in its open trial, and warnings about its trial table."""

        def again(trial: str, masses: Masses) -> Sequence[PlateHits]:
            saved = self._folder / f"{trial}.c3d"
            evidence = tuple(observe_open_trial(masses)) if trial == name else self._observe(saved, masses)
            self._trials[trial] = replace(self._trials[trial], evidence=evidence or self._trials[trial].evidence)
            return evidence

        trials = {trial: own.evidence for trial, own in self._trials.items()}
        if review and only_reviewed:
            trials = {trial: own for trial, own in trials.items() if trial == name or review.has(trial)}
        return judge_session(self._folder, trials, name, again, review)

    def _observe(self, path: Path, masses: Masses = ()) -> tuple[PlateHits, ...]:
        try:
            return tuple(
                observe(trial, prepare(trial, self._profile), self._profile, mass_kg).evidence
                for trial, mass_kg in zip(read_c3d_subjects(path, self._profile), chain(masses, repeat(None)))
            )
        except GaitmarkError:
            return ()  # A static or unlabelled trial is no concern of this one.

    def remember(self) -> None:
        """Keep what was learned for the next press. Where the folder is read-only, it is learned again."""
        if self._trials != self._stored:
            with suppress(GaitmarkError):
                records.save(self._folder / FILE_NAME, _Session(self._settings, self._trials))

    def read_the_rest_in_background(self, name: str) -> None:
        """Start a process that outlives this one. If it cannot start, the next presses read the rest bit by bit."""
        with suppress(OSError), tempfile.TemporaryFile() as profile:
            profile.write(self._profile.model_dump_json(exclude_unset=True).encode())
            profile.seek(0)
            process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(self._folder / f"{name}.c3d")],
                stdin=profile,
                # With a pipe of ours, it would keep Nexus waiting until it ends.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=_HIDDEN_AND_SLOW,
            )
            threading.Thread(target=process.wait, daemon=True).start()

    def read_the_rest(self, name: str) -> None:
        """Read and remember every saved trial but the open one."""
        self._read_others(name, _MAX_TRIALS)
        self.remember()


if __name__ == "__main__":
    open_trial = Path(sys.argv[1])
    SessionHits(open_trial.parent, Profile.model_validate_json(sys.stdin.buffer.read())).read_the_rest(open_trial.stem)
