"""The details that were typed at a person's earlier visits, found in the results that this PC can see."""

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
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_FOLDER
from gaitmark.study.details import years_between
from gaitmark.study.namesakes import contradict
from gaitmark.study.recording import Stated
from gaitmark.study.words import is_a_persons_name
from gaitmark.visit.patient import VisitBrief
from gaitmark.workflows.shared.review_folders import folders_with_details

_OFFERED: Final = ("person", "patient_number", "date_of_birth", "age_years", "diagnosis", "mass_kg", "leg_length_m")
_MAX_FOLDERS: Final = 2000
_TABLE: Final = "visits.csv"


def _rows_around(visit: OpenVisit) -> Iterator[tuple[Path, dict[str, str]]]:
    folder = visit.run.folder
    tables = [folder / _TABLE, *(each / _TABLE for each in folders_with_details())]
    with suppress(OSError):
        tables += islice(folder.glob(f"{STATE_FOLDER}/earlier/*/{_TABLE}"), _MAX_FOLDERS)
        tables += islice(folder.parent.glob(f"*/{_TABLE}"), _MAX_FOLDERS)
        tables += islice(
            Path(visit.visit.around.folder or folder).parent.glob(f"*/{REVIEW_FOLDER}/{_TABLE}"), _MAX_FOLDERS
        )
    for table in dict.fromkeys(tables):
        with suppress(GaitmarkError):
            rows = read_rows(
                files.read_text(table, limits.MAX_TABLE_BYTES), table, [*_OFFERED, "visit", "subject", "date"]
            )
            yield from ((table.parent, cells) for _, cells in rows)


def _row_of(visit: VisitBrief) -> dict[str, str]:
    details = {field: str(value or "") for field, value in vars(visit.details).items()}
    return details | {"person": visit.stated_name or visit.person, "visit": visit.visit, "subject": visit.subject}


def earlier_details(visit: OpenVisit) -> dict[str, Any]:
    """Those of the patient's latest earlier visit, as far as they differ from this one's."""
    facts, (person, name) = visit.visit.details, visit.key
    names = {folded(each) for each in (person, *(t.subject for t in visit.own)) if is_a_persons_name(each)}
    # A person who has no name is called after their folder, which the next patient may have too.
    names -= {folded(name)} - {folded(each.subject) for each in visit.own}

    def fits(folder: Path, row: dict[str, str]) -> bool:
        if folder == visit.run.folder and (row["person"], row["visit"]) == visit.key:
            return False
        theirs = Stated(date=row["date"], patient_number=row["patient_number"], date_of_birth=row["date_of_birth"])
        if (
            contradict(facts, theirs)
            or visit.visit.brief.comes_after(VisitBrief(visit=row["visit"], details=theirs)) is False
        ):
            return False
        if facts.patient_number and row["patient_number"]:
            return True
        return not names.isdisjoint({folded(row["person"]), folded(row["subject"])})

    def offered(row: dict[str, str]) -> dict[str, str]:
        values = {
            field: row[field]
            for field in (*_OFFERED, "affected_side")
            if row.get(field) and not getattr(facts, field, None)
        }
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

    # The patient's folder may be all that ties a signed visit to this one.
    rows = [_row_of(each.brief) for each in reversed(visit.visit.history.earlier) if each.signature]
    rows = rows or [row for each, row in _rows_around(visit) if fits(each, row)]
    found = [(row, values) for row in rows if (values := offered(row))]
    if not found:
        return {}
    row, values = max(found, key=lambda each: (each[0]["date"], len(each[1])))
    return {
        "source": f"{row['person']}'s visit " + (f"of {row['date']}" if row["date"] else row["visit"]),
        "values": values,
    }
