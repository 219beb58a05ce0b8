"""Gait parameters as Nexus analysis parameters. The SDK has no context for them, so the side is in the name."""

import math

from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.points.event_labels import NEXUS_CONTEXT
from gaitmark.analysis.result import Result
from gaitmark.events import SIDES
from gaitmark.gait.nexus_parameters import NEXUS_UNITS
from gaitmark.notices import notice


def write_parameters(sdk: Sdk, result: Result) -> list[str]:
    """Create or update a result's parameters, and warn of any earlier ones that it cannot renew."""
    subject = result.trial.subject
    existing = set(sdk.attempt("GetAnalysisParamNames", subject)[0] or [])
    stale = []
    for side in SIDES:
        for parameter, unit in NEXUS_UNITS.items():
            name, value = (
                f"{NEXUS_CONTEXT[side]} {parameter}",
                result.nexus_parameters.get(side, {}).get(parameter),
            )
            if value is not None:
                _write(sdk, subject, name, value, unit or "none", exists=name in existing)
            elif name in existing:
                stale.append(name)
    warning = notice("parameters_stay", parameters=", ".join(stale))
    return [warning] if stale else []


def _write(sdk: Sdk, subject: str, name: str, value: float, unit: str, *, exists: bool) -> None:
    def is_there() -> bool:
        stored = sdk.value("GetAnalysisParam", subject, name)
        return stored is not None and math.isclose(stored, value, rel_tol=1e-5, abs_tol=1e-5)

    if exists and is_there():
        return
    error = ""
    # Which units Nexus accepts is unverified; "none" is known to work.
    for tried_unit in (unit, "none", "none"):
        if exists:
            error = sdk.attempt("SetAnalysisParam", subject, name, value)[1]
        else:
            error = sdk.attempt("CreateAnalysisParam", subject, name, value, tried_unit)[1]
        if is_there():
            return
        exists = name in (sdk.attempt("GetAnalysisParamNames", subject)[0] or [])
    raise NexusError(
        f"Nexus did not take the parameter '{name}' ({error or 'it gave no reason'}). The events are in place; "
        "run 'parameters only' to try again."
    )
