"""A patient's other visits, and the one with which a visit is compared."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from typing import Final

from gaitmark.errors import GaitmarkError
from gaitmark.notices import Notice, notice
from gaitmark.study.compare import visit_order
from gaitmark.study.namesakes import contradict
from gaitmark.visit.content import Content
from gaitmark.visit.patient import VisitBrief, doubt_about_body
from gaitmark.visit.signature import Signature
from gaitmark.visit.trial_summary import TrialSummary

NO_COMPARISON: Final = "none"
AGAIN: Final = "again"
"""After a visit's id in an edit: its numbers are to be those that were worked out again."""
_MAX_OVER_TIME: Final = 4
"""The latest visits for which the record has room, beside one that the reviewer has chosen."""


@dataclass(frozen=True, eq=False)
class KnownVisit:
    """A visit as it was signed, or as it is in this run. Its trials are read only when they are wanted."""

    brief: VisitBrief
    trials: Callable[[], Sequence[TrialSummary]]
    signature: Signature | None = None
    record: str = ""
    """The id of its signed record."""
    method: str = ""
    """A hash of the version and profile that made its numbers."""
    is_reworked: bool = False
    has_open_questions: bool = False


@dataclass(frozen=True)
class SignedVersion:
    """One of a visit's own signed records."""

    visit: KnownVisit
    content: Callable[[], Content]
    shown: Callable[[], Sequence[KnownVisit]]
    """The earlier visits on it, as they then were."""


@dataclass(frozen=True)
class Surroundings:
    """What a visit's folders hold beside its recordings."""

    folder: str = ""
    patient_folder: str = ""
    versions: Sequence[SignedVersion] = ()
    """The oldest first."""
    signed: Sequence[KnownVisit] = ()
    """The latest record of each visit that may be this patient's."""
    reworked: Mapping[str, KnownVisit] = field(default_factory=dict)
    """By the id of their signed record, the visits that were worked out again for this one."""
    notices: Sequence[Notice] = ()
    method: str = ""
    settings: str = ""
    history: "History | None" = None
    """Its history, if that is settled already."""


@dataclass(frozen=True)
class History:
    """What a visit's record says of the patient's earlier visits, and what else the reviewer could choose."""

    shown: Sequence[KnownVisit] = ()
    """The oldest first."""
    last: KnownVisit | None = None
    """The one that it is compared with."""
    last_trials: Sequence[TrialSummary] = ()
    earlier: Sequence[KnownVisit] = ()
    """All of this patient's that are known now."""
    perhaps: Sequence[KnownVisit] = ()
    """Those that may be this patient's. They are compared only if the reviewer chooses so."""
    notices: Sequence[Notice] = ()
    is_order_guessed: bool = False
    is_by_other_method: bool = False


@dataclass(frozen=True)
class _Choices:
    """What the reviewer has said of the earlier visits."""

    compare: str = ""
    again: bool = False
    strangers: frozenset[str] = frozenset()

    @classmethod
    def among(cls, edits: Iterable[tuple[str, str]]) -> "_Choices":
        said = cls()
        for action, value in edits:
            chosen, _, how = value.partition(" ")
            if action == "compare":
                said = cls(chosen, how == AGAIN, said.strangers - {chosen})
            elif action == "other_patient":
                said = replace(
                    said, compare=said.compare * (said.compare != chosen), strangers=said.strangers | {chosen}
                )
        return said

    def refuse(self, visit: KnownVisit) -> bool:
        return not self.strangers.isdisjoint(visit.brief.recordings)


def history_of(
    draft: Content, edits: Iterable[tuple[str, str]], around: Surroundings, in_run: Sequence[KnownVisit]
) -> History:
    """The history of a visit, given the other visits that the same person has in its run.

    The last visit is the one that the reviewer chose, or else the last signed one, or else the one before it in the
    run. A visit that is as it was signed keeps the visits that it was signed with.
    """
    own, choices = draft.brief, _Choices.among(edits)
    latest = around.versions[-1] if around.versions else None
    same, perhaps = _of_the_patient(own, choices, around.signed, in_run)
    notices: list[Notice] = []
    try:
        signed_with, signed = (latest.shown(), latest.content()) if latest else ((), None)
    except GaitmarkError as error:
        signed_with, signed, notices = (), None, [notice("record_damaged", error=str(error))]
    # Where an earlier visit's own folder is out of reach, the signed record has a copy of its numbers.
    kept = [_among(same, each.brief) or _among(perhaps, each.brief) or each for each in signed_with]
    kept = [each for each in kept if not (contradict(own.details, each.brief.details) or choices.refuse(each))]

    def is_earlier(other: KnownVisit) -> bool:
        told = own.comes_after(other.brief)
        return told if told is not None else other in kept or _order(other.brief, own) < 0

    earlier = _in_order(each for each in dict.fromkeys([*same, *kept]) if is_earlier(each))
    perhaps = _in_order(each for each in perhaps if each not in earlier and own.comes_after(each.brief) is not False)
    chosen = next((each for each in (*earlier, *perhaps) if choices.compare in each.brief.recordings), None)
    signed_last = _among(kept, signed.compared) if signed and signed.compared else None
    if signed and not draft.own_differences(signed) and (chosen or signed_last) is signed_last:
        shown, last = kept, signed_last
    else:
        shown = [each for each in earlier if each.signature] or earlier
        last = chosen or (shown[-1] if shown else None)
        shown = _in_order(dict.fromkeys([*shown[-_MAX_OVER_TIME:], *([last] if last else [])]))
    history = History(earlier=earlier, perhaps=perhaps, notices=notices)
    if last is None or choices.compare == NO_COMPARISON:
        return history
    if choices.again and last is chosen and (again := around.reworked.get(last.record)):
        shown, last = [again if each is last else each for each in shown], again
    return _compared_with(last, replace(history, shown=shown), own, around.method)


def _compared_with(last: KnownVisit, history: History, own: VisitBrief, method: str) -> History:
    try:
        trials = last.trials()
    except GaitmarkError as error:
        return replace(history, shown=(), notices=[*history.notices, notice("record_damaged", error=str(error))])
    doubt = doubt_about_body(last.brief, own)
    return replace(
        history,
        shown=[each for each in history.shown if each is last or doubt or not doubt_about_body(each.brief, own)],
        last=last,
        last_trials=trials,
        notices=[*history.notices, *filter(None, [doubt])],
        is_order_guessed=not (own.details.date and last.brief.details.date),
        is_by_other_method=bool(method and last.method) and last.method != method,
    )


def _of_the_patient(
    own: VisitBrief, choices: _Choices, signed: Sequence[KnownVisit], in_run: Sequence[KnownVisit]
) -> tuple[list[KnownVisit], list[KnownVisit]]:
    """The patient's other visits, and those that may be theirs. A signed record stands for its visit's draft."""
    same, perhaps = [], []
    for each in (*signed, *(draft for draft in in_run if not _among(signed, draft.brief))):
        if each.brief.conditions and not each.brief.is_same_visit(own):
            is_grouped_with_it = _among(in_run, each.brief) and not contradict(own.details, each.brief.details)
            relation = "same" if is_grouped_with_it else own.relation_to(each.brief)
            if relation == "same" and not choices.refuse(each):
                same.append(each)
            elif relation != "other":
                perhaps.append(each)
    return same, perhaps


def _among(visits: Iterable[KnownVisit], wanted: VisitBrief) -> KnownVisit | None:
    return next((each for each in visits if each.brief.is_same_visit(wanted)), None)


def _order(first: VisitBrief, second: VisitBrief) -> int:
    """Where dates and names do not tell, the one that was signed first is taken to be the earlier."""
    is_later = first.comes_after(second)
    if is_later is None and first.first_signed != second.first_signed:
        is_later = (first.first_signed or "~") > (second.first_signed or "~")
    if is_later is None:
        is_later = visit_order((each.visit, each.details.date) for each in (first, second))[-1] == first.visit
    return 1 if is_later else -1


def _in_order(visits: Iterable[KnownVisit]) -> list[KnownVisit]:
    return sorted(visits, key=lambda each: cmp_to_key(_order)(each.brief))
