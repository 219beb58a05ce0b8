"""`norms`."""

from pathlib import Path
from typing import Annotated

import typer


def norms(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Output folders of `run` on controls.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The YAML file to write.")],
    condition: Annotated[str | None, typer.Option(metavar="NAME", help="Use only this condition.")] = None,
) -> None:
    """Build your lab's own typical values from its runs on controls."""
    from gaitmark.adapters.norms import write_norms
    from gaitmark.workflows.norms.run import build_norms

    built, warnings = build_norms(folders, condition)
    write_norms(output, built)
    everyone = built.everyone
    print(f"{output} holds the parameters and {len(everyone.curves)} curves of {everyone.people} people.")
    for band in built.age_bands:
        print("Ages {} to {} have a band of their own, from {} people.".format(*band.ages or (), band.people))
    for warning in warnings:
        print(f"Warning: {warning}")
    print(f"To use it, put it beside your profile and add the line `norms: {output.name}` there.")
