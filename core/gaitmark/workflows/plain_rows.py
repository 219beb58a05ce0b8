"""Results as plain rows, which pandas, `csv` and `json` take as they are."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, Final

import numpy as np

from gaitmark.analysis.result import Result
from gaitmark.errors import UsageError, suggest
from gaitmark.gait.summary import Summary
from gaitmark.report.card import trial_report
from gaitmark.workflows.batch.rows import SUMMARY_COLUMNS, TRIAL_TABLES, summary_rows, trial_rows
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.validate.validation import Validation

_RESULT_TABLES: Final = (*TRIAL_TABLES, "summary")


def to_rows(source: Result | Iterable[Result] | Summary | Validation | Calibration, table: str) -> list[dict[str, Any]]:
    """One table of a result as a list of dictionaries, with the columns of the CSV file of that name.

    `source` is what `analyse`, `analyse_session`, `summarise`, `validate` or `calibrate` returned. Every value
    is a `str`, `int`, `float` or `bool`, or None where it is unknown.
    """
    rows: Sequence[Mapping[str, Any]]
    first: Sequence[str] = ()
    if isinstance(source, Validation):
        _check(table, [*source.tables, "errors"], "a validation")
        rows = source.error_rows() if table == "errors" else source.tables[table]
        first = source.columns(table)
    elif isinstance(source, Calibration):
        _check(table, list(source.tables), "a calibration")
        rows = source.tables[table]
    elif isinstance(source, Summary):
        _check(table, ["summary"], "a summary")
        rows = [dict(zip(SUMMARY_COLUMNS, row)) for row in summary_rows("", "", source)]
    else:
        results = list(source) if isinstance(source, Iterable) else [source]
        if not all(isinstance(result, Result) for result in results):
            raise UsageError(
                "to_rows takes what analyse, analyse_session, summarise, validate or calibrate returned. "
                "The tables of run_batch are the CSV files in its output folder."
            )
        _check(table, _RESULT_TABLES, "an analysis")
        rows = list(_means_of(results) if table == "summary" else _of_trials(results, table))
    columns = dict.fromkeys([*first, *(name for row in rows for name in row)])
    return [{name: _plain(row.get(name)) for name in columns} for row in rows]


def _check(table: str, tables: Sequence[str], owner: str) -> None:
    if table not in tables:
        raise UsageError(f"There is no table '{table}' in {owner}. {suggest(str(table), tables)}")


def _of_trials(results: Sequence[Result], table: str) -> Iterator[dict[str, Any]]:
    for result in results:
        yield from (dict(zip(TRIAL_TABLES[table], row)) for row in trial_rows(result.trial.name, result)[table])


def _means_of(results: Sequence[Result]) -> Iterator[dict[str, Any]]:
    # Results of separate analyses can have the same person's name, such as "Unnamed", without being one person's.
    if len(results) > 1:
        raise UsageError(
            "Several results have no common summary, because they may be of different people or conditions. Choose "
            "the strides that belong together, and pass summarise(strides) to to_rows."
        )
    for result in results:
        folder = PurePath(result.trial.name).parent.as_posix()
        facts = trial_report(result.trial.name, result, figures=False).facts
        grouping = replace(result.grouping, stated=facts)
        rows = summary_rows(folder, result.trial.subject, result.summary, grouping=grouping)
        yield from (dict(zip(SUMMARY_COLUMNS, row)) for row in rows)


def _plain(value: Any) -> str | int | float | bool | None:
    value = value.item() if isinstance(value, np.generic) else value
    value = " ".join(value) if isinstance(value, tuple) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
