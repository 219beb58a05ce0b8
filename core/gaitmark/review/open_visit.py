"""One visit of an open run: its trials in brief, its signature, and the questions that wait, with their answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import PurePosixPath
from typing import Any, Final

from gaitmark.analysis.edits import Edit, stated_by
from gaitmark.analysis.questions import Questions, anchor_of, answers_in
from gaitmark.analysis.signature import VisitReview
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.events import FO, IC, SHORT_NAME
from gaitmark.notices import Notice
from gaitmark.report.card import Doubt, TrialReport
from gaitmark.review.edit_log import TrialId
from gaitmark.review.open_run import OpenRun
from gaitmark.study.recording import Stated
from gaitmark.workflows.batch.request import ListedTrial

GUESSES: Final = {"people_guessed": "person", "visits_not_joined": "person", "markers_moved": "condition"}
"""The questions about the grouping, each with the edit that makes it needless."""
_CHECKED: Final = "I have checked this"
_KINDS: Final = {SHORT_NAME[IC]: IC, SHORT_NAME[FO]: FO}
_MAX_NAMESAKES: Final = 3

Edits = list[tuple[TrialId | None, Edit]]
"""Each with its trial, unless it is about the whole run."""


@dataclass(frozen=True)
class Question:
    """A notice that waits, with the trials that it concerns and what each answer would save."""

    notice: Notice
    trials: Sequence[ListedTrial]
    answers: dict[str, Edits]
    moment: dict[str, Any] | None = None
    """The event or stride that it is about."""

    @property
    def id(self) -> str:
        """It stays the same while the facts do."""
        own = self.trials[0].id if self.trials and self.notice.is_of_one_trial else ""
        return f"{self.notice.wording} {own}"


def short_name(trial: ListedTrial) -> str:
    """A trial's name without its folders and ending. Theia's files are named by their folders."""
    path = PurePosixPath(trial.file)
    name = f"{path.parent.name}/{path.stem}" if path.stem.startswith("pose_") else path.stem
    return name if trial.alone or not trial.subject else f"{name} ({trial.subject})"


class OpenVisit:
    """It holds for one request."""

    def __init__(self, run: OpenRun, member: TrialId) -> None:
        run.look_again()
        self.run, own = run, run.listed(member)
        holding = (key for key, trials in run.visits.items() if any(each.id == member for each in trials))
        self.key = own.key[:2] if own.person else next(holding)
        self.trials = run.visits[self.key]
        self.own = [each for each in self.trials if each.key[:2] == self.key and each.status != "failed"]
        self.ids = [each.id for each in self.trials]

    @cached_property
    def cards(self) -> dict[TrialId, TrialReport]:
        """Those of the trials that could be read, with their notices settled."""
        cards = {each.id: self._card(each) for each in self.trials if each.status != "failed"}
        questions = Questions(answers_in(self.run.log.of_the_run))
        keys = {each.id: each.key for each in self.trials}
        for trial_id, card in cards.items():
            questions.add(keys[trial_id], card.stakes, card.answers)
        self._of_the_run = questions.standing()
        return {trial_id: card.settled(questions.standing(keys[trial_id])) for trial_id, card in cards.items()}

    def _card(self, trial: ListedTrial) -> TrialReport:
        card, stated = self.run.card(trial.id), stated_by(self.run.log.of(trial.id))
        notices = tuple(each for each in card.notices or () if not getattr(stated, GUESSES.get(each.code, ""), None))
        if trial.set_aside:
            strides = tuple(stride.flagged(trial.set_aside) for stride in card.strides)
            return replace(card, strides=strides, stakes={}, notices=tuple(each.at_stake() for each in notices))
        return replace(card, notices=notices)

    @cached_property
    def facts(self) -> Stated:
        """The person's details."""
        typed = (stated_by(self.run.log.of(each.id)).of_the_person for each in self.own)
        return reduce(Stated.over, [*typed, *(self.cards[each.id].facts for each in self.own)], Stated()).with_age

    @cached_property
    def review(self) -> VisitReview:
        """Its signature, and what was changed by hand."""
        tables_differ = self.run.state.tables_stamp != self.run.request.tables_stamp
        review = VisitReview(self.run.state.review_settings * (not tables_differ))
        for trial in self.own:
            card = self.cards[trial.id]
            review.add(short_name(trial), card.basis, card.signature, card.hand_changes)
        return review

    @cached_property
    def _notices(self) -> list[tuple[ListedTrial, Notice, Doubt | None]]:
        found: list[tuple[ListedTrial, Notice, Doubt | None]] = []
        cards = self.cards
        for trial in self.trials:
            if card := cards.get(trial.id):
                found += [(trial, each, None) for each in card.said]
                of_doubts = zip(
                    (n for n in card.notices or () if n.concerns == "event"), (*card.doubts, *card.stride_doubts)
                )
                found += [(trial, *each) for each in sorted(of_doubts, key=lambda each: each[1].frame)]
            elif not trial.set_aside:
                settled = self._of_the_run.settle(trial.questions or (), answers_in(self.run.log.of(trial.id)))
                found += [(trial, each, None) for each in settled]
        return found

    @cached_property
    def questions(self) -> list[Question]:
        """Those that wait: first about the run and the visit, whose answers may settle the others."""
        waiting = [each for each in self._notices if each[1].is_waiting]
        shared = grouped((each for each in waiting if not each[1].is_of_one_trial), lambda e: e[1].wording)
        return [
            *(
                Question(each, (), {_CHECKED: [(None, replace(_answer_to(each), file="*"))]})
                for each in self._of_the_run.settle(self.run.state.questions, {})
                if each.is_waiting
            ),
            *(self._about_several(own[0][1], [trial for trial, *_ in own]) for own in shared.values()),
            *(_about_one(*each) for each in waiting if each[1].is_of_one_trial),
        ]

    @property
    def remarks(self) -> Iterator[tuple[Notice, list[ListedTrial]]]:
        """The notices that wait for nothing, each once, without the doubts."""
        calm = (each for each in self._notices if not each[1].is_waiting and each[1].concerns != "event")
        return ((own[0][1], [each[0] for each in own]) for own in grouped(calm, lambda each: each[1].wording).values())

    def _about_several(self, notice: Notice, trials: Sequence[ListedTrial]) -> Question:
        checked: Edits = [(each.id, _answer_to(notice)) for each in trials]
        person, visit = self.key
        if notice.code == "markers_moved":
            one: Edits = [(each.id, Edit("condition", value=_without_placement(each.condition))) for each in trials]
            return Question(notice, trials, {"Keep them apart": checked, "They are one condition": one})
        if notice.code not in GUESSES:
            return Question(notice, trials, {_CHECKED: checked})
        asking = [
            (t, n)
            for t in map(self.run.listed, self.run.log.trials)
            for n in t.questions or ()
            if n.code == notice.code
        ]
        if notice.code == "people_guessed":
            asking = [(trial, each) for trial, each in asking if trial.visit == visit]
            same: Edits = [(trial.id, Edit("person", value=person)) for trial, _ in asking]
            apart: Edits = [(trial.id, _answer_to(each)) for trial, each in asking]
            return Question(
                notice, trials, {"They are different people": apart or checked, "They are one person": same}
            )
        subjects = {each.subject.casefold() for each in trials}
        namesakes = grouped(
            (t for t, _ in asking if t.subject.casefold() in subjects and t.person != person), lambda t: t.person
        )
        answers = {"It is another person": checked}
        for name, theirs in list(namesakes.items())[:_MAX_NAMESAKES]:
            both: Edits = [(each.id, Edit("person", value=min(name, person, key=len))) for each in (*self.own, *theirs)]
            answers[f"It is the person of {theirs[0].visit}"] = both
        return Question(notice, trials, answers)

    def save(self, edits: Edits, revision: str) -> None:
        """Save some edits as one step."""
        if not edits:
            raise InputError("Choose a trial first.")
        tied = [edit if trial_id is None else self.run.tied(trial_id, edit) for trial_id, edit in edits]
        self.run.log.add(tied, self.ids, revision, as_step=True)


def _answer_to(notice: Notice) -> Edit:
    return Edit("answer", value=notice.code, anchor=anchor_of([notice]))


def _without_placement(condition: str) -> str:
    return ", ".join(word for word in condition.split(", ") if not word.startswith("marker placement")) or "walking"


def _about_one(trial: ListedTrial, notice: Notice, doubt: Doubt | None) -> Question:
    def saving(edit: Edit) -> Edits:
        return [(trial.id, edit)]

    if doubt is None:
        answers = {_CHECKED: saving(_answer_to(notice)), "Leave the trial out": saving(Edit("include", value="no"))}
        return Question(notice, [trial], dict(reversed(answers.items())) if trial.status == "failed" else answers)
    side, name = doubt.event.split()[:2]
    moment: dict[str, Any] = {"side": side, "event": _KINDS.get(name, "stride"), "time_s": doubt.time_s}
    accept, remove = (Edit(action, **moment) for action in ("accept", "remove"))
    answers = {"It is right": saving(accept)}
    answers |= (
        {"Remove it": saving(remove)}
        if name in _KINDS
        else {"Leave it out": saving(replace(remove, value="it was in doubt"))}
    )
    return Question(notice, [trial], answers, moment | {"frame": doubt.frame})
