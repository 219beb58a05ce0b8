"""The visits of results that a program holds."""

from collections.abc import Iterable

from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.analysis.result import Result
from gaitmark.errors import UsageError
from gaitmark.visit.session import visits_among
from gaitmark.visit.visit import Visit


def visits_of(results: Result | Iterable[Result]) -> list[Visit]:
    """A `Visit` for each person among the results of one call of `analyse_session` or `analyse`."""
    results = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(result, Result) for result in results):
        raise UsageError("visits_of takes what analyse or analyse_session returned.")
    session = results[0].session if results else None
    # Results of separate analyses can have the same person's name, such as "Unnamed", without being one person's.
    if len(results) > 1 and (session is None or any(result.session is not session for result in results)):
        raise UsageError(
            "These results were analysed separately, so they may be of different people. Give all of the trials to "
            "analyse_session, or choose the strides that belong together and pass them to summarise."
        )
    return sorted(visits_among(results, norms_of(session.profile) if session else None), key=lambda visit: visit.key)
