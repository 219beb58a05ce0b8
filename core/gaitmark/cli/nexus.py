"""`nexus install`, `run`, `check` and `restore`."""

from contextlib import ExitStack
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from gaitmark.cli.common import Site


class Mode(str, Enum):
    """Which button."""

    detect = "detect"
    redetect = "redetect"
    parameters = "parameters"
    reviewed = "reviewed"


def install(
    folder: Annotated[
        Path | None,
        typer.Option("--dir", help="Where to write them.", show_default="Nexus's pipeline folder"),
    ] = None,
    site: Site = None,
    older_form: Annotated[
        bool, typer.Option("--older-form", help="For a Nexus whose Python operation has no Environment activation.")
    ] = False,
) -> None:
    """Add the five pipelines to Nexus."""
    from gaitmark.adapters.nexus.install import install as write_pipelines
    from gaitmark.adapters.nexus.install import one_login_warnings, script_in
    from gaitmark.workflows.shared.lab_setup import lab_profile, note_installation

    profile = lab_profile(site)
    written = write_pipelines(folder, site, older_form=older_form)
    note_installation(written[0].parent, site)
    for path in written:
        print(f"Wrote {path}")
    print(f"They use the profile '{profile.name}'. In Nexus's Pipeline pane, choose Refresh List.")
    print(f"To make an operation by hand, give it this script: {script_in(written[0].parent)}")
    for warning in one_login_warnings(written[0].parent, site):
        print(f"Warning: {warning}")


def _act(action: str, site: str | None, subject: str | None = None, backup: Path | None = None) -> None:
    from gaitmark.adapters.nexus.sdk import connect, disconnect
    from gaitmark.cli.button import run_action

    with ExitStack() as afterwards:

        def connected() -> Any:
            afterwards.callback(disconnect, nexus := connect())
            return nexus

        raise typer.Exit(run_action(connected, action, site, subject, backup))


def run(
    mode: Annotated[
        Mode, typer.Option(help="Add missing events, replace them, only renew parameters, or use the review's.")
    ] = Mode.detect,
    site: Site = None,
    subject: Annotated[str | None, typer.Option(metavar="NAME", help="Only this subject.")] = None,
) -> None:
    """Do what a button does, on the trial that is open in Nexus."""
    _act(mode.value, site, subject)


def check(site: Site = None) -> None:
    """Report what gaitmark finds in Nexus, and change nothing."""
    _act("check", site)


def restore(
    backup: Annotated[Path | None, typer.Argument(help="A backup.", show_default="the trial's latest")] = None,
    site: Site = None,
) -> None:
    """Put back the events that redetect replaced."""
    _act("restore", site, backup=backup)
