"""A visit's notices: which of them wait for an answer, and each of them once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gaitmark.analysis.hand_changes import HandChange
from gaitmark.analysis.questions import Answers, WaitingQuestions
from gaitmark.analysis.stakes import Stakes, combined, means_at_stake
from gaitmark.containers import grouped
from gaitmark.notices import Notice
from gaitmark.quality import Attention
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import ConditionKey
from gaitmark.visit.trial_summary import Doubt, TrialSummary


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


@dataclass(frozen=True)
class VisitNotice:
    """A notice, said once for the event, trial, plate, condition, visit or run that it concerns."""

    notice: Notice
    place: ConditionKey = ConditionKey()  # noqa: RUF009
    mentions: Sequence[Mention] = ()

    @property
    def files(self) -> list[str]:
        """The names of the trials that it is about."""
        if self.notice.concerns == "run":
            return []
        return list(dict.fromkeys(each.trial.name for each in self.mentions))


def said_once(trials: Iterable[VisitTrial]) -> list[VisitNotice]:
    """The notices of some trials, condition by condition."""
    mentions = []
    for trial in sorted(trials, key=lambda each: each.grouping.key):
        mentions += [Mention(trial, each) for each in trial.said]
        mentions += [Mention(trial, each, doubt) for each, doubt in trial.doubted]

    def sameness(mention: Mention) -> tuple[ConditionKey, str, str]:
        file = mention.trial.name if mention.notice.is_of_one_trial else ""
        return _place_of(mention), file, mention.notice.wording

    return [
        VisitNotice(most_pressing(each.notice for each in alike), place, alike)
        for (place, _, _), alike in grouped(mentions, sameness).items()
    ]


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
