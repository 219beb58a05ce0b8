"""`review`."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gaitmark.cli.common import Site
from gaitmark.errors import UsageError


def review(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A visit's folder, or an output folder of `run`.", readable=False),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port.", show_default="a free one")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    visit_of: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Process this recording's folder, and open its visit.")
    ] = None,
    site: Site = None,
) -> None:
    """Check, correct and sign visits in the browser. With no folder, choose recordings there."""
    from gaitmark.review.server import serve

    if (folder and visit_of) or (site and not visit_of):
        raise UsageError("Give either an output folder, or --visit-of with or without --site.")
    with suppress(KeyboardInterrupt):
        serve(folder, port, browser=not no_browser, tell=partial(print, flush=True), visit_of=visit_of, site=site)
