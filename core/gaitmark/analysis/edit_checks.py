"""What each action of an edit needs, whether it comes from a table, the page or a program."""

import math
from numbers import Real
from typing import Any, Final, Literal, get_args

from gaitmark.errors import UsageError, suggest
from gaitmark.events import KIND_WORDS, SIDE_WORDS
from gaitmark.notice_kinds import NOTICE_KINDS
from gaitmark.study.details import DETAILS, checked_detail
from gaitmark.typed_values import number_in, yes_or_no

Action = Literal[
    "add", "move", "remove", "accept", "plate", "include", "person", "visit", "condition", "reviewed", "answer",
    "range", "sign", "patient_number", "date_of_birth", "age_years", "date", "mass_kg", "leg_length_m", "diagnosis",
    "comment", "compare", "other_patient", "review", "affected_side", "baseline",
]  # fmt: skip
EVENT_ACTIONS: Final = ("add", "move", "remove", "accept")


class EditError(UsageError):
    """An edit that cannot be meant as it was given."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"The edit: {self.cause}"


def checked_fields(
    action: object, side: object, event: object, time_s: object, from_s: object, value: object
) -> dict[str, Any]:
    """An edit's fields in their plain form. Only the actions on events and plates keep a side."""
    action = _text(action).strip().lower()
    if action not in get_args(Action):
        raise EditError(f"'{action[:30]}' is no action. {suggest(action, get_args(Action))}")
    time_s, from_s, value = _seconds("time_s", time_s), _seconds("from_s", from_s), _text(value)
    fields = {"action": action, "side": None, "event": None, "time_s": time_s, "from_s": from_s}
    if action in EVENT_ACTIONS:
        fields |= _side_and_event(action, _word(side), _word(event))
        if time_s is None and (action in ("add", "move") or from_s is None):
            raise EditError(f"to {action} an event, give its time_s.")
    elif action == "plate":
        if _word(side) not in ("", "INVALID", *SIDE_WORDS) or not value.isdecimal() or time_s is None:
            raise EditError(
                "give the plate's number as value, the contact's start as time_s, and left, right or no side."
            )
        fields["side"], value = SIDE_WORDS.get(_word(side)), value.lstrip("0") or "0"
    elif action == "range" and (from_s is None) != (time_s is None):
        raise EditError("a range needs its start as from_s and its end as time_s, or neither.")
    elif action == "range" and from_s is not None and time_s is not None and from_s >= time_s:
        raise EditError("the start of a range must come before its end.")
    return fields | {"value": _checked_value(action, value)}


def _text(given: object) -> str:
    return "" if given is None else str(given)


def _word(given: object) -> str:
    return "".join(filter(str.isalnum, _text(given))).upper()


def _seconds(name: str, given: object) -> float | None:
    if given is None or given == "":
        return None
    seconds = float(given) if isinstance(given, Real) else number_in(str(given))
    if not math.isfinite(seconds):
        raise EditError(f"{name} is '{str(given)[:30]}'. Give the seconds since frame 1, as 1.25 or 1,25.")
    return seconds


def _side_and_event(action: str, side: str, event: str) -> dict[str, Any]:
    is_of_a_stride = event == "STRIDE" and action in ("accept", "remove")
    if side not in SIDE_WORDS or not (is_of_a_stride or event in KIND_WORDS):
        raise EditError("give left or right as the side, and initial_contact or foot_off as the event.")
    return {"side": SIDE_WORDS[side], "event": "stride" if is_of_a_stride else KIND_WORDS[event]}


def _checked_value(action: str, value: str) -> str:
    if action == "answer" and value not in NOTICE_KINDS:
        raise EditError(f"give a code from notices.csv as the value. {suggest(value, NOTICE_KINDS)}")
    if action == "sign" and not value:
        raise EditError("a signature needs the reviewer's name.")
    try:
        if action in DETAILS and value:
            return checked_detail(action, value, action)
        if action in ("include", "reviewed"):
            return "yes" if yes_or_no(value.strip() or "yes", "value") else "no"
    except UsageError as error:
        raise EditError(str(error)) from error
    return value
