"""Gait events and spatio-temporal parameters from optical motion capture.

    import gaitmark

    result = gaitmark.analyse(gaitmark.read_c3d("walk.c3d"))
    strides = gaitmark.to_rows(result, "strides")

The names in `__all__` are the public interface. Each is imported when it is first used, so that the command line
starts quickly.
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
    from gaitmark.agreement.advice import Advice
    from gaitmark.analysis.edits import Edit
    from gaitmark.analysis.result import Result
    from gaitmark.errors import GaitmarkError
    from gaitmark.events import Contact, Event
    from gaitmark.gait.normalise import time_normalise
    from gaitmark.gait.strides import Stride
    from gaitmark.gait.summary import summarise
    from gaitmark.profile import Profile
    from gaitmark.trial import Plate, Trial
    from gaitmark.visit.session import analyse, analyse_session, detect
    from gaitmark.visit.visit import Visit
    from gaitmark.workflows.batch.run import run_batch
    from gaitmark.workflows.calibrate.calibration import Calibration
    from gaitmark.workflows.calibrate.fit import calibrate
    from gaitmark.workflows.calibrate.lab_profile import write_profile
    from gaitmark.workflows.plain_rows import to_rows
    from gaitmark.workflows.validate.run import validate
    from gaitmark.workflows.validate.validation import Validation
    from gaitmark.workflows.visits_in_memory import visits_of

_HOMES = {
    "Advice": "agreement.advice",
    "Calibration": "workflows.calibrate.calibration",
    "Contact": "events",
    "Edit": "analysis.edits",
    "Event": "events",
    "GaitmarkError": "errors",
    "Plate": "trial",
    "Profile": "profile",
    "Result": "analysis.result",
    "Stride": "gait.strides",
    "Trial": "trial",
    "Validation": "workflows.validate.validation",
    "Visit": "visit.visit",
    "analyse": "visit.session",
    "analyse_session": "visit.session",
    "annotate_c3d": "adapters.c3d.writer",
    "calibrate": "workflows.calibrate.fit",
    "detect": "visit.session",
    "load_profile": "adapters.profiles",
    "read_c3d": "adapters.c3d.reader",
    "read_c3d_subjects": "adapters.c3d.reader",
    "read_edits": "adapters.tables.edits",
    "read_trial": "adapters.recordings",
    "read_trials": "adapters.recordings",
    "run_batch": "workflows.batch.run",
    "summarise": "gait.summary",
    "time_normalise": "gait.normalise",
    "to_rows": "workflows.plain_rows",
    "validate": "workflows.validate.run",
    "visits_of": "workflows.visits_in_memory",
    "write_profile": "workflows.calibrate.lab_profile",
}
__all__ = [
    "Advice",
    "Calibration",
    "Contact",
    "Edit",
    "Event",
    "GaitmarkError",
    "Plate",
    "Profile",
    "Result",
    "Stride",
    "Trial",
    "Validation",
    "Visit",
    "__version__",
    "analyse",
    "analyse_session",
    "annotate_c3d",
    "calibrate",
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
    "to_rows",
    "validate",
    "visits_of",
    "write_profile",
]  # fmt: skip

aliases.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaitmark' has no attribute '{name}'")
    return getattr(import_module(f"gaitmark.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
