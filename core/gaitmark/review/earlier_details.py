"""The details that were typed at a person's earlier visits, found in the results that this PC can see."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, Final

from gaitmark import limits
from gaitmark.adapters.tables.reading import read_rows
from gaitmark.containers import folded
from gaitmark.errors import GaitmarkError
from gaitmark.review.open_visit import OpenVisit
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.study.details import years_between
from gaitmark.study.words import is_a_persons_name

_OFFERED: Final = ("person", "patient_number", "date_of_birth", "age_years", "diagnosis", "mass_kg", "leg_length_m")
_MAX_FOLDERS: Final = 2000
_TABLE: Final = "visits.csv"


def _recent_list() -> Path:
    return files.user_folder() / "reviewed-folders.json"


def _recent() -> list[str]:
    with suppress(OSError, ValueError, LookupError, TypeError, RuntimeError):
        return [str(each) for each in json.loads(_recent_list().read_bytes())["folders"]]
    return []


def remember(folder: Path) -> None:
    """Note a folder in which details were typed. Only its path is kept outside it."""
    if str(folder) not in (recent := _recent()):
        with suppress(GaitmarkError, RuntimeError):
            files.write_text(
                _recent_list(), json.dumps({"format_version": 1, "folders": [str(folder), *recent][:_MAX_FOLDERS]})
            )


def _rows_around(folder: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    tables = [folder / _TABLE, *(Path(each, _TABLE) for each in _recent())]
    with suppress(OSError):
        tables += islice(folder.glob(f"{STATE_FOLDER}/earlier/*/{_TABLE}"), _MAX_FOLDERS)
        tables += islice(folder.parent.glob(f"*/{_TABLE}"), _MAX_FOLDERS)
    for table in dict.fromkeys(tables):
        with suppress(GaitmarkError):
            rows = read_rows(
                files.read_text(table, limits.MAX_TABLE_BYTES), table, [*_OFFERED, "visit", "subject", "date"]
            )
            yield from ((table.parent, cells) for _, cells in rows)


def earlier_details(visit: OpenVisit) -> dict[str, Any]:
    """Those of the latest other visit with the same patient number or name, as far as they differ from this one's."""
    facts, (person, name) = visit.visit.details, visit.key
    names = {folded(each) for each in (person, *(t.subject for t in visit.own)) if is_a_persons_name(each)}
    # A person who has no name is called after their folder, which the next patient may have too.
    names -= {folded(name)} - {folded(each.subject) for each in visit.own}

    def fits(folder: Path, row: dict[str, str]) -> bool:
        if folder == visit.run.folder and (row["person"], row["visit"]) == visit.key:
            return False
        if facts.patient_number and row["patient_number"]:
            return folded(facts.patient_number) == folded(row["patient_number"])
        return not names.isdisjoint({folded(row["person"]), folded(row["subject"])})

    def offered(row: dict[str, str]) -> dict[str, str]:
        values = {field: row[field] for field in _OFFERED if row[field] and not getattr(facts, field, None)}
        if row["person"] in (person, row["visit"], row["subject"]):
            values.pop("person", None)
        age = values.pop("age_years", "")
        with suppress(ValueError):
            if age and facts.date and row["date"] <= facts.date and not row["date_of_birth"]:
                values["age_years"] = str(float(age) + years_between(row["date"], facts.date))
            values |= {
                f: f"{round(float(values[f]), 3):g}" for f in ("age_years", "mass_kg", "leg_length_m") if f in values
            }
        return values

    found = [
        (row, values) for each, row in _rows_around(visit.run.folder) if fits(each, row) and (values := offered(row))
    ]
    if not found:
        return {}
    row, values = max(found, key=lambda each: (each[0]["date"], len(each[1])))
    return {
        "source": f"{row['person']}'s visit " + (f"of {row['date']}" if row["date"] else row["visit"]),
        "values": values,
    }
