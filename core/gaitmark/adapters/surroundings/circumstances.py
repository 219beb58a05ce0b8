"""What the files and folders around a recording say about it."""

import os
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.surroundings.database_fields import Fields, is_always_named
from gaitmark.adapters.surroundings.enf import patient_enf_in, read_columns, read_date, read_notes, read_patient
from gaitmark.profile import Profile, StudySettings
from gaitmark.study.words import ConditionWords, is_a_persons_name
from gaitmark.trial import Circumstances, Trial
from gaitmark.typed_values import readings

_THEIA_NAME = re.compile(r"pose(_filt)?_\d+", re.IGNORECASE)


def with_circumstances(trial: Trial, path: Path, profile: Profile) -> Trial:
    """A trial with its visit, date and condition, as far as its notes, name and folders give them."""
    found, warnings = circumstances_around(path, profile, trial.subject, trial.circumstances.columns)
    in_file = trial.circumstances
    marked = found if found.left_out else in_file
    found = replace(
        found,
        left_out=marked.left_out,
        left_out_by=marked.left_out_by,
        date=found.date or in_file.date or _date_in(Path(found.visit_folder).name),
        patient_number=in_file.patient_number,
        # A second walker may be a therapist.
        patient=found.patient if trial.alone else (),
    )
    return replace(trial, circumstances=found, warnings=(*trial.warnings, *warnings))


def circumstances_around(
    path: Path, profile: Profile, subject: str = "", in_file: Fields = ()
) -> tuple[Circumstances, list[str]]:
    """What can be known of a recording without opening it, and warnings. `in_file` are an open one's own fields."""
    settings = profile.study if profile.study.model_fields_set else default_profile().study
    notes, warnings = read_notes(path)
    path = Path(os.path.abspath(path))  # noqa: PTH100  A link's own name counts, not its target's.
    # Theia names every file alike, and gives each trial a folder. That folder is then the trial, and no visit.
    named = Path(f"{path.parent}{path.suffix}") if _THEIA_NAME.fullmatch(path.stem) else path
    words, columns = _words(settings.model_dump_json()), read_columns(path, profile.study.condition_columns) or in_file
    found = words.circumstances(named, notes, subject, "\n".join(value for _, value in columns))
    unknown = [(name, value) for name, value in columns if not words.knows(value)]
    patient, remarks = read_patient(path)
    found = replace(
        found,
        conditions=(*found.conditions, *(value for name, value in unknown if is_always_named(name))),
        columns=tuple((name, value) for name, value in unknown if not is_always_named(name)),
        patient=tuple(patient),
        patient_folder=_patient_folder(Path(found.visit_folder), subject),
        date=read_date(path),
    )
    return found, [*warnings, *remarks]


def _date_in(name: str) -> str:
    """A date with the year first. Any other order could be misread."""
    match = re.search(r"(?<!\d)((?:19|20)\d\d)[-_.](\d\d)[-_.](\d\d)(?!\d)", name)
    return "".join(readings("-".join(match.groups()))) if match else ""


@lru_cache(maxsize=4)
def _words(settings_json: str) -> ConditionWords:
    return ConditionWords(StudySettings.model_validate_json(settings_json))


def _patient_folder(visit: Path, subject: str) -> str:
    """The folder above a visit, if it or the visit is named after the subject, or Nexus marks it as a patient's."""
    # In "Child 01" and "Child 02" the number is part of who it is, but a date after a name is not.
    name = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W\d_]+|\d+", subject)))
    named = re.compile(rf"(?<![^\W_]){name}(?![^\W\d_]|(?<=\d)\d|(?<!\d)[\W_]*\d{{1,3}}$)", re.IGNORECASE)
    if (
        len(subject) > 1
        and is_a_persons_name(subject)
        and any(named.search(each.name) for each in (visit, visit.parent))
    ):
        return str(visit.parent)
    return str(visit.parent) if patient_enf_in(visit.parent) else ""
