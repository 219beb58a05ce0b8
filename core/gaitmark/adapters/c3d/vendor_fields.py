"""What Qualisys and BTS note in a C3D file about the patient, the day, the trial and the plates."""

from collections.abc import Sequence
from typing import Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.surroundings.database_fields import condition_fields, is_condition_field
from gaitmark.trial import Circumstances, PlateMark
from gaitmark.typed_values import readings

_OF_THE_DATA: Final = ("POINT", "ANALOG", "FORCE_PLATFORM", "EVENT", "EVENT_CONTEXT", "ANALYSIS", "ROTATION")
_MARKS: Final[dict[str, PlateMark]] = {"left": "left", "right": "right", "none": "invalid", "invalid": "invalid"}


def circumstances_in(file: C3dFile, *, alone: bool, columns: Sequence[str] = ()) -> Circumstances:
    """The patient's number, the date, the condition's fields, and whether the trial is to be used."""
    fields = [
        (record.name.title(), file.text(f"{file.groups[record.group]}:{record.name}"))
        for record in file.records
        if file.groups.get(record.group) not in (None, *_OF_THE_DATA) and is_condition_field(record.name, columns)
    ]
    number = file.text("PROCESSING:PATIENT ID") or file.text("PROCESSING:ID")
    is_blanked = not number.strip("Xx0*?-_ ")
    of_bts = "-".join(f"{part:.0f}" for part in file.numbers("TRIAL:DATE")[:3])
    dates = readings(file.text("PROCESSING:CREATION DATE") or of_bts)
    is_unused = file.text("PROCESSING:USED").casefold() == "false"
    return Circumstances(
        left_out="recording" if is_unused else "",
        left_out_by="Qualisys" if is_unused else "",
        date=dates.pop() if len(dates) == 1 else "",
        patient_number=number if alone and not is_blanked else "",
        columns=tuple(condition_fields(fields, columns)),
    )


def plate_mark_in(file: C3dFile, plate: int) -> PlateMark | None:
    """The foot that the operator gave a plate in Qualisys, or that it is not to be used."""
    return _MARKS.get(file.text(f"PROCESSING:FORCEPLATE{plate}").casefold())
