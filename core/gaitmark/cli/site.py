"""The commands `site list`, `show`, `init` and `check`."""

from pathlib import Path
from typing import Annotated

import typer

from gaitmark.cli.common import Force, Formats, Jobs, Paths, Trials, exit_on_failures, progress_bar, refuse_overwrite
from gaitmark.errors import ProfileError, suggest


def list_profiles() -> None:
    """List the profiles that come with gaitmark."""
    from gaitmark.adapters.profiles.loading import shipped_profiles

    for name, text in shipped_profiles().items():
        print(f"{name:20}{text.splitlines()[0].lstrip('# ')}")


def show(profile: Annotated[str, typer.Argument(metavar="[NAME|FILE]")] = "default") -> None:
    """Check a profile, and print it with every default filled in."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.adapters.profiles.text import to_yaml

    print(to_yaml(load_profile(profile).model_dump(mode="json")), end="")


def init(
    file: Annotated[Path, typer.Argument(help="The profile to write.")] = Path("lab.yaml"),
    example: Annotated[str, typer.Option("--from", metavar="NAME", help="A name from `site list`.")] = "default",
    force: Force = False,
) -> None:
    """Write a commented profile for your lab to edit."""
    from gaitmark.adapters.profiles.loading import shipped_profiles
    from gaitmark.adapters.profiles.text import starter_text
    from gaitmark.storage.files import write_text

    shipped = shipped_profiles()
    if example not in shipped:
        raise ProfileError(f"gaitmark has no profile named '{example}'. {suggest(example, shipped)}")
    refuse_overwrite(file, force=force)
    write_text(file, starter_text(shipped[example], file.stem))
    print(f"Wrote {file}. Edit it, then pass it with --site.")


def check(
    profile: Annotated[str, typer.Argument(metavar="PROFILE")],
    paths: Paths,
    jobs: Jobs = None,
    formats: Formats = "c3d",
    trials: Trials = None,
) -> None:
    """Check whether new recordings still fit a profile. If they do not, the exit status is 1."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.calibrate.site_check import check_site

    with progress_bar("Files") as progress:
        findings, failures = check_site(
            paths, load_profile(profile), jobs=jobs, progress=progress, formats=formats, trials=trials
        )
    drifted = any(finding.drifted for finding in findings)
    print(
        "These recordings do not fit the profile. Find out what has changed in the lab, then correct it or "
        "calibrate again."
        if drifted
        else "These recordings fit the profile, as far as they could be checked."
    )
    for finding in findings:
        print(f"{'DRIFT' if finding.drifted else 'ok':6}{finding.text}")
    exit_on_failures(failures)
    if drifted:
        raise typer.Exit(1)
