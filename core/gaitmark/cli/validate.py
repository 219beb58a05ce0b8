"""`validate`."""

from typing import Annotated

import typer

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
        typer.Option(metavar="NAME|all", help="May be given several times.", show_default="all"),
    ] = None,
    site: Site = None,
    jobs: Jobs = None,
    full: Annotated[bool, typer.Option("--full", help="Print every table of the page.")] = False,
    trials: Trials = None,
    formats: Formats = "c3d",
) -> None:
    """Score methods against plates, stored events or a table."""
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
    for view in views_of(validation.tables):
        if view.brief or full:
            print_table(view.title, view.header, view.rows, view.words)
    print("", *validation.notes, f"Every table and plot is in {output}; start with validation.html.", sep="\n")
    exit_on_failures(validation.failures)
