"""The commands, gathered."""

from typing import Annotated

import typer

from gaitmark.cli import calibrate, nexus, run, site, train, validate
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
for command in (
    run.demo,
    run.run,
    run.inspect,
    run.methods,
    validate.validate,
    calibrate.calibrate,
    train.train,
):
    app.command()(explained(command))

for name, summary, commands in (
    (
        "site",
        "A lab's profile.",
        {"list": site.list_profiles, "show": site.show, "init": site.init, "check": site.check},
    ),
    (
        "nexus",
        "The buttons in Vicon Nexus.",
        {"install": nexus.install, "run": nexus.run, "check": nexus.check, "restore": nexus.restore},
    ),
):
    group = _group(summary)
    for word, subcommand in commands.items():
        group.command(word)(explained(subcommand))
    app.add_typer(group, name=name)
