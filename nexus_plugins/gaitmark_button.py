"""Started by a Nexus pipeline, in Nexus's own Python 3.7, which has the SDK but not gaitmark.

It starts gaitmark in the Python that it was installed in, and makes the SDK calls that gaitmark asks
for over that process's pipes. The argument is detect, redetect, parameters, check or restore.
"""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

CALL_PREFIX = "@gaitmark-call "
NO_WINDOW = 0x08000000 if os.name == "nt" else 0


def say(text: str) -> None:
    """Print in ASCII, since the encoding of Nexus's log is unknown."""
    print(text.encode("ascii", "replace").decode("ascii"), flush=True)


def plain(value: Any) -> Any:
    """An SDK object, such as a plate's geometry, as something that JSON can hold."""
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__iter__"):
        return list(value)
    fields = {name: getattr(value, name) for name in dir(value) if name[0].isupper()}
    return {name: field for name, field in fields.items() if not callable(field)}


def serve(nexus: Any, request: str) -> str:
    """Make one call, and give its answer with whatever it printed or raised."""
    method, args = json.loads(request)
    reply = {"answer": None, "missing": not hasattr(nexus, method), "raised": ""}
    printed = io.StringIO()
    try:
        with redirect_stderr(printed):
            reply["answer"] = getattr(nexus, method)(*args)
    except Exception as error:
        reply["raised"] = repr(error)
    return json.dumps({**reply, "stderr": printed.getvalue()}, default=plain)


def main(arguments: list[str]) -> int:
    """Run gaitmark to its end, and give its exit status."""
    here = Path(__file__).resolve()
    try:
        settings = json.loads(here.with_suffix(".json").read_text(encoding="utf-8-sig"))
        command = [
            settings["python"],
            "-m",
            "gaitmark.cli.bridge",
            json.dumps([settings["site"], *arguments]),
        ]
    except (OSError, ValueError, KeyError):
        say("gaitmark: its button settings are missing or damaged. Run 'gaitmark nexus install' again.")
        return 1
    try:
        from viconnexusapi import ViconNexus

        nexus = ViconNexus.ViconNexus()
    except (ImportError, OSError) as error:
        say(f"gaitmark: cannot reach Nexus ({error}). Run this from a pipeline in Nexus 2.12 or later.")
        return 1
    # Nexus's own Python settings would make the other Python load the wrong libraries.
    environment = {
        name: value for name, value in os.environ.items() if name.upper() not in ("PYTHONHOME", "PYTHONPATH")
    }
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=str(here.parent),
            env=environment,
            creationflags=NO_WINDOW,
        )
    except OSError as error:
        say(f"gaitmark: cannot start {command[0]} ({error.strerror}). Run 'gaitmark nexus install' again.")
        return 1
    with process:
        assert process.stdin and process.stdout
        for raw in process.stdout:
            line = raw.decode("ascii", "replace").rstrip()
            if line.startswith(CALL_PREFIX):
                process.stdin.write(serve(nexus, line[len(CALL_PREFIX) :]).encode("ascii") + b"\n")
                process.stdin.flush()
            elif line:
                say(line)
    return process.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
