"""`site list`, `show`, `init` and `check`."""

from pathlib import Path
from typing import Annotated

import typer

from gaitmark.cli.common import Force, Formats, Jobs, Paths, exit_on_failures, progress_bar, refuse_overwrite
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
    """Start a lab's profile from a commented one."""
    from gaitmark.adapters.files import write_text
    from gaitmark.adapters.profiles.loading import shipped_profiles
    from gaitmark.adapters.profiles.text import starter_text

    shipped = shipped_profiles()
    if example not in shipped:
        raise ProfileError(f"'{example}' is no shipped profile. {suggest(example, shipped)}")
    refuse_overwrite(file, force=force)
    write_text(file, starter_text(shipped[example], file.stem))
    print(f"Wrote {file}. Edit it, then pass it with --site.")


def check(
    profile: Annotated[str, typer.Argument(metavar="PROFILE")],
    paths: Paths,
    jobs: Jobs = None,
    formats: Formats = "c3d",
) -> None:
    """Tell whether new recordings have drifted from a profile. Drift gives exit status 1."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.calibrate.site_check import check_site

    with progress_bar("Files") as progress:
        findings, failures = check_site(paths, load_profile(profile), jobs=jobs, progress=progress, formats=formats)
    for finding in findings:
        print(f"{'DRIFT' if finding.drifted else 'ok':6}{finding.text}")
    exit_on_failures(failures)
    if any(finding.drifted for finding in findings):
        raise typer.Exit(1)
