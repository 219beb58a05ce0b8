"""Results as plain rows, which pandas, `csv` and `json` take as they are."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from gaitmark.adapters.tables.results import read_result_table
from gaitmark.analysis.result import Result
from gaitmark.errors import UsageError, suggest
from gaitmark.gait.summary import Summary
from gaitmark.visit.cohort import cohort_rows
from gaitmark.visit.columns import SUMMARY_COLUMNS, TABLES, TRIAL_TABLES, VISIT_TABLES
from gaitmark.visit.rows import (
    condition_rows,
    count_files,
    finding_rows,
    mean_curves,
    notice_row,
    summary_rows,
    trial_rows,
    visit_row,
)
from gaitmark.visit.visit import Visit
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.validate.validation import Validation
from gaitmark.workflows.visits_in_memory import visits_of

Source = (
    Result
    | Iterable[Result]
    | Visit
    | Iterable[Visit]
    | Summary
    | Validation
    | Calibration
    | BatchTotals
    | str
    | PathLike[str]
)


def to_rows(source: Source, table: str) -> list[dict[str, Any]]:
    """One table of a result as a list of dictionaries, with the columns of the CSV file of that name.

    `source` is what `analyse`, `analyse_session`, `visits_of`, `summarise`, `run_batch`, `validate` or `calibrate`
    returned, or the output folder of a run.
    Every value is a `str`, `int`, `float` or `bool`, or None where it is unknown.
    """
    rows: Sequence[Mapping[str, Any]]
    first: Sequence[str] = ()
    if isinstance(source, BatchTotals) or (isinstance(source, str | PathLike) and Path(source).is_dir()):
        _check(table, list(TABLES), "a batch")
        return read_result_table(Path(source.output or "") if isinstance(source, BatchTotals) else Path(source), table)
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
        rows = list(_of_analyses(list(source) if isinstance(source, Iterable) else [source], table))
    columns = dict.fromkeys([*first, *(name for row in rows for name in row)])
    return [{name: _plain(row.get(name)) for name in columns} for row in rows]


def _check(table: str, tables: Sequence[str], owner: str) -> None:
    if table not in tables:
        raise UsageError(f"There is no table '{table}' in {owner}. {suggest(str(table), tables)}")


def _of_analyses(given: Sequence[Any], table: str) -> Iterator[dict[str, Any]]:
    if all(isinstance(each, Result) for each in given):
        _check(table, [*TRIAL_TABLES, *VISIT_TABLES], "an analysis")
    elif all(isinstance(each, Visit) for each in given):
        _check(table, list(VISIT_TABLES), "a visit")
    else:
        raise UsageError(
            "to_rows takes what analyse, analyse_session, visits_of, summarise, run_batch, validate or calibrate "
            "returned, or the output folder of a run."
        )
    if table in TRIAL_TABLES:
        for result in given:
            yield from (dict(zip(TRIAL_TABLES[table], row)) for row in trial_rows(result.trial.name, result)[table])
        return
    for visit in given if given and isinstance(given[0], Visit) else visits_of(given):
        yield from (dict(zip(VISIT_TABLES[table], row)) for row in _of_visit(visit, table))


def _of_visit(visit: Visit, table: str) -> Iterator[Sequence[Any]]:
    if table == "summary":
        for condition in visit.conditions:
            yield from condition_rows(PurePath(condition.first_trial).parent.as_posix(), condition)
    elif table == "curves":
        yield from (row for condition in visit.conditions for curve in mean_curves(condition) for row in curve.rows)
    elif table == "notices":
        waiting_first = sorted(visit.notices, key=lambda each: not each.notice.is_waiting)
        yield from (notice_row(each, count_files(visit)) for each in waiting_first)
    elif table == "findings":
        yield from finding_rows(visit)
    elif table == "cohort":
        yield from cohort_rows(visit, ())
    elif visit.person:
        yield visit_row(visit)


def _plain(value: Any) -> str | int | float | bool | None:
    value = value.item() if isinstance(value, np.generic) else value
    value = " ".join(value) if isinstance(value, tuple) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
