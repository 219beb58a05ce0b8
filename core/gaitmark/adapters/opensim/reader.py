"""From a TRC file and the force file beside it to trials."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gaitmark.adapters.opensim.force_files import parse_forces
from gaitmark.adapters.opensim.force_names import force_files, is_named_after, says_forces
from gaitmark.adapters.opensim.trc import TrcFile
from gaitmark.adapters.points.assemble import standardise
from gaitmark.adapters.points.forces import with_forces
from gaitmark.adapters.points.text_numbers import read_lines
from gaitmark.adapters.points.walkers import find_walkers
from gaitmark.adapters.surroundings.circumstances import with_circumstances
from gaitmark.errors import InputError
from gaitmark.notices import Notice, notice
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
            may_be_video=True,
        )
        for walker in walkers
    ]
    if with_plates:
        trials = _with_force_file(trials, path, file.start_s, profile.plates.force_file)
    return [with_circumstances(trial, path, profile) for trial in trials]


def _with_force_file(trials: Sequence[Trial], trc: Path, start_s: float, pattern: str | None) -> list[Trial]:
    """The trials with the forces of the first file that fits the feet. A damaged one costs only the forces."""
    paths = force_files(trc, pattern)
    said: list[str] = [notice("force_file_missing", pattern=pattern)] if pattern and not paths else []
    for at, path in enumerate(paths):
        is_guess = not (is_named_after(path, trc) or (pattern and len(paths) == 1))
        is_expected = bool(pattern) or (says_forces(path.name) and not is_guess)
        try:
            forces = parse_forces(read_lines(path), path.name, start_s, trials[0].frames / trials[0].rate_hz)
        except InputError as error:
            if not is_guess or says_forces(path.name):
                said.append(notice("part_unread", what="A force file is", error=str(error)))
            continue
        if not forces:
            said += [notice("no_forces_in_file", file=path.name)] * is_expected
            continue
        fitted = [with_forces(replace(each, warnings=()), forces, path.name, is_guess=is_guess) for each in trials]
        if any(each.plates for each in fitted):
            said += [notice("forces_guessed", file=path.name)] * is_guess
            others = (each.name for each in paths[at + 1 :] if is_named_after(each, trc) and says_forces(each.name))
            said += [notice("second_force_file", file=name, used=path.name) for name in others]
            return [replace(new, warnings=(*old.warnings, *said, *new.warnings)) for old, new in zip(trials, fitted)]
        # A file that nothing ties to this trial is likely another's, which needs no answer.
        said += [Notice.of(each).at_stake() if is_guess else each for each in fitted[0].warnings]
    return [replace(each, warnings=(*each.warnings, *said)) for each in trials]
