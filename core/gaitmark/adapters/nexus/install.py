"""The pipelines, and the script that they start."""

import json
import os
import re
import sys
from importlib import resources
from pathlib import Path
from string import Template
from typing import Final
from xml.sax.saxutils import quoteattr

from gaitmark.errors import UsageError
from gaitmark.storage import files

SCRIPT: Final = "gaitmark_button.py"
_SETTINGS: Final = "gaitmark_button.json"
_SUBFOLDER: Final = "gaitmark-button"


def default_folder() -> Path:
    """Nexus's shared pipeline folder, or else this user's private one."""
    tail = Path("Vicon", "Nexus2.x", "Configurations", "Pipelines")
    roots = [
        Path(os.environ[name], *below)
        for name, below in (("PUBLIC", ["Documents"]), ("APPDATA", []))
        if name in os.environ
    ]
    for root in roots:
        if (root / tail).parent.parent.is_dir():
            return root / tail
    raise UsageError("Nexus's pipeline folder was not found on this computer. Name it with --dir.")


def one_login_warnings(folder: Path, site: str | None = None) -> list[str]:
    """A warning if pipelines that every login sees need something in this login's own folders."""
    named = [os.environ.get("USERPROFILE") or Path.home(), os.environ.get("APPDATA"), os.environ.get("LOCALAPPDATA")]

    def is_personal(path: str | Path) -> bool:
        forms = (Path(path).absolute(), Path(path).resolve())
        return any(form.is_relative_to(Path(root).resolve()) for root in named if root for form in forms)

    public = os.environ.get("PUBLIC")
    if is_personal(folder) and not (public and folder.resolve().is_relative_to(Path(public).resolve())):
        return []
    # A venv runs on the Python that it was made from, which Python's installer puts in the user's own folder.
    needed = [("Python", sys.executable), ("Python", sys.base_prefix), ("gaitmark", str(Path(__file__).parents[2]))]
    personal = [each for each in needed if is_personal(each[1])][:1]
    if site and Path(site).is_file() and is_personal(site):
        personal.append(("profile", str(Path(site).resolve())))
    return [
        f"These pipelines are shared, but they use the {what} in {path}, which only your login can use. They will "
        "fail for everyone else. Put it in a folder that all users can read, such as C:\\Users\\Public\\gaitmark, "
        "and install the pipelines again."
        for what, path in personal
    ]


def script_in(folder: Path) -> Path:
    """Where the pipelines of a folder have their script."""
    return folder / _SUBFOLDER / SCRIPT


def install(folder: Path | None = None, site: str | None = None, *, older_form: bool = False) -> list[Path]:
    """Write the pipelines, bound to a profile and to this Python.

    Both go into a file beside the script and not into its arguments, where how Nexus quotes `&` and
    encodes accents is unverified.
    """
    folder = (folder or default_folder()).resolve()
    script = script_in(folder)
    files.write_bytes(script, resources.files("gaitmark.nexus_plugins").joinpath(SCRIPT).read_bytes())
    profile = str(Path(site).resolve()) if site and Path(site).is_file() else site
    files.write_text(script.with_name(_SETTINGS), json.dumps({"python": sys.executable, "site": profile}, indent=1))
    written = []
    for template in sorted(resources.files("gaitmark.pipelines").iterdir(), key=lambda each: each.name):
        if template.name.endswith(".Pipeline"):
            path = folder / f"gaitmark {template.name.replace('-', ' ')}"
            text = _in_older_form(template.read_text("utf-8")) if older_form else template.read_text("utf-8")
            files.write_text(path, Template(text).substitute(script=quoteattr(str(script), {'"': "&quot;"})[1:-1]))
            written.append(path)
    return written


def _in_older_form(pipeline: str) -> str:
    """For a Nexus whose operation has no field for the environment. Its two flags then ask for Nexus's own Python."""
    without = re.sub(r' version="1"| *<Param name="Python(Command|PreScript)".*\n', "", pipeline)
    return without.replace('value="false"', 'value="true"')
