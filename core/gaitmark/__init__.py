"""Gait events and spatio-temporal parameters from optical motion capture.

    import gaitmark

    result = gaitmark.analyse(gaitmark.read_c3d("walk.c3d"))

Each name is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaitmark import aliases
from gaitmark.version import VERSION as __version__

if TYPE_CHECKING:
    from gaitmark.adapters.c3d.reader import read_c3d, read_c3d_subjects
    from gaitmark.adapters.c3d.writer import annotate_c3d
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.adapters.recordings import read_trial, read_trials
    from gaitmark.adapters.tables.edits import read_edits
    from gaitmark.analysis.edits import Edit
    from gaitmark.analysis.result import Result
    from gaitmark.analysis.session import analyse, analyse_session, detect
    from gaitmark.errors import GaitmarkError
    from gaitmark.events import Contact, Event
    from gaitmark.gait.normalise import time_normalise
    from gaitmark.gait.strides import Stride
    from gaitmark.gait.summary import summarise
    from gaitmark.profile import Profile
    from gaitmark.trial import Plate, Trial
    from gaitmark.workflows.batch.run import run_batch

_HOMES = {
    "Contact": "events",
    "Edit": "analysis.edits",
    "Event": "events",
    "GaitmarkError": "errors",
    "Plate": "trial",
    "Profile": "profile",
    "Result": "analysis.result",
    "Stride": "gait.strides",
    "Trial": "trial",
    "analyse": "analysis.session",
    "analyse_session": "analysis.session",
    "annotate_c3d": "adapters.c3d.writer",
    "detect": "analysis.session",
    "load_profile": "adapters.profiles",
    "read_c3d": "adapters.c3d.reader",
    "read_c3d_subjects": "adapters.c3d.reader",
    "read_edits": "adapters.tables.edits",
    "read_trial": "adapters.recordings",
    "read_trials": "adapters.recordings",
    "run_batch": "workflows.batch.run",
    "summarise": "gait.summary",
    "time_normalise": "gait.normalise",
}
__all__ = [
    "Contact",
    "Edit",
    "Event",
    "GaitmarkError",
    "Plate",
    "Profile",
    "Result",
    "Stride",
    "Trial",
    "__version__",
    "analyse",
    "analyse_session",
    "annotate_c3d",
    "detect",
    "load_profile",
    "read_c3d",
    "read_c3d_subjects",
    "read_edits",
    "read_trial",
    "read_trials",
    "run_batch",
    "summarise",
    "time_normalise",
]  # fmt: skip

aliases.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaitmark' has no attribute '{name}'")
    return getattr(import_module(f"gaitmark.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
