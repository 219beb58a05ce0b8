"""What a step on the page did, in words that can follow "Undo" and "Redo"."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Final

from gaitmark.analysis.edits import Edit
from gaitmark.containers import first_few
from gaitmark.events import FO, IC
from gaitmark.study.details import LABELS

_EVENTS: Final = {IC: "contact", FO: "foot off", "stride": "stride"}
_DONE_TO_EVENTS: Final = {"add": "adding", "move": "moving", "remove": "removing", "accept": "accepting"}
_OF_THE_VISIT: Final = {
    "answer": "the answer to a question",
    "compare": "the choice of the visit to compare with",
    "other_patient": "saying that an earlier visit is another patient's",
    "review": "the choice of the review that holds",
}
_MAX_NAMED: Final = 2


def in_words(step: Sequence[Edit]) -> str:
    """A step is known by its first edit, since the others follow from that. Empty if there is no step."""
    if not step:
        return ""
    edit = step[0]
    files = (each.file for each in step if each.action == edit.action)
    trials = first_few([PurePosixPath(file).stem for file in dict.fromkeys(files)], _MAX_NAMED)
    if edit.action in LABELS:
        details = dict.fromkeys(LABELS[each.action].lower() for each in step if each.action in LABELS)
        return f"the change of the {', '.join(details)}"
    if edit.action in _DONE_TO_EVENTS:
        done = "leaving out" if (edit.action, edit.event) == ("remove", "stride") else _DONE_TO_EVENTS[edit.action]
        return f"{done} the {edit.side} {_EVENTS[str(edit.event)]} at {edit.at_s:.2f} s in {trials}"
    if edit.action == "include":
        return f"counting {trials}" if edit.value == "yes" else f"leaving out {trials}"
    if edit.action == "reviewed":
        return f"marking {trials} as reviewed" if edit.value == "yes" else f"marking {trials} as not reviewed"
    if edit.action == "plate":
        return f"overruling plate {edit.value} in {trials}"
    if edit.action == "range":
        return f"the change of the time that is counted in {trials}"
    if edit.action in _OF_THE_VISIT:
        return _OF_THE_VISIT[edit.action]
    return (
        f"giving {trials} the {edit.action} '{edit.value}'" if edit.value else f"clearing the {edit.action} of {trials}"
    )
