"""Finding out which recordings a run of release 0.2 had. It kept only some places of the heels, and no fingerprints."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.recordings import read_trials, samples_digest
from gaitmark.errors import GaitmarkError
from gaitmark.profile import Profile
from gaitmark.signals.motion import Motion, prepare
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER

_EXACT_MM: Final = 0.2
_FILTERED_MM: Final = 3.0


def old_record(folder: Path, trial: ListedTrial, kind: str) -> Path:
    """Where that release kept a file's `survey` or `outcome`."""
    name = records.digest(trial.path, trial.file)
    return folder / STATE_FOLDER / name[0] / f"{name}.{kind}.json"


def with_fingerprint(trial: ListedTrial, folder: Path, path: str, profile: Profile) -> ListedTrial:
    """A trial with the fingerprint of its recording, which is read from `path` or from its annotated copy.

    If another recording has taken its place and there is no copy, it gets one that fits nothing.
    """
    if trial.recording:
        return trial
    landmarks: Any = None
    with suppress(OSError, ValueError, LookupError, TypeError):
        stored = json.loads(old_record(folder, trial, "survey").read_bytes())
        landmarks = stored["observations"][trial.walker]["evidence"]["recording"]["landmarks"]
    if landmarks is None:
        return trial
    for candidate in (folder / COPIES_FOLDER / trial.file, Path(path)):
        with suppress(GaitmarkError, StopIteration):
            walker = next(each for each in read_trials(candidate, profile) if each.subject == trial.subject)
            if _passes_through(motion := prepare(walker, profile), landmarks):
                found = Fingerprint.of(motion).in_file(samples_digest(candidate), walker.subject * (not walker.alone))
                return replace(trial, recording=str(found), alone=walker.alone, rate_hz=walker.rate_hz)
        if candidate == Path(path) and candidate.exists() and landmarks:
            return replace(trial, recording=str(Fingerprint((records.digest(landmarks),))))
    return trial


def _passes_through(motion: Motion, landmarks: Sequence[Sequence[float]]) -> bool:
    heels_mm = 1000 * np.concatenate([foot.heel[foot.tracked] for foot in motion.feet.values()])
    apart_mm = np.array([np.linalg.norm(heels_mm - place, axis=1).min(initial=np.inf) for place in landmarks])
    return bool(np.count_nonzero(apart_mm <= _EXACT_MM) > 1 or (apart_mm <= _FILTERED_MM).all())
