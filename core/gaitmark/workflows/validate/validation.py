"""The result of a validation, and its tables."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables.writing import table_text
from gaitmark.agreement.advice import Advice
from gaitmark.agreement.audit import AUDIT_COLUMNS, audit_table
from gaitmark.agreement.comparison import TEST_COLUMNS, comparison_table, normality_table, ranking_table
from gaitmark.agreement.parameters import STRIDE_ERROR_COLUMNS, Pair, parameter_table, stride_error_table
from gaitmark.agreement.scores import GROUPINGS, Scored, score_table
from gaitmark.agreement.strides import PARAMETER_TEST_COLUMNS, MeasuredStride, parameter_test_table
from gaitmark.agreement.thresholds import Shift, threshold_table
from gaitmark.events import Kind
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.workflows.shared.archive import PLATES
from gaitmark.workflows.validate.advice import advise

_FIRST_COLUMNS: Final = {
    "parameters": ("parameter",),
    "stride_errors": STRIDE_ERROR_COLUMNS,
    "parameter_tests": PARAMETER_TEST_COLUMNS,
    "tests": TEST_COLUMNS,
    "ranking": ("event",),
    "thresholds": ("threshold",),
    "audit": AUDIT_COLUMNS,
    "skipped": ("method", "file"),
}
"""A table has these even when it has no rows."""


@dataclass
class Validation:
    """Every method's answer to every reference event, with the tables and the advice that follow from them."""

    reference: str = PLATES
    scored: list[Scored] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)
    skipped: list[dict[str, str]] = field(default_factory=list)
    """Each method that could not run on a file, and why."""
    fitted_trials: int = 0
    """How many of the trials the model was trained on."""
    failures: list[str] = field(default_factory=list)
    """A message for each file that could not be read."""
    notes: list[str] = field(default_factory=list)
    own_markers: dict[tuple[str, str], str] = field(default_factory=dict)
    strides: list[MeasuredStride] = field(default_factory=list)
    methods_in_use: dict[Kind, str] = field(default_factory=dict)
    """The methods of the lab's profile, which the advice is about."""

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of each table, by its name. `gaitmark.to_rows` gives them with plain values."""
        return {
            "scores": score_table(self.scored),
            "parameters": parameter_table(self.pairs),
            "stride_errors": stride_error_table(self.pairs),
            "parameter_tests": parameter_test_table(self.strides),
            "tests": comparison_table(self.scored) + normality_table(self.scored),
            "ranking": ranking_table(self.scored, self.own_markers),
            "thresholds": threshold_table(self.shifts),
            "audit": audit_table(self.scored),
            "skipped": self.skipped,
        }

    @cached_property
    def advice(self) -> Advice:
        """What the lab should do."""
        return advise(self.scored, self.methods_in_use, self.skipped, self.tables["audit"], self.fitted_trials)

    def columns(self, table: str) -> tuple[str, ...]:
        """The columns that stand first in a table."""
        return _FIRST_COLUMNS.get(table, ())

    def error_rows(self) -> list[dict[str, Any]]:
        """The rows of `errors.csv`: one for each method and reference event, and one for each false event."""
        return [_error_row(row) for row in self.scored if not row.marker]

    def write(self, output: str | PathLike[str]) -> None:
        """Write the CSV tables and `validation.html`. If a user's file had to be renamed, a note says so."""
        from gaitmark.report.validation import validation_page

        folder = OutputFolder(Path(output).resolve(), "validate")
        page = validation_page(self.tables, self.scored, self.reference, [*self.failures, *self.notes], self.advice)
        with folder.locked():
            for name, rows in (self.tables | {"errors": self.error_rows()}).items():
                folder.write_text(f"{name}.csv", table_text(rows, self.columns(name)))
            folder.write_text("validation.html", page)
            folder.commit()
        self.notes += folder.kept


def _error_row(row: Scored) -> dict[str, Any]:
    truth = row.truth
    outcome = "false_alarm" if row.false_alarm else "missed" if math.isnan(row.error_ms) else "matched"
    where = {"file": truth.file, "subject": truth.person, "side": truth.side, "event": row.kind, "frame": truth.frame}
    answer = {"method": row.method, "outcome": outcome, "error_ms": row.error_ms, "confidence": row.confidence}
    return where | {"reference_s": truth.time_s} | answer | {name: getattr(truth, name) for name in GROUPINGS}
