"""The plate hits of the visits that were signed on this PC, which show when calibrating would help.

Only each hit's error is kept here, under a mark that hundreds of names share.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Final

import numpy as np

from gaitmark.agreement.advice import USEFUL_GAIN_MS
from gaitmark.calibration import lab
from gaitmark.calibration.patient import Hit
from gaitmark.errors import GaitmarkError
from gaitmark.events import KINDS, Kind
from gaitmark.storage import files
from gaitmark.workflows.shared import records

_MAX_VISITS: Final = 100


@dataclass(frozen=True)
class _SignedVisit:
    folder: str
    person: str
    method: str
    errors_ms: dict[Kind, tuple[float, ...]]


@dataclass(frozen=True)
class _Stored:
    visits: dict[str, _SignedVisit] = field(default_factory=dict)
    suggested_for: tuple[str, ...] = ()
    """The methods for which the page has said that calibrating would help."""
    format_version: int = 1


def _path() -> Path:
    return files.user_folder() / "signed-hits.json"


def _load() -> _Stored:
    with suppress(RuntimeError):
        return records.load(_path(), _Stored) or _Stored()
    return _Stored()


def signed_folders() -> list[str]:
    """The folders of those visits, as far as they are still where they were."""
    return [
        folder for folder in dict.fromkeys(each.folder for each in _load().visits.values()) if Path(folder).is_dir()
    ]


def note_signed_hits(visit: str, folder: str, person: str, method: str, hits: Iterable[Hit]) -> bool:
    """Keep a visit's hits, and say whether the page should now suggest calibrating. It does so once for a method."""
    stored, hits = _load(), list(hits)
    errors_ms = {kind: tuple(round(each.error_ms, 1) for each in hits if each.kind == kind) for kind in KINDS}
    visits = {name: each for name, each in stored.visits.items() if name != visit}
    if hits:
        visits[visit] = _SignedVisit(folder, person, method, errors_ms)
    stored = replace(stored, visits=dict(list(visits.items())[-_MAX_VISITS:]))
    alike = [each for each in stored.visits.values() if each.method == method]
    would_help = method not in stored.suggested_for and any(_gain_ms(alike, kind) >= USEFUL_GAIN_MS for kind in KINDS)
    with suppress(GaitmarkError, RuntimeError):
        records.save(_path(), replace(stored, suggested_for=(*stored.suggested_for, method)) if would_help else stored)
        return would_help
    return False


def _gain_ms(visits: Iterable[_SignedVisit], kind: Kind) -> float:
    """What an offset alone would gain, by the calibration's own test on people who are left out."""
    pairs = [(each.person, ms) for each in visits for ms in each.errors_ms.get(kind, ())]
    if not pairs:
        return 0.0
    people = np.unique([person for person, _ in pairs], return_inverse=True)[1]
    errors_ms = np.array([[ms for _, ms in pairs]] * 2)
    return lab.calibrate(lab.Errors(errors_ms, people, np.full(len(pairs), -1))).gain_ms
