"""The command `calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from gaitmark.cli.advice import print_advice
from gaitmark.cli.common import (
    Force,
    Formats,
    Jobs,
    Paths,
    Reference,
    Site,
    Trials,
    exit_on_failures,
    progress_bar,
    refuse_overwrite,
)
from gaitmark.errors import import_extra


def calibrate(
    paths: Paths,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="lab.yaml", help="The profile to write.")],
    reference: Reference = "plates",
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Fit this method, and try no other.")] = None,
    site: Site = None,
    fine_tune: Annotated[
        bool, typer.Option("--fine-tune", help="Also try fine-tuning the model. This needs the extra `train`.")
    ] = False,
    steps: Annotated[int, typer.Option(min=1, help="The number of training steps in each fine-tuning.")] = 300,
    force: Force = False,
    jobs: Jobs = None,
    trials: Trials = None,
    formats: Formats = "c3d",
) -> None:
    """Fit a profile to your lab's recordings, and say whether to use it."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.calibrate import lab_profile
    from gaitmark.workflows.calibrate.fit import calibrate as fit

    refuse_overwrite(output, force=force)
    if fine_tune:
        refuse_overwrite(lab_profile.tuned_model_path(output), force=force)
        import_extra("torch", "train")
    with progress_bar("Calibrating") as progress:
        calibration = fit(
            paths,
            reference,
            load_profile(site),
            method=method,
            fine_tune_steps=steps * fine_tune,
            jobs=jobs,
            trials=trials,
            formats=formats,
            progress=progress,
        )
    lab_profile.write_profile(calibration, output)
    advice = calibration.advice
    print_advice(advice)
    use = (
        f"To use it, give it to `gaitmark run` or `gaitmark nexus install` with --site {output}"
        if advice.action in ("use", "optional")
        else "It does not move any event, but it records your set-up for `gaitmark site check`."
    )
    print("", *calibration.notes, f"The profile is in {output}.", use, sep="\n")
    exit_on_failures(calibration.failures)
