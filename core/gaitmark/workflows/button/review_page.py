"""The button that opens the review page on the open trial's visit, in a process that Nexus does not wait for."""

import subprocess
import sys
import threading
from typing import Any, Final

from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.sdk import Sdk
from gaitmark.errors import GaitmarkError, InputError

# With a pipe of ours, the process would keep Nexus waiting until it ends. On Windows it gets a window of its own.
_APART: Final[dict[str, Any]] = (
    {"creationflags": getattr(subprocess, "CREATE_NEW_CONSOLE", 0)}
    if sys.platform == "win32"
    else {"start_new_session": True, **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)}
)


def open_review_page(nexus: Any, site: str | None) -> list[str]:
    """Start the page, and give what the operator should be told. Nothing in Nexus is changed or saved."""
    trial = OpenTrial.of(Sdk(nexus))
    if not (saved := trial.beside(".c3d")).is_file():
        raise InputError(f"{trial.name}: the review page shows saved trials, and this one is not saved yet. Save it.")
    command = [sys.executable, "-m", "gaitmark", "review", f"--visit-of={saved}", *[f"--site={site}"] * bool(site)]
    try:
        process = subprocess.Popen(command, **_APART)
    except OSError as error:
        raise GaitmarkError(f"The review page cannot be started ({error.strerror}). Install gaitmark again.") from error
    threading.Thread(target=process.wait, daemon=True).start()
    return [
        f"gaitmark: the review page for the visit of {trial.name} opens in your browser.",
        "It shows the trials as they were last saved. 'gaitmark use reviewed events' brings its edits back to Nexus.",
    ]
