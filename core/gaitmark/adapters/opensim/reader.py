"""From a TRC file and the force file beside it to trials."""

from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.assemble import standardise
from gaitmark.adapters.circumstances import with_circumstances
from gaitmark.adapters.forces import Forces, with_forces
from gaitmark.adapters.opensim.force_files import force_files, parse_forces
from gaitmark.adapters.opensim.trc import TrcFile
from gaitmark.adapters.text_numbers import read_lines
from gaitmark.adapters.walkers import find_walkers
from gaitmark.errors import InputError
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.trial import Trial


def trials_of_trc(file: TrcFile, profile: Profile, path: Path, *, with_plates: bool = True) -> list[Trial]:
    """The walkers in a TRC file. `path` is where to look for its forces."""
    points = file.points
    walkers = find_walkers(points, profile)
    trials = [
        standardise(
            Trial(
                rate_hz=points.rate_hz,
                markers=walker.tracks,
                first_frame=file.first_frame,
                subject=walker.subject,
                name=points.name,
                labels=walker.labels,
                derived=walker.derived,
                alone=len(walkers) == 1,
                warnings=(*file.warnings, *walker.warnings),
            ),
            points.unit,
            profile,
            walker.vertical_axis or "+y",
        )
        for walker in walkers
    ]
    if with_plates:
        forces, source, warnings = _read_forces(path, file.start_s, trials[0].frames / points.rate_hz)
        trials = [with_forces(replace(each, warnings=(*each.warnings, *warnings)), forces, source) for each in trials]
    return [with_circumstances(trial, path, profile) for trial in trials]


def _read_forces(trc: Path, start_s: float, duration_s: float) -> tuple[list[Forces], str, list[str]]:
    """The forces of the first file that has any, and its name. A damaged one costs the forces, not the trial."""
    warnings: list[str] = []
    for path in force_files(trc):
        try:
            if forces := parse_forces(read_lines(path), path.name, start_s, duration_s):
                return forces, path.name, warnings
        except InputError as error:
            warnings.append(notice("part_unread", what="A force file is", error=str(error)))
        else:
            # NAME.mot often holds the joint angles, and that needs no remark.
            if path.stem != trc.stem or path.suffix.lower() == ".forces":
                warnings.append(notice("no_forces_in_file", file=path.name))
    return [], "", warnings
