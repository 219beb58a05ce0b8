"""The commands, gathered."""

from collections.abc import Callable
from typing import Annotated

import typer

from gaitmark.cli import calibrate, nexus, norms, review, run, site, train, validate
from gaitmark.cli.common import explained
from gaitmark.version import VERSION


def _group(summary: str) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gaitmark {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


app = _group("Gait events and spatio-temporal parameters from motion capture.")
app.callback()(_options)
command: Callable[..., None]
for command in (
    run.demo,
    run.run,
    review.review,
    norms.norms,
    run.inspect,
    run.methods,
    validate.validate,
    calibrate.calibrate,
    train.train,
):
    app.command()(explained(command))

site_app = _group("A lab's profile.")
site_app.command("list")(site.list_profiles)
for command in (site.show, site.init, site.check):
    site_app.command()(explained(command))
app.add_typer(site_app, name="site")

nexus_app = _group("The buttons in Vicon Nexus.")
for command in (nexus.install, nexus.run, nexus.check, nexus.restore):
    nexus_app.command()(explained(command))
app.add_typer(nexus_app, name="nexus")
