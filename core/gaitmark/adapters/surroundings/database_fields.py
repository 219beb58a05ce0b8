"""The fields of a lab's database that name a trial's condition or a patient's details."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Final

from gaitmark.errors import UsageError
from gaitmark.notices import Notice, notice
from gaitmark.study.details import LABELS, checked_detail
from gaitmark.typed_values import yes_or_no

_WORN_OR_USED: Final = (
    "shoes", "footwear", "prothesisorthosis", "prosthesisorthosis", "orthosis", "orthoses", "orthotics", "externalaid",
    "personalaid", "walkingaid", "assistivedevice", "aid", "aids", "condition", "testcondition", "walkingcondition",
)  # fmt: skip
_OF_THE_PROTOCOL: Final = ("task", "context", "block", "conditionid")
"""pyCGM2's. They have a value in every trial, which matters only where it differs."""
_NOTHING: Final = ("", "none", "-", "na", "n/a", "null", "unknown")
_DETAILS: Final = {
    "patient_number": ("patientid", "patientnumber", "patientno", "hospitalnumber", "hospitalid", "mrn", "ipp", "id"),
    "date_of_birth": ("dateofbirth", "dob", "birthdate", "birthday"),
    "diagnosis": ("diagnosis", "primarydiagnosis", "pathology"),
    "affected_side": ("affectedside", "sideaffected", "involvedside"),
}
_MAX_VALUE: Final = 40
_ECLIPSE_DATE: Final = re.compile(r"(\d{4}), ?(\d\d?), ?(\d\d?)(,.*)?")

Fields = Sequence[tuple[str, str]]
"""Names and values."""


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


def is_condition_field(name: str, own: Iterable[str] = ()) -> bool:
    """Whether a field is one of the usual ones, or of a profile's `own`."""
    return _plain(name) in (*_WORN_OR_USED, *_OF_THE_PROTOCOL, *map(_plain, own))


def is_always_named(name: str) -> bool:
    """Whether a field's value names the condition even if every trial has the same."""
    return _plain(name) not in _OF_THE_PROTOCOL


def condition_fields(fields: Fields, own: Iterable[str] = ()) -> list[tuple[str, str]]:
    """The fields that say something of the condition, each value in words that can stand alone."""
    said = {name: _in_words(name, value) for name, value in fields if is_condition_field(name, own)}
    return [(name, words) for name, words in said.items() if words]


def _in_words(name: str, value: str) -> str:
    value = " ".join(value.strip("\"' ").split())[:_MAX_VALUE]
    if value.casefold() in _NOTHING:
        return ""
    if value.isdecimal():
        return f"{name} {value}"
    with suppress(UsageError):
        return name if yes_or_no(value, name) else "" if is_always_named(name) else f"no {name}"
    return value


def patient_details(fields: Fields, file: str) -> tuple[list[tuple[str, str]], list[Notice]]:
    """The details among some fields in their plain form, and a remark for each that cannot be used."""
    values = {_plain(name): " ".join(value.strip("\"' ").split()) for name, value in fields}
    found, remarks = [], []
    for detail, names in _DETAILS.items():
        if value := next((values[name] for name in names if values.get(name, "").casefold() not in _NOTHING), ""):
            if detail == "date_of_birth" and (date := _ECLIPSE_DATE.fullmatch(value)):
                value = "-".join(date.groups()[:3])
            try:
                found.append((detail, checked_detail(detail, value, LABELS[detail])))
            except UsageError:
                remarks.append(notice("detail_unread", what=LABELS[detail].lower(), file=file))
    return found, remarks
