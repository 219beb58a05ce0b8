"""The result of a validation, and its tables."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gaitmark.adapters.output_folder import OutputFolder
from gaitmark.adapters.tables.writing import table_text
from gaitmark.agreement.comparison import audit_table, comparison_table, ranking_table
from gaitmark.agreement.parameters import Pair, parameter_table
from gaitmark.agreement.scores import GROUPINGS, Scored, score_table
from gaitmark.agreement.thresholds import Shift, threshold_table
from gaitmark.workflows.shared.archive import PLATES


@dataclass
class Validation:
    """Every method's answer to every reference event, and the tables made from them."""

    reference: str = PLATES
    scored: list[Scored] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)
    skipped: list[dict[str, str]] = field(default_factory=list)
    """Each method that could not run on a file, and why."""
    fitted_trials: int = 0
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    own_markers: dict[tuple[str, str], str] = field(default_factory=dict)

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """Rows by table."""
        return {
            "scores": score_table(self.scored),
            "parameters": parameter_table(self.pairs),
            "tests": comparison_table(self.scored),
            "ranking": ranking_table(self.scored, self.own_markers),
            "thresholds": threshold_table(self.shifts),
            "audit": audit_table(self.scored),
            "skipped": self.skipped,
        }

    def write(self, output: Path) -> None:
        """The CSV tables and `validation.html`. A remark on each file that had to make room is added to the notes."""
        from gaitmark.report.validation import validation_page

        first = {
            "parameters": ["parameter"],
            "thresholds": ["threshold"],
            "audit": ["file", "frame"],
            "skipped": ["method", "file"],
        }
        folder = OutputFolder(Path(output), "validate")
        for name, rows in self.tables.items():
            folder.write_text(f"{name}.csv", table_text(rows, first.get(name, ["event"] if name != "scores" else [])))
        folder.write_text("errors.csv", table_text([_error_row(row) for row in self.scored if not row.marker]))
        page = validation_page(self.tables, self.scored, self.reference, [*self.failures, *self.notes])
        folder.write_text("validation.html", page)
        self.notes += folder.kept


def _error_row(row: Scored) -> dict[str, Any]:
    truth = row.truth
    outcome = "false_alarm" if row.false_alarm else "missed" if math.isnan(row.error_ms) else "matched"
    where = {"file": truth.file, "subject": truth.person, "side": truth.side, "event": row.kind, "frame": truth.frame}
    answer = {"method": row.method, "outcome": outcome, "error_ms": row.error_ms, "confidence": row.confidence}
    return where | {"reference_s": truth.time_s} | answer | {name: getattr(truth, name) for name in GROUPINGS}
