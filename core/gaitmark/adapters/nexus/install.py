"""The three pipelines, and the script that they start."""

import json
import os
import sys
from importlib import resources
from pathlib import Path
from string import Template
from typing import Final
from xml.sax.saxutils import quoteattr

from gaitmark.adapters import files
from gaitmark.errors import UsageError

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


def install(folder: Path | None = None, site: str | None = None) -> list[Path]:
    """Write the pipelines, bound to a profile and to this Python.

    Both go into a file beside the script and not into its arguments, where how Nexus quotes `&` and
    encodes accents is unverified.
    """
    folder = (folder or default_folder()).resolve()
    script = folder / _SUBFOLDER / SCRIPT
    files.write_bytes(script, resources.files("gaitmark.nexus_plugins").joinpath(SCRIPT).read_bytes())
    profile = str(Path(site).resolve()) if site and Path(site).is_file() else site
    files.write_text(script.with_name(_SETTINGS), json.dumps({"python": sys.executable, "site": profile}, indent=1))
    written = []
    for template in sorted(resources.files("gaitmark.pipelines").iterdir(), key=lambda each: each.name):
        if template.name.endswith(".Pipeline"):
            path = folder / f"gaitmark {template.name.replace('-', ' ')}"
            files.write_text(
                path,
                Template(template.read_text("utf-8")).substitute(script=quoteattr(str(script), {'"': "&quot;"})[1:-1]),
            )
            written.append(path)
    return written
