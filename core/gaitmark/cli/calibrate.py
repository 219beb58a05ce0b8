"""`calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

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
        bool, typer.Option("--fine-tune", help="Also try fine-tuning the model (extra `train`).")
    ] = False,
    steps: Annotated[int, typer.Option(min=1, help="The length of each fine-tuning.")] = 300,
    force: Force = False,
    jobs: Jobs = None,
    trials: Trials = None,
    formats: Formats = "c3d",
) -> None:
    """Fit a profile to a lab's own recordings."""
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
    print(
        *lab_profile.describe(calibration),
        *calibration.notes,
        f"Wrote {output}. Use it with --site.",
        sep="\n",
    )
    exit_on_failures(calibration.failures)
