"""`train`."""

from pathlib import Path
from typing import Annotated

import typer

from gaitmark.cli.common import (
    Force,
    Formats,
    Paths,
    Reference,
    Site,
    Trials,
    exit_on_failures,
    progress_bar,
    refuse_overwrite,
)


def train(
    paths: Paths,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MODEL", help="The model file to write.")],
    recipe: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="gaitmark, intellevent, deepevent or kim.", show_default="gaitmark"),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="MODEL", help="Fine-tune this model; `default` is the shipped one."),
    ] = None,
    reference: Reference = "plates",
    markers: Annotated[
        str | None, typer.Option(metavar="SET", help="Kim's marker set.", show_default="TOE+HEE")
    ] = None,
    width: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Units per layer.", show_default="the recipe's")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="The most batches to train on.", show_default="the recipe's")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32)] = 0,
    validation_share: Annotated[float, typer.Option(min=0, max=0.9, help="The share of people held out.")] = 0.2,
    patience: Annotated[int, typer.Option(min=1, help="Stop after this many checks without a gain.")] = 8,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the last checkpoint.")] = False,
    site: Site = None,
    force: Force = False,
    trials: Trials = None,
    formats: Formats = "c3d",
) -> None:
    """Train or fine-tune a learned detector (extra `train`)."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.train.run import train_model

    refuse_overwrite(output, force=force)
    with progress_bar("Training") as progress:
        model, failures = train_model(
            paths,
            output,
            recipe=recipe,
            reference=reference,
            start=start,
            markers=markers,
            width=width,
            steps=steps,
            seed=seed,
            validation_share=validation_share,
            patience=patience,
            resume=resume,
            profile=load_profile(site),
            progress=progress,
            tell=print,
            trials=trials,
            formats=formats,
        )
    if (error_ms := model.description["held_out_error_ms"]) is not None:
        print(f"Kept the check with {error_ms} ms. It was chosen on those people, so `validate` it on others.")
    print(f"Wrote {output}. Use it by naming it in a profile:  model: '{output.name}'")
    exit_on_failures(failures)
