"""`review`."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer


def review(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="An output folder of `run`.", readable=False)
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port.", show_default="a free one")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Check, correct and sign visits in the browser. With no folder, choose recordings there."""
    from gaitmark.review.server import serve

    with suppress(KeyboardInterrupt):
        serve(folder, port, browser=not no_browser, tell=partial(print, flush=True))
