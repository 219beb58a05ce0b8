"""The command `validate`."""

from typing import Annotated

import typer

from gaitmark.cli.advice import print_advice
from gaitmark.cli.common import (
    Formats,
    Jobs,
    OutputFolder,
    Paths,
    Reference,
    Site,
    Trials,
    exit_on_failures,
    print_table,
    progress_bar,
)


def validate(
    paths: Paths,
    output: OutputFolder,
    reference: Reference = "plates",
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|all", help="A method to score. You can give several.", show_default="all"),
    ] = None,
    site: Site = None,
    jobs: Jobs = None,
    full: Annotated[bool, typer.Option("--full", help="Print every table of the page.")] = False,
    trials: Trials = None,
    formats: Formats = "c3d",
) -> None:
    """Compare the methods with your plates, stored events or a table, and say what to do."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.report.validation import views_of
    from gaitmark.workflows.validate.run import validate as score_methods

    with progress_bar("Files") as progress:
        validation = score_methods(
            paths,
            reference,
            method or ["all"],
            load_profile(site),
            jobs=jobs,
            progress=progress,
            trials=trials,
            formats=formats,
        )
    validation.write(output)
    print_advice(validation.advice)
    for view in views_of(validation.tables):
        if view.brief or full:
            print_table(view.title, view.header, view.rows, view.words)
    print("", *validation.notes, f"Open {output / 'validation.html'} to see every table and plot.", sep="\n")
    exit_on_failures(validation.failures)
