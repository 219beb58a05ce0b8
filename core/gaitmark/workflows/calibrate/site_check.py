"""Whether new recordings still fit a profile."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike

import numpy as np

from gaitmark.agreement.advice import shortfall
from gaitmark.calibration import lab
from gaitmark.calibration.setup import Finding, Setup, TrialSetup, bias_finding, setup_findings
from gaitmark.detectors import check_ready
from gaitmark.errors import InputError
from gaitmark.events import KINDS, SHORT_NAME, Kind
from gaitmark.profile import Profile
from gaitmark.signals.geometry import median
from gaitmark.workflows.calibrate.trial_errors import TrialErrors, errors_of, gather_errors, setup_of
from gaitmark.workflows.shared.archive import PLATES, Archive, LabelledTrial, TrialAnswer
from gaitmark.workflows.shared.records import model_hash
from gaitmark.workflows.shared.runner import Progress, Runner


def _look(labelled: LabelledTrial, profile: Profile) -> tuple[TrialSetup, TrialErrors]:
    return setup_of(labelled), errors_of(labelled, profile, dict.fromkeys(KINDS, ()))


def check_site(
    paths: Sequence[str | PathLike[str]],
    profile: Profile,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    formats: str | Sequence[str] = "c3d",
    trials: str | PathLike[str] | None = None,
) -> tuple[list[Finding], list[str]]:
    """A finding for each thing that was checked, and a message for each file that could not be read.

    What the calibration itself saw in the lab's recordings is not drift.
    """
    check_ready(profile)
    # The markers, not the profile, must say which way is up.
    unbiased = profile.model_copy(update={"vertical_axis": "auto"})
    archive = Archive.of(paths, trials=trials, formats=formats)
    with Runner(jobs) as runner:
        studied, failures = archive.study(partial(_look, profile=unbiased), unbiased, runner, progress)
    if not studied:
        raise InputError(f"No trial could be read. {' '.join(failures[:1])}")
    findings = _setup_findings(Setup.of([each.value[0] for each in studied]), profile)
    fitted_to, now = profile.calibration and profile.calibration.model_sha256, model_hash(profile)
    if fitted_to and now and fitted_to != now:
        findings.append(
            Finding(True, "Model: it is not the one that the profile was calibrated with. Calibrate again.")
        )
    for kind in KINDS:
        errors = gather_errors([TrialAnswer(each.file, each.person, each.value[1]) for each in studied], kind)
        findings.append(_bias_finding(kind, errors, profile))
    return findings, failures


def _setup_findings(setup: Setup, profile: Profile) -> list[Finding]:
    past = profile.calibration
    if past is None:
        return list(setup_findings(setup, profile))
    markers = {role: (*labels, *past.labels.get(role, ())) for role, labels in profile.markers.items()}
    expecting = profile.model_copy(
        update={"markers": {role: tuple(dict.fromkeys(own)) for role, own in markers.items()}}
    )
    if setup.plate_noise_n is None or past.plate_noise_n is None or setup.plate_noise_n > past.plate_noise_n:
        return list(setup_findings(setup, expecting))
    quiet = Finding(False, f"Plate noise: {setup.plate_noise_n:g} N, which is no more than at the calibration.")
    return [*setup_findings(replace(setup, plate_noise_n=None), expecting), quiet]


def _bias_finding(kind: Kind, errors: lab.Errors, profile: Profile) -> Finding:
    """A bias has drifted only if the calibration measured it against plates, or there is now enough to measure it."""
    finding, past = bias_finding(kind, errors.ms[0], errors.people, profile), profile.calibration
    if past is None or not finding.drifted:
        return finding
    means = lab.person_means(errors.ms[0], errors.people)
    measured = f"{SHORT_NAME[kind]} bias: {median(means):+.1f} ms against the plates in {len(means)} people."
    if past.reference not in ("", PLATES):
        return Finding(False, f"{measured} It is not checked, because the profile was fitted to another reference.")
    lacking = shortfall(len(errors.people), len(np.unique(errors.people)))
    if kind not in past.accuracy and lacking:
        return Finding(False, f"{measured} The profile does not correct it, and calibrating it needs {lacking}.")
    return finding
