"""What the files and folders around a recording say about it."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from gaitmark.adapters.enf import read_date, read_notes
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.tables.dates import readings
from gaitmark.profile import Profile, StudySettings
from gaitmark.study.words import ConditionWords
from gaitmark.trial import Trial


def with_circumstances(trial: Trial, path: Path, profile: Profile) -> Trial:
    """A trial with its visit, date and condition, as far as its notes, name and folders give them."""
    settings = profile.study if profile.study.model_fields_set else default_profile().study
    notes, warnings = read_notes(path)
    path = Path(os.path.abspath(path))  # noqa: PTH100  A link's own name counts, not its target's.
    found = _words(settings.model_dump_json()).circumstances(path, notes, trial.subject)
    found = replace(found, patient_folder=_patient_folder(Path(found.visit_folder), trial.subject))
    found = replace(found, date=read_date(path) or _date_in(Path(found.visit_folder).name))
    return replace(trial, circumstances=found, warnings=(*trial.warnings, *warnings))


def _date_in(name: str) -> str:
    """A date with the year first. Any other order could be misread."""
    match = re.search(r"(?<!\d)((?:19|20)\d\d)[-_.](\d\d)[-_.](\d\d)(?!\d)", name)
    return "".join(readings("-".join(match.groups()))) if match else ""


@lru_cache(maxsize=4)
def _words(settings_json: str) -> ConditionWords:
    return ConditionWords(StudySettings.model_validate_json(settings_json))


def _patient_folder(visit: Path, subject: str) -> str:
    """The folder above a visit, if it or the visit is named after the subject, or Nexus marks it as a patient's."""
    name = _letters(subject)
    if len(name) > 1 and (name in _letters(visit.name) or name in _letters(visit.parent.name)):
        return str(visit.parent)
    with suppress(OSError):
        return str(visit.parent) * _has_patient_enf(visit.parent, visit.parent.stat().st_mtime_ns)
    return ""


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)).casefold()


@lru_cache(maxsize=16)
def _has_patient_enf(folder: Path, _version: int) -> bool:
    return any(entry.name.lower().endswith(".patient.enf") for entry in os.scandir(folder))
