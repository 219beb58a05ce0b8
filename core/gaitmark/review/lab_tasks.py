"""The longer jobs of the lab's set-up. Each runs a workflow that a command also runs, and gives what the page shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Final

import numpy as np

from gaitmark.adapters.norms.importing import import_norms
from gaitmark.adapters.norms.yaml_file import write_norms
from gaitmark.agreement.advice import EVENT_NAMES
from gaitmark.calibration import lab
from gaitmark.profile import Profile
from gaitmark.storage.output_folder import STATE_NAME
from gaitmark.workflows.batch.run import run_batch
from gaitmark.workflows.calibrate.fit import calibrate
from gaitmark.workflows.calibrate.lab_profile import write_profile
from gaitmark.workflows.calibrate.site_check import check_site
from gaitmark.workflows.norms.run import build_norms
from gaitmark.workflows.shared.lab_setup import LabChoice, new_file
from gaitmark.workflows.shared.runner import Progress

_BIN_EDGES_MS: Final = np.arange(-60, 61, 4)
_MAX_FAILURES: Final = 3


@dataclass(frozen=True)
class Conclusion:
    """What a job has found."""

    headline: str
    sentences: Sequence[str]
    is_good: bool = True
    offer: str = ""
    """The words of the button that takes its result into use, if it has a result."""
    use: Callable[[LabChoice], LabChoice] | None = None
    """Saves the result as a new file, and gives the lab's choice with it."""
    plot: Sequence[dict[str, Any]] = field(default_factory=tuple)

    @property
    def view(self) -> dict[str, Any]:
        """As plain values."""
        return {name: value for name, value in vars(self).items() if name != "use"}


def _unread(failures: Sequence[str]) -> list[str]:
    more = len(failures) - _MAX_FAILURES
    return [*failures[:_MAX_FAILURES], *([f"{more} further files could not be read."] if more > 0 else [])]


def _histogram(errors_ms: Any) -> list[int]:
    found = errors_ms[np.isfinite(errors_ms)].clip(_BIN_EDGES_MS[0], _BIN_EDGES_MS[-1])
    return list(np.histogram(found, _BIN_EDGES_MS)[0].tolist())


def calibrated(paths: Sequence[str], profile: Profile, progress: Progress) -> Conclusion:
    """What `gaitmark calibrate` does."""
    calibration = calibrate(paths, profile=profile, progress=progress)
    advice = calibration.advice
    plot = [
        {
            "title": EVENT_NAMES[kind].capitalize(),
            "edges_ms": _BIN_EDGES_MS.tolist(),
            "before": _histogram(fit.before_ms),
            "after": _histogram(fit.expected_ms),
            "mean_ms": [round(lab.mae(each), 1) for each in (fit.before_ms, fit.expected_ms)],
        }
        for kind, fit in calibration.verdicts.items()
        if np.isfinite(fit.before_ms).any() and np.isfinite(fit.expected_ms).any()
    ]

    def use(choice: LabChoice) -> LabChoice:
        write_profile(calibration, path := new_file("calibrated"))
        return replace(choice, profile=str(path))

    sentences = [each.replace("`", "'") for each in (*advice.reasons, *calibration.notes)]
    offer = "Make this the lab's profile"
    if advice.action not in ("use", "optional"):
        sentences.append("The new profile moves no event. It records your set-up, so that drift can be found later.")
        offer = "Use it to record the set-up"
    return Conclusion(advice.headline, [*sentences, *_unread(calibration.failures)], offer=offer, use=use, plot=plot)


def checked(paths: Sequence[str], profile: Profile, progress: Progress) -> Conclusion:
    """What `gaitmark site check` does."""
    findings, failures = check_site(paths, profile, progress=progress)
    sentences = [*(each.text for each in sorted(findings, key=lambda each: not each.drifted)), *_unread(failures)]
    if any(each.drifted for each in findings):
        headline = "These recordings do not fit the lab's profile. Find out what has changed, or calibrate again."
        return Conclusion(headline, sentences, is_good=False)
    return Conclusion("These recordings fit the lab's profile, as far as they could be checked.", sentences)


def norms_from(path: Path, condition: str | None, profile: Profile, progress: Progress) -> Conclusion:
    """What `gaitmark norms` does. A folder of recordings is processed first, with its reviews."""
    if not path.is_dir():
        norms, warnings = import_norms(path, condition)
    elif (path / STATE_NAME).exists():
        norms, warnings = build_norms([path], condition)
    else:
        with TemporaryDirectory(prefix="gaitmark-") as work:
            totals = run_batch([path], work, profile, write="none", report=False, progress=progress)
            norms, warnings = build_norms([work], condition)
        if totals.waiting_count:
            warnings.append(f"Questions about these recordings are not answered: {totals.waiting_count}.")
    everyone = norms.everyone

    def use(choice: LabChoice) -> LabChoice:
        write_norms(file := new_file("norms"), norms)
        return replace(choice, norms=str(file))

    people = f" of {everyone.people} people" if everyone.people else ""
    headline = f"These norms have {len(everyone.parameters)} parameters and {len(everyone.curves)} curves{people}."
    return Conclusion(headline, warnings, offer="Make these the lab's norms", use=use)
