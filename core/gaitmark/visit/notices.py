"""A visit's notices: which of them wait for an answer, and each of them once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final

from gaitmark.analysis.hand_changes import HandChange
from gaitmark.analysis.questions import Answers, WaitingQuestions
from gaitmark.analysis.stakes import Stakes, combined, means_at_stake
from gaitmark.containers import first_few, grouped
from gaitmark.notices import Notice, Reader
from gaitmark.quality import Attention
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import ConditionKey
from gaitmark.visit.causes import cause_of, cause_of_doubt
from gaitmark.visit.trial_summary import Doubt, TrialSummary

_MAX_WORDINGS: Final = 3
_MAX_LISTED: Final = 200
"""A spreadsheet's cell has room for about twice as many."""


@dataclass(frozen=True, eq=False)
class VisitTrial:
    """What a visit keeps of a trial, once its strides and curves are in the means."""

    name: str
    subject: str
    grouping: Grouping
    notices: tuple[Notice, ...]
    """Its notes and warnings, then one for each of `doubts`."""
    doubts: tuple[Doubt, ...]
    hand_changes: tuple[HandChange, ...]
    stakes: Stakes
    answers: Answers
    questions: WaitingQuestions | None = None
    """What decided which of its notices wait."""

    @classmethod
    def of(cls, trial: TrialSummary) -> "VisitTrial":
        """That of a summary, before `with_questions_settled`."""
        return cls(
            trial.name,
            trial.subject,
            trial.grouping,
            trial.all_notices,
            (*trial.doubts, *trial.stride_doubts),
            trial.hand_changes,
            trial.stakes,
            trial.answers,
        )

    @property
    def attention(self) -> Attention:
        """What waits for an answer."""
        return Attention.of_codes([each.code for each in self.notices if each.is_waiting])

    @property
    def said(self) -> list[Notice]:
        """Its notices, but for the doubts."""
        return [each for each in self.notices if each.concerns != "event"]

    @property
    def doubted(self) -> list[tuple[Notice, Doubt]]:
        """Each doubt, after its notice."""
        return list(zip((each for each in self.notices if each.concerns == "event"), self.doubts))

    def doubts_that(self, *, wait: bool) -> list[Doubt]:
        """The doubts that wait for an answer, or the others."""
        return [doubt for said, doubt in self.doubted if said.is_waiting == wait]


def with_questions_settled(trials: Sequence[VisitTrial], answers_of_run: Answers) -> list[VisitTrial]:
    """Trials that know which of their notices wait. A condition's doubts are weighed together."""
    answers = {
        key: {what: who for trial in of_visit for what, who in trial.answers.items()}
        for key, of_visit in grouped(trials, lambda trial: trial.grouping.key.visit_key).items()
    }
    questions = {}
    for key, of_condition in grouped(trials, lambda trial: trial.grouping.key).items():
        at_stake = means_at_stake(combined(trial.stakes for trial in of_condition))
        questions[key] = WaitingQuestions(at_stake, answers[key.visit_key], answers_of_run)
    settled = []
    for trial in trials:
        deciding = questions[trial.grouping.key]
        settled.append(replace(trial, notices=deciding.settle(trial.notices, trial.answers), questions=deciding))
    return settled


@dataclass(frozen=True)
class Mention:
    """A notice in one trial."""

    trial: VisitTrial
    notice: Notice
    doubt: Doubt | None = None

    @property
    def cause(self) -> str:
        """What it has in common with the others that are asked with it."""
        return cause_of_doubt(self.doubt.flags, self.doubt.reason) if self.doubt else cause_of(self.notice)


@dataclass(frozen=True)
class VisitNotice:
    """A notice, said once for the event, trial, plate, condition, visit or run that it concerns.

    A question stands for all of its visit's that have the same cause.
    """

    notice: Notice
    place: ConditionKey = ConditionKey()  # noqa: RUF009
    mentions: Sequence[Mention] = ()
    is_of_many_visits: bool = False

    @property
    def files(self) -> list[str]:
        """The names of the trials that it is about."""
        if self.notice.concerns == "run" or self.is_of_many_visits:
            return []
        return list(dict.fromkeys(each.trial.name for each in self.mentions))

    @property
    def doubts(self) -> list[Mention]:
        """The events and strides that it is about."""
        return [each for each in self.mentions if each.doubt]

    def worded(self, reader: Reader) -> str:
        """Its text. In the terminal and the tables, that lists the events and strides."""
        distinct = {str(each.notice): each.notice for each in self.mentions if not each.doubt}
        if len(distinct) + len(self.doubts) <= 1:
            return self.notice.worded(reader)
        others = list(distinct.values())
        said = others[:_MAX_WORDINGS]
        # They share their remedy, so only the last gives it.
        texts = [each.worded("report") for each in said[:-1]] + [each.worded(reader) for each in said[-1:]]
        texts += [f"{len(others) - _MAX_WORDINGS} more are like these."] * (len(others) > _MAX_WORDINGS)
        return " ".join([*texts, *self._of_doubts(with_list=reader == "terminal")])

    def _of_doubts(self, *, with_list: bool) -> Iterator[str]:
        doubts = [(each.trial.name, each.doubt) for each in self.mentions if each.doubt]
        strides = sum(doubt.kind == "stride" for _, doubt in doubts)
        counts = {"event": len(doubts) - strides, "stride": strides}
        if what := " and ".join(f"{count} {name}{'s' * (count > 1)}" for name, count in counts.items() if count):
            yield f"{what} {'are' if len(doubts) > 1 else 'is'} in doubt: {self.doubts[0].cause}."
            listed = [f"{doubt.event} at frame {doubt.frame} in {name}" for name, doubt in doubts]
            yield from [f"They are: {first_few(listed, _MAX_LISTED)}."] * with_list


def said_once(trials: Iterable[VisitTrial]) -> list[VisitNotice]:
    """The notices of some trials, condition by condition."""
    mentions = []
    for trial in sorted(trials, key=lambda each: each.grouping.key):
        mentions += [Mention(trial, each) for each in trial.said]
        mentions += [Mention(trial, each, doubt) for each, doubt in trial.doubted]

    # A notice that waits in one trial waits wherever it has the same words.
    asked = grouped(mentions, _sameness)
    found: dict[tuple[object, ...], list[Mention]] = {}
    for same, alike in asked.items():
        said = most_pressing(each.notice for each in alike)
        cause = (alike[0].trial.grouping.key.visit_key, alike[0].cause, said.answered_by)
        found.setdefault(cause if said.needs_answer else same, []).extend(alike)
    return [
        VisitNotice(most_pressing(each.notice for each in alike), _common_place(alike), alike)
        for alike in found.values()
    ]


def _sameness(mention: Mention) -> tuple[ConditionKey, str, str]:
    return _place_of(mention), mention.trial.name if mention.notice.is_of_one_trial else "", mention.notice.wording


def _common_place(mentions: Sequence[Mention]) -> ConditionKey:
    places = {_place_of(each) for each in mentions}
    return places.pop() if len(places) == 1 else ConditionKey(*places.pop().visit_key)


def most_pressing(alike: Iterable[Notice]) -> Notice:
    """One notice for several of the same words. It waits if any of them does."""
    return max(alike, key=lambda each: (each.is_waiting, each.needs_answer))


def _place_of(mention: Mention) -> ConditionKey:
    key = mention.trial.grouping.key
    if mention.notice.concerns == "run":
        return ConditionKey()
    if mention.notice.concerns in ("visit", "plate"):
        return ConditionKey(key.person, key.visit)
    return key
