"""From a C3D file to trials."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Final

from gaitmark.adapters.c3d.curves import with_curves
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_header_marks, read_marks
from gaitmark.adapters.c3d.plates import read_plates
from gaitmark.adapters.c3d.poses import posed_walker
from gaitmark.adapters.c3d.vendor_fields import circumstances_in, plate_mark_in
from gaitmark.adapters.points.assemble import plausible_legs, plausible_mass, standardise
from gaitmark.adapters.points.event_labels import gait_events
from gaitmark.adapters.points.walkers import Points, find_walkers
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.surroundings.changed_in_nexus import with_changes_by_hand
from gaitmark.adapters.surroundings.circumstances import with_circumstances
from gaitmark.adapters.surroundings.enf import read_plate_marks
from gaitmark.adapters.surroundings.written_events import WrittenList, load_list, with_notes
from gaitmark.errors import InputError
from gaitmark.events import SIDES
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.trial import Plate, Trial

_MODEL_OUTPUTS: Final = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


def read_c3d(path: str | PathLike[str], profile: Profile | None = None, *, subject: str | None = None) -> Trial:
    """The walker in a C3D file. With several in it, `subject` says which."""
    return only_walker(read_c3d_subjects(path, profile), subject)


def only_walker(trials: list[Trial], subject: str | None) -> Trial:
    """The one trial of a recording, or else that of the subject named."""
    if subject is not None:
        return pick_subject(trials, subject)
    if len(trials) > 1:
        names = ", ".join(trial.subject for trial in trials)
        raise InputError(f"{trials[0].name}: it holds several walkers ({names}). Choose one with subject=.")
    return trials[0]


def read_c3d_subjects(path: str | PathLike[str], profile: Profile | None = None) -> list[Trial]:
    """A trial for each subject with foot markers in a C3D file."""
    return trials_of(C3dFile.open(Path(path)), profile or default_profile(), Path(path))


def pick_subject(trials: list[Trial], subject: str) -> Trial:
    """The trial of one subject, whatever the case of the name."""
    for trial in trials:
        if trial.subject.casefold() == subject.casefold():
            return trial
    names = ", ".join(trial.subject or "an unnamed one" for trial in trials)
    raise InputError(f"{trials[0].name}: it has no walker '{subject}', only {names}. Check the subject's name.")


def point_labels(file: C3dFile) -> list[str]:
    """The labels of the points that the file holds."""
    return file.texts("POINT:LABELS")[: file.point_count]


def points_in(file: C3dFile) -> Points:
    """The file's points. One without a label is called by its number, so that a profile can name it."""
    labels = point_labels(file)
    labels += [""] * (file.point_count - len(labels))
    return Points(
        file.name,
        file.rate_hz,
        file.text("POINT:UNITS"),
        [label or f"point {number}" for number, label in enumerate(labels, start=1)],
        file.point,
        subject_of=lambda prefix: subject_name(file, prefix),
        not_places=lambda: {label for kind in _MODEL_OUTPUTS for label in file.texts(f"POINT:{kind}")},
    )


def trials_of(file: C3dFile, profile: Profile, path: Path | None = None, *, with_plates: bool = True) -> list[Trial]:
    """The walkers in an open file. `path` is where to look for the operator's marks and notes."""
    points = points_in(file)
    walkers = [posed] if (posed := posed_walker(file, points, profile)) else find_walkers(points, profile)
    plates, warnings = _marked_plates(file, path) if with_plates else ([], [])
    if file.damaged_tail:
        warnings.append(notice("damaged_parameters"))
    in_file, written = read_marks(file), load_list(path) if path else WrittenList()
    marks = with_notes(in_file, written.events)
    alone = len(walkers) == 1
    header_marks = read_header_marks(file) if alone else ()
    trials = []
    for walker in walkers:
        subject = walker.subject
        own_marks = [mark for mark in marks if belongs_to(mark.subject, subject, file, alone=alone)]
        raw = Trial(
            rate_hz=file.rate_hz,
            markers=walker.tracks,
            first_frame=file.first_frame,
            plates=tuple(plates),
            events=tuple(gait_events(own_marks, profile.event_labels, header_marks, file.rate_hz)),
            subject=subject,
            name=file.name,
            # PROCESSING does not say whose values it holds.
            body_mass_kg=plausible_mass(file.number("PROCESSING:BODYMASS")) if alone else None,
            leg_length_m=plausible_legs(
                {side: file.number(f"PROCESSING:{side[0].upper()}LEGLENGTH") for side in SIDES if alone}
            ),
            labels=walker.labels,
            derived=walker.derived,
            alone=alone,
            circumstances=circumstances_in(file, alone=alone, columns=profile.study.condition_columns),
            warnings=(*warnings, *walker.warnings),
        )
        raw = with_curves(with_changes_by_hand(raw, in_file, written), file, walker.points, profile)
        trials.append(standardise(raw, points.unit, profile, walker.vertical_axis or file.text("POINT:Y_SCREEN")))
    return [with_circumstances(trial, path, profile) for trial in trials] if path else trials


def belongs_to(owner: str, subject: str, file: C3dFile, *, alone: bool) -> bool:
    """Whether a stored row is this subject's. A lone walker also owns rows with no name or an outdated one."""
    if owner == subject or not alone:
        return owner == subject
    return not owner or not subject or owner not in file.texts("SUBJECTS:NAMES")


def _marked_plates(file: C3dFile, path: Path | None) -> tuple[list[Plate], list[str]]:
    plates, warnings = read_plates(file)
    marks, enf_warnings = read_plate_marks(path) if path and plates else ({}, [])
    return [
        replace(plate, mark=marks.get(plate.number) or plate_mark_in(file, plate.number)) for plate in plates
    ], warnings + enf_warnings


def subject_name(file: C3dFile, prefix: str) -> str:
    """The name of the subject whose labels carry a prefix, or none."""
    names = file.texts("SUBJECTS:NAMES")
    if not prefix:
        return names[0] if len(names) == 1 else ""
    by_prefix = {stored.rstrip(" _.-:"): name for stored, name in zip(file.texts("SUBJECTS:LABEL_PREFIXES"), names)}
    return by_prefix.get(prefix) or prefix
