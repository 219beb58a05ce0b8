"""Calls to the Nexus SDK, which reports errors only by printing them."""

import io
import math
import os
import re
import sys
from contextlib import redirect_stderr, suppress
from pathlib import Path
from typing import Any

from gaitmark.errors import GaitmarkError


class NexusError(GaitmarkError):
    """Nexus is absent, or refused something."""


class Sdk:
    """A `ViconNexus` object, the mock, or the bridge to one in Nexus's own Python."""

    def __init__(self, client: Any) -> None:
        self._client = client
        client.GenerateErrors = True

    def attempt(self, method: str, *args: str | int | float) -> tuple[Any, str]:
        """A call's answer, and the error that it printed, if any."""
        printed = io.StringIO()
        try:
            with redirect_stderr(printed):
                answer = getattr(self._client, method)(*args)
        except AttributeError:
            return None, f"this SDK has no {method}"
        except Exception as error:  # The compiled client may raise anything.
            raise NexusError(f"Nexus failed in {method} ({error}). Check that it is still running.") from error
        return answer, " ".join(printed.getvalue().split())

    def read(self, method: str, *args: str | int | float) -> Any:
        """A call's answer, which must come without an error."""
        answer, error = self.attempt(method, *args)
        if error:
            raise NexusError(f"Nexus refused {method}{args or '()'}: {error}. Reopen the trial and try again.")
        return answer

    def value(self, method: str, subject: str, name: str) -> float | None:
        """A subject or analysis parameter; None if it has no value."""
        answer, error = self.attempt(method, subject, name)
        # Some versions give a bare number.
        value, present = answer if isinstance(answer, tuple | list) else (answer, True)
        return float(value) if present and not error and value is not None and math.isfinite(value) else None


def connect() -> Any:
    """The running Nexus, through the SDK in this Python or else the one that came with Nexus."""
    sys.path += [str(folder) for folder in _installed_sdks()[-1:] if str(folder) not in sys.path]
    try:
        from viconnexusapi import ViconNexus
    except ImportError as error:
        raise NexusError(
            "Nexus is not available: this Python cannot import viconnexusapi. "
            "Use the buttons from `gaitmark nexus install`."
        ) from error
    try:
        return ViconNexus.ViconNexus()
    except OSError as error:
        raise NexusError("Nexus is not running. Start it and open a trial.") from error


def disconnect(client: Any) -> None:
    """Let go of Nexus. The work is over by then, so a failure here is no concern of the user's."""
    with suppress(NexusError):
        Sdk(client).attempt("Disconnect")


def _installed_sdks() -> list[Path]:
    """Oldest first."""
    roots = [Path(os.environ[name]) for name in ("PROGRAMFILES(X86)", "PROGRAMFILES") if name in os.environ]
    found = [folder for root in roots for folder in root.glob("Vicon/Nexus*/SDK/Win64/Python/viconnexusapi")]
    return sorted(found, key=lambda folder: [int(n) for n in re.findall(r"\d+", folder.parents[3].name)])
