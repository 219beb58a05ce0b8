"""Errors that a user can mend. Each message gives the cause and the remedy."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class GaitmarkError(Exception):
    """Base of every expected error; the command line prints it without a traceback."""


class InputError(GaitmarkError):
    """A file or trial cannot be used."""


class MissingMarkerError(InputError):
    """A marker that the work needs is absent."""


class NoGaitError(MissingMarkerError):
    """The feet cannot be found, but nothing in the recording walks either."""


class OutputError(GaitmarkError):
    """A result cannot be written."""


class UsageError(GaitmarkError):
    """The request itself is wrong."""


class ProfileError(UsageError):
    """A profile is wrong."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """Name the valid word nearest to a wrong one, or else all of them."""
    choices = list(valid)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(
            f'This needs {module}, which is not installed. In the gaitmark folder run: pip install ".[{extra}]"'
        ) from error
