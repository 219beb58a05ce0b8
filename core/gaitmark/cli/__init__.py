"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys


def prepare_process() -> None:
    """Let the console print any name, and keep NumPy to one thread, since more are no faster here."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Searching the imported modules for garbage, again and again and once more at the end, is an eighth of a press.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main() -> None:
    """The `gaitmark` command."""
    prepare_process()
    from gaitmark.cli.app import app

    app(prog_name="gaitmark")
