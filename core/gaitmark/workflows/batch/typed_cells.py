"""The cells of a run's own `trials.csv` that only repeat an edit.

When the user corrects that table, it becomes an input. Those cells must not then outlive the edits that they repeat.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables.trials import FILE_NAME, TrialRow, TrialTable, read_trial_table
from gaitmark.analysis.edit_owners import Owner
from gaitmark.analysis.edits import Edit, stated_by
from gaitmark.storage.output_folder import STATE_FOLDER, OutputFolder
from gaitmark.study.recording import Stated
from gaitmark.workflows.shared import records

_NAME: Final = f"{STATE_FOLDER}/typed-cells.json"


@dataclass(frozen=True)
class _TypedCells:
    by_file: dict[str, dict[str, Stated]]
    """By file and subject."""


def note_typed_cells(folder: OutputFolder, owners: Sequence[Owner], edits: Sequence[Iterable[Edit]]) -> None:
    """Keep, with a new table, what each walker's edits have put into it."""
    by_file: dict[str, dict[str, Stated]] = {}
    for owner, typed in zip(owners, map(stated_by, edits)):
        if typed != Stated():
            by_file.setdefault(owner.file, {})["" if owner.alone else owner.subject] = typed
    folder.write_text(_NAME, records.text_of(_TypedCells(by_file)))


def read_users_table(path: Path, folder: Path) -> TrialTable:
    """A trial table. In the output folder's own, such a cell is read as empty unless the user has changed it."""
    table = read_trial_table(path)
    if path.resolve() != folder / FILE_NAME or not (noted := records.load(folder / _NAME, _TypedCells)):
        return table

    def without_typed(row: TrialRow) -> TrialRow:
        typed = vars(noted.by_file.get(row.file, {}).get(row.subject, Stated()))
        emptied: dict[str, Any] = {name: None for name, value in vars(row.stated).items() if value == typed[name]}
        return replace(row, stated=replace(row.stated, **emptied))

    return replace(table, rows=[*map(without_typed, table.rows)])
