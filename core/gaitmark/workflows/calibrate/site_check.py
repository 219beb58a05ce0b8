"""Whether new recordings still fit a profile."""

from collections.abc import Sequence
from functools import partial
from os import PathLike

from gaitmark.calibration.setup import Finding, Setup, TrialSetup, bias_finding, setup_findings
from gaitmark.detectors import check_ready
from gaitmark.errors import InputError
from gaitmark.events import KINDS
from gaitmark.profile import Profile
from gaitmark.workflows.calibrate.trial_errors import TrialErrors, errors_of, gather_errors, setup_of
from gaitmark.workflows.shared.archive import Archive, LabelledTrial, TrialAnswer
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
) -> tuple[list[Finding], list[str]]:
    """What was checked, and the files that could not be read."""
    check_ready(profile)
    # The markers, not the profile, must say which way is up.
    unbiased = profile.model_copy(update={"vertical_axis": "auto"})
    with Runner(jobs) as runner:
        studied, failures = Archive.of(paths, formats=formats).study(
            partial(_look, profile=unbiased), unbiased, runner, progress
        )
    if not studied:
        raise InputError(f"No trial could be read. {' '.join(failures[:1])}")
    findings = list(setup_findings(Setup.of([each.value[0] for each in studied]), profile))
    fitted_to, now = profile.calibration and profile.calibration.model_sha256, model_hash(profile)
    if fitted_to and now and fitted_to != now:
        findings.append(
            Finding(True, "Model: it is not the one that the profile was calibrated with. Calibrate again.")
        )
    for kind in KINDS:
        errors = gather_errors([TrialAnswer(each.file, each.person, each.value[1]) for each in studied], kind)
        findings.append(bias_finding(kind, errors.ms[0], errors.people, profile))
    return findings, failures
