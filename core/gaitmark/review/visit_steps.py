"""What can be done on a visit's screen. Each gives the edits of one step."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Final

from gaitmark.analysis.edits import WHOLE_VISIT, Edit
from gaitmark.containers import folded
from gaitmark.errors import UsageError
from gaitmark.review.edit_log import TrialId
from gaitmark.review.open_visit import GUESSES, Edits, OpenVisit
from gaitmark.study.details import DATES, DETAILS, LABELS, checked_detail, years_between
from gaitmark.study.recording import Stated
from gaitmark.visit.history import AGAIN, NO_COMPARISON
from gaitmark.workflows.batch.request import ListedTrial

_NAMES: Final = {"person": "Name", "visit": "Visit", "condition": "Condition"}
_UNNAMED: Final = "walking"
_MAX_NAME: Final = 60
_MAX_LINES: Final = 6


def typed_name(typed: str, label: str, known: Sequence[str] = ()) -> str:
    """A typed name. One that differs from a known one only in its capitals is that one."""
    name = " ".join(typed.replace("\0", "").split())
    if len(name) > _MAX_NAME:
        raise UsageError(f"{label}: the record has room for {_MAX_NAME} characters of this, and it has {len(name)}.")
    return next((each for each in known if folded(each) == folded(name)), name)


def _plain(visit: OpenVisit, field: str, typed: str, renamed: Sequence[ListedTrial]) -> str:
    if field in DETAILS:
        lines = [" ".join(line.split()) for line in typed.replace("\0", "").splitlines()]
        # Each line of a comment takes room on the record, however short it is.
        text = ("\n" if field == "comment" and sum(map(bool, lines)) <= _MAX_LINES else " ").join(filter(None, lines))
        return text and checked_detail(field, text, LABELS[field])
    trials = (trial for of_visit in visit.run.visits.values() for trial in of_visit)
    # A name that all of its trials in this visit give up may come back with other capitals.
    given_up = {getattr(each, field) for each in renamed} - {getattr(t, field) for t in visit.own if t not in renamed}
    return typed_name(typed, _NAMES[field], [name for each in trials if (name := getattr(each, field)) not in given_up])


def details(visit: OpenVisit, typed: Mapping[str, str]) -> Edits:
    """The person's name and details, for all of the visit's trials."""
    if unknown := set(typed) - {"person", "visit", *DETAILS}:
        raise UsageError(f"A visit has no detail '{min(unknown)[:30]}'.")
    values: dict[str, Any] = {field: _plain(visit, field, text, visit.own) for field, text in typed.items()}
    dates = replace(visit.visit.details, **{field: values[field] or None for field in DATES if field in values})
    tomorrow = (datetime.date.today() + datetime.timedelta(1)).isoformat()
    if late := [field for field in DATES if values.get(field, "") > tomorrow]:
        raise UsageError(f"{LABELS[late[0]]}: {values[late[0]]} lies in the future. Check it.")
    if set(DATES) & set(values) and dates.date and dates.date_of_birth and dates.date_of_birth >= dates.date:
        raise UsageError(f"The date of birth, {dates.date_of_birth}, must come before the visit's date, {dates.date}.")
    _refuse_other_age(dates, values)
    edits: list[tuple[Any, str]] = list(values.items())
    return [(trial.id, _of_the_whole(Edit(field, value=value))) for field, value in edits for trial in visit.own]


def _refuse_other_age(dates: Stated, values: Mapping[str, str]) -> None:
    """With both dates, the age follows from them. With the birth alone, it can be no more than it is today."""
    born, is_typed = dates.date_of_birth, "age_years" in values
    age = values["age_years"] if is_typed else dates.age_years if "date_of_birth" in values and not dates.date else None
    if age and born:
        surplus = float(age) - years_between(born, dates.date or datetime.date.today().isoformat())
        if surplus >= 1 or (dates.date and surplus <= -1):
            raise UsageError(f"An age of {float(age):g} does not fit the date of birth, {born}. Correct one of them.")


def _of_the_whole(edit: Edit) -> Edit:
    return replace(edit, anchor=WHOLE_VISIT) if edit.action in ("person", "visit") else edit


def moved(visit: OpenVisit, chosen: Sequence[TrialId], to: Mapping[str, str]) -> Edits:
    """Some trials in another condition, visit or person, or left out or counted again."""
    if unknown := set(to) - {"person", "visit", "condition", "include"}:
        raise UsageError(f"A trial cannot be moved by its '{min(unknown)[:30]}'.")
    trials = [each for each in visit.trials if each.id in chosen]
    values: dict[Any, str] = {
        field: ("no" if text == "no" else "yes") if field == "include" else _plain(visit, field, text, trials)
        for field, text in to.items()
    }
    edits = [(trial, Edit(field, value=value)) for field, value in values.items() for trial in trials]
    if values.get("condition") == "":
        # An empty edit states nothing, so the trials without a condition get a name in order to be joined.
        trials += [each for each in visit.own if not each.condition and each.status == "ok" and each not in trials]
        edits = [(trial, Edit("condition", value=_UNNAMED)) for trial in trials]
    elif values.get("condition"):
        # Trials are pooled for certain only if all of them are stated to be.
        joined = [each for each in visit.own if each.condition == values["condition"] and each not in trials]
        edits += [
            (trial, Edit("condition", value=values["condition"])) for trial in joined if _is_guessed(visit, trial.id)
        ]
    renamed = {each.id for each in visit.own if each.condition == visit.visit.details.baseline and not each.set_aside}
    if values.get("condition") and renamed and renamed <= set(chosen):
        edits += [(trial, Edit("baseline", value=values["condition"])) for trial in visit.own]
    takes_all = {each.id for each in visit.own} <= set(chosen)
    behind = [(t, each) for t, edit in edits if not takes_all for each in visit.run.details_left_behind(t, edit)]
    return [(trial.id, _of_the_whole(edit) if takes_all else edit) for trial, edit in (*edits, *behind)]


def as_baseline(visit: OpenVisit, condition: str) -> Edits:
    """The choice of the condition with which the others are compared. One without a name gets one."""
    if condition not in (each.condition for each in visit.visit.conditions_counted):
        raise UsageError("That condition has changed or has no counted stride. It is shown as it is now.")
    chosen: Edits = [(trial.id, Edit("baseline", value=condition or _UNNAMED)) for trial in visit.own]
    return chosen if condition else [*chosen, *moved(visit, [], {"condition": ""})]


def _is_guessed(visit: OpenVisit, trial_id: TrialId) -> bool:
    return any(each.code == "markers_moved" for each in visit.summaries[trial_id].all_notices)


def confirmed(visit: OpenVisit, condition: str) -> Edits:
    """The answers that say that a condition's trials are grouped rightly as they are."""
    asked = (each for each in visit.questions if each.notice.code in GUESSES)
    own = (each for each in asked if any(trial.condition == condition for trial in each.trials))
    return [edit for question in own for edit in next(iter(question.answers.values()))]


def answered(visit: OpenVisit, question: str, answer: str) -> Edits:
    """One of a question's answers."""
    for each in visit.questions:
        if each.id == question and answer in each.answers:
            return each.answers[answer]
    raise UsageError("That question has changed or is answered already. It is shown as it is now.")


def compared(visit: OpenVisit, chosen: str, *, again: bool = False) -> Edits:
    """The choice of the earlier visit to compare with. With `again`, its numbers are those worked out again."""
    history = visit.visit.history
    if chosen not in (NO_COMPARISON, *(each.brief.id for each in (*history.earlier, *history.perhaps))):
        raise UsageError("That visit is no longer among the earlier ones. They are shown as they are now.")
    return [(trial.id, Edit("compare", value=f"{chosen} {AGAIN}" if again else chosen)) for trial in visit.own]


def not_this_patients(visit: OpenVisit, chosen: str) -> Edits:
    """The word that an earlier visit is somebody else's."""
    return [(trial, replace(edit, action="other_patient")) for trial, edit in compared(visit, chosen)]
