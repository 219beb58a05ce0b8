"""Gait events and spatio-temporal parameters from optical motion capture.

    import gaitmark

    result = gaitmark.analyse(gaitmark.read_c3d("walk.c3d"))

Each name is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaitmark.version import VERSION as __version__

if TYPE_CHECKING:
    from gaitmark.adapters.c3d.reader import read_c3d, read_c3d_subjects
    from gaitmark.adapters.c3d.writer import annotate_c3d
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.errors import GaitmarkError
    from gaitmark.events import Contact, Event
    from gaitmark.gait.normalise import time_normalise
    from gaitmark.gait.strides import Stride
    from gaitmark.gait.summary import summarise
    from gaitmark.profile import Profile
    from gaitmark.result import Result
    from gaitmark.trial import Plate, Trial
    from gaitmark.workflows.analyse import analyse, analyse_session, detect
    from gaitmark.workflows.batch import run_batch

_HOMES = {
    "Contact": "events",
    "Event": "events",
    "GaitmarkError": "errors",
    "Plate": "trial",
    "Profile": "profile",
    "Result": "result",
    "Stride": "gait.strides",
    "Trial": "trial",
    "analyse": "workflows.analyse",
    "analyse_session": "workflows.analyse",
    "annotate_c3d": "adapters.c3d.writer",
    "detect": "workflows.analyse",
    "load_profile": "adapters.profiles",
    "read_c3d": "adapters.c3d.reader",
    "read_c3d_subjects": "adapters.c3d.reader",
    "run_batch": "workflows.batch",
    "summarise": "gait.summary",
    "time_normalise": "gait.normalise",
}
__all__ = [
    "Contact", "Event", "GaitmarkError", "Plate", "Profile", "Result", "Stride", "Trial", "__version__", "analyse",
    "analyse_session", "annotate_c3d", "detect", "load_profile", "read_c3d", "read_c3d_subjects", "run_batch",
    "summarise", "time_normalise",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaitmark' has no attribute '{name}'")
    return getattr(import_module(f"gaitmark.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
