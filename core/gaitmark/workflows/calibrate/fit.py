"""From a lab's archive to its profile."""

from collections.abc import Sequence
from functools import partial
from os import PathLike
from typing import Final

from gaitmark.adapters.profiles import default_profile
from gaitmark.calibration import lab
from gaitmark.calibration.candidates import candidates_for
from gaitmark.calibration.setup import Setup
from gaitmark.detectors import STORED, check_ready, methods_of
from gaitmark.errors import InputError, UsageError
from gaitmark.events import KINDS
from gaitmark.profile import Profile
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.calibrate.fine_tune import try_fine_tuning
from gaitmark.workflows.calibrate.trial_errors import errors_of, gather_errors, setup_of
from gaitmark.workflows.shared.archive import PLATES, Archive
from gaitmark.workflows.shared.runner import Progress, Runner

_MODEL: Final = {"auto", "model"}


def calibrate(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    reference: str | PathLike[str] = PLATES,
    profile: Profile | None = None,
    *,
    method: str | None = None,
    fine_tune_steps: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
    trials: str | PathLike[str] | None = None,
    formats: str | Sequence[str] = "c3d",
) -> Calibration:
    """Do what `gaitmark calibrate` does, and return the result. `write_profile` writes it as a profile.

    `reference` is `plates`, `stored` or a CSV file. Every method is tried unless `method` names one. `trials` is a
    table that states who walked in which trial.
    """
    start = profile or default_profile()
    base = start.with_method(method)
    if base.method == STORED:
        raise UsageError(
            "Stored events cannot be calibrated. Name a method that detects events. "
            "To take the stored events as the truth, use --reference stored."
        )
    check_ready(base)
    archive = Archive.of([paths] if isinstance(paths, str | PathLike) else paths, reference, trials, formats)
    notes = list(archive.notes)
    with Runner(jobs) as runner:
        surveyed, failures = archive.study(setup_of, base, runner, progress, notes)
        if not surveyed:
            raise InputError(f"No trial could be read. {' '.join([*failures[:1], *notes])}")
        setup = Setup.of([each.value for each in surveyed])
        noisy = base.plates.is_in_newtons and setup.lowest_threshold_n > max(10, base.plates.threshold_n)
        if noisy:
            base = base.with_plates(threshold_n=setup.lowest_threshold_n)
            notes.append(
                f"The plates have {setup.plate_noise_n:g} N of noise, so the profile raises the force threshold to "
                f"{base.plates.threshold_n:g} N."
            )
        candidates = {kind: candidates_for(kind, base, method) for kind in KINDS}
        studied, failures = archive.study(
            partial(errors_of, profile=base, candidates=candidates), base, runner, progress
        )
    if not studied:
        raise InputError(f"No trial could be scored. {' '.join([*failures[:1], *notes])}")
    if fitted := sum(each.value.fitted for each in studied):
        notes.append(
            f"The model was trained on {fitted} of these trials, so its errors here are smaller than they will be on "
            "new patients."
        )
    errors = {kind: gather_errors(studied, kind) for kind in KINDS}
    verdicts = {kind: lab.calibrate(errors[kind]) for kind in KINDS}
    people = len({each.person for each in studied})
    calibration = Calibration(
        base,
        archive.reference,
        setup,
        people,
        candidates,
        errors,
        verdicts,
        failures,
        notes,
        threshold_raised=noisy,
        private_notes=archive.notes,
    )
    if method and methods_of(base) != methods_of(start) and not methods_of(base) | methods_of(start) <= _MODEL:
        calibration.other_method = method
    if fine_tune_steps and all(verdict.enough_data for verdict in verdicts.values()):
        try_fine_tuning(calibration, archive, fine_tune_steps, progress)
    return calibration
