"""The folders and profiles that the start page offers. Only names are listed, and no file's content is sent."""

import os
import string
from pathlib import Path
from typing import Any, Final

from gaitmark.errors import InputError
from gaitmark.storage.files import explain
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.workflows.shared.review_folders import ReviewFolder

_MAX_LISTED: Final = 2000
_NORMS: Final = (".gcd", ".json", ".xlsx")


def folder_listing(path: str) -> dict[str, Any]:
    """A folder's subfolders and profiles, and how many recordings it has. With no path, the home folder's."""
    try:
        folder = typed_path(path).resolve() if path else Path.home()
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name.casefold())
    except OSError as error:
        raise InputError(f"{path}: cannot be listed: {explain(error)}") from error
    except (ValueError, RuntimeError) as error:
        raise InputError("That is no folder's name. Check the path.") from error
    shown = [entry for entry in entries if not entry.name.startswith((".", "$"))]
    drives = [f"{letter}:\\" for letter in string.ascii_uppercase if os.name == "nt" and Path(f"{letter}:\\").exists()]
    return {
        "path": str(folder),
        "above": drives if folder.parent == folder else [str(folder.parent)],
        "folders": [[entry.name, entry.path] for entry in shown if _is_folder(entry)][:_MAX_LISTED],
        "profiles": [[e.name, e.path] for e in shown if e.name.lower().endswith((".yaml", ".yml"))][:_MAX_LISTED],
        "norms": [[e.name, e.path] for e in shown if e.name.lower().endswith(_NORMS)][:_MAX_LISTED],
        "recordings": sum(entry.name.lower().endswith(".c3d") for entry in shown),
        "is_run": {STATE_FOLDER, "run.json"} <= {entry.name for entry in entries} or ReviewFolder.within(folder).exists,
    }


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:
        return False


def typed_path(text: str) -> Path:
    """A path as it was typed or pasted. One that begins with ~ and names no home folder is left as it is."""
    return Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111  Path's own method raises for it.
