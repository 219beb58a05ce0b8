"""`norms`."""

from pathlib import Path
from typing import Annotated

import typer


def norms(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...|FILE", help="Output folders of `run` on controls, or one file of norms."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The YAML file to write.")],
    condition: Annotated[str | None, typer.Option(metavar="NAME", help="Use only this condition or group.")] = None,
) -> None:
    """Build your lab's own typical values from its runs on controls, or import those that it has."""
    from gaitmark.adapters.norms.importing import import_norms
    from gaitmark.adapters.norms.yaml_file import write_norms
    from gaitmark.workflows.norms.run import build_norms

    is_import = len(folders) == 1 and (folders[0].is_file() or folders[0].suffix.lower() in (".gcd", ".json", ".xlsx"))
    built, warnings = import_norms(folders[0], condition) if is_import else build_norms(folders, condition)
    write_norms(output, built)
    everyone = built.everyone
    people = f" of {everyone.people} people" * bool(everyone.people)
    print(f"{output} holds {len(everyone.parameters)} parameters and {len(everyone.curves)} curves{people}.")
    for band in built.age_bands:
        print("Ages {} to {} have a band of their own, from {} people.".format(*band.ages or (), band.people))
    for warning in warnings:
        print(f"Warning: {warning}")
    print(f"To use it, put it beside your profile and add the line `norms: {output.name}` there.")
