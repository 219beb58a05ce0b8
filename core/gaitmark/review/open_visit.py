"""One visit of an open run, with the answers that its questions can be given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Final

from gaitmark.analysis.edits import WHOLE_VISIT, Edit
from gaitmark.analysis.questions import anchor_of
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.events import FO, IC
from gaitmark.notices import Notice
from gaitmark.review.edit_log import WHOLE_RUN, TrialId
from gaitmark.review.open_run import OpenRun
from gaitmark.visit.notices import Mention, VisitNotice
from gaitmark.visit.signature import VisitReview
from gaitmark.visit.trial_summary import Doubt
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.shared import records

GUESSES: Final = ("people_guessed", "visits_not_joined", "markers_moved")
"""The questions about the grouping."""
_CHECKED: Final = "I have checked this"
_SPELLED_OUT: Final = {IC: "contact", FO: "foot off"}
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
    """The event or stride that it is about, if it is about one."""
    said: VisitNotice | None = None
    """All that it stands for, if that is more than its notice."""
    moments: Sequence[tuple[ListedTrial, dict[str, Any]]] = ()
    """The events and strides that are listed under it."""

    @property
    def id(self) -> str:
        """It stays the same while the facts do."""
        trial = self.trials[0].id if self.trials and self.notice.is_of_one_trial else ""
        if self.said:
            return records.digest([(each.trial.name, each.notice.wording) for each in self.said.mentions])
        return f"{self.notice.wording} {trial}"

    @property
    def text(self) -> str:
        """Its words on the page, where an event's name is spelled out."""
        if self.said:
            return self.said.worded("page")
        if self.moment and self.moment["event"] in _SPELLED_OUT:
            return self.notice.worded("page", what=f"{self.moment['side']} {_SPELLED_OUT[self.moment['event']]}")
        return self.notice.worded("page")


def short_name(trial: ListedTrial) -> str:
    """A trial's name without its folders and ending. Theia's files are named by their folders."""
    path = PurePosixPath(trial.file)
    name = f"{path.parent.name}/{path.stem}" if path.stem.startswith("pose_") else path.stem
    return name if trial.alone or not trial.subject else f"{name} ({trial.subject})"


class OpenVisit:
    """It holds for one request. `own` are the visit's trials, and `trials` has those beside it too."""

    def __init__(self, run: OpenRun, member: TrialId) -> None:
        run.look_again()
        self.run, self.key = run, run.visit_key_of(member)
        self.trials = run.visits[self.key]
        self.own = [each for each in self.trials if each.key.visit_key == self.key and each.status != "failed"]
        self.ids = [each.id for each in self.trials]
        self.changed_files = [each.file for each in self.trials if run.stored.has_changed(each)]
        built = run.visit(self.key)
        self.visit, self.summaries = built.visit, built.summaries
        self._listed = {built.trials[each.id]: each for each in self.trials}

    @property
    def review(self) -> VisitReview:
        """Its signature, and what was changed by hand."""
        assert self.visit.review
        return self.visit.review

    @cached_property
    def questions(self) -> list[Question]:
        """Those that wait: first about the run and the visit, whose answers may settle the others."""
        of_the_run = [each for each in self.visit.waiting if not each.mentions]
        of_several = [each for each in self.visit.waiting if each.mentions and not each.notice.is_of_one_trial]
        of_trials = [each for each in self.visit.waiting if each.mentions and each.notice.is_of_one_trial]
        return [
            *(
                Question(each.notice, (), {_CHECKED: [(None, replace(_answer_to(each.notice), file=WHOLE_RUN))]})
                for each in of_the_run
            ),
            *map(self._about_several, of_several),
            *map(self._about_trials, of_trials),
        ]

    @property
    def remarks(self) -> Iterator[tuple[Notice, list[ListedTrial]]]:
        """The notices that wait for nothing, without the doubts. Those that are worded alike stand together."""
        notices = (*self.visit.notices, *self.visit.notices_beside)
        calm = (each for each in notices if not each.notice.is_waiting and each.notice.concerns != "event")
        for alike in grouped(calm, lambda each: each.notice.wording).values():
            yield alike[0].notice, [trial for each in alike for trial in self._trials_of(each)]

    def _trials_of(self, said: VisitNotice) -> list[ListedTrial]:
        return [self._listed[each.trial] for each in said.mentions]

    def _checked(self, said: VisitNotice) -> Edits:
        """The edits that answer a question in each of its trials."""
        alike = grouped(said.mentions, lambda each: (self._listed[each.trial].id, each.notice.code))
        return [
            (trial, Edit("answer", value=code, anchor=anchor_of(each.notice for each in own)))
            for (trial, code), own in alike.items()
        ]

    def _about_trials(self, said: VisitNotice) -> Question:
        if said.notice.code == "changed_in_both":
            undoing: Edits = [(self._listed[each.trial].id, _as_in_nexus(each.notice)) for each in said.mentions]
            answers = {"The review's holds": self._checked(said), "Nexus's holds": undoing}
            return Question(said.notice, list(dict.fromkeys(self._trials_of(said))), answers, said=said)
        if len(said.mentions) == 1:
            return _about_one(self._listed[said.mentions[0].trial], said.mentions[0])
        trials, places = list(dict.fromkeys(self._trials_of(said))), {t: at for at, t in enumerate(self._listed)}
        doubts = sorted(said.doubts, key=lambda each: (places[each.trial], each.doubt.frame if each.doubt else 0))
        moments = [(self._listed[each.trial], _moment_of(each.doubt)) for each in doubts if each.doubt]
        answers = {"I have checked these": self._checked(said)}
        if not moments:
            answers["Leave these trials out"] = [(each.id, Edit("include", value="no")) for each in trials]
        offered = reversed(answers) if trials[0].status == "failed" else answers
        return Question(said.notice, trials, {each: answers[each] for each in offered}, None, said, moments)

    def _about_several(self, said: VisitNotice) -> Question:
        notice, trials, checked = said.notice, self._trials_of(said), self._checked(said)
        if notice.code == "markers_moved":
            names = (each.trial.grouping.pooled_as or "walking" for each in said.mentions)
            pooled: Edits = [(trial.id, Edit("condition", value=name)) for trial, name in zip(trials, names)]
            return Question(notice, trials, {"Keep them apart": checked, "They are one condition": pooled})
        if notice.code == "people_guessed":
            asking = [(trial, each) for trial, each in self.run.asked(notice.code) if trial.visit == self.key.visit]
            same: Edits = [(trial.id, Edit("person", value=self.key.person, anchor=WHOLE_VISIT)) for trial, _ in asking]
            apart: Edits = [(trial.id, _answer_to(each)) for trial, each in asking]
            return Question(
                notice, trials, {"They are different people": apart or checked, "They are one person": same}
            )
        if notice.code == "visits_not_joined":
            return Question(notice, trials, {"It is another person": checked} | self._joinings(trials))
        if notice.code == "body_differs" and (last := self.visit.history.last):
            other: Edits = [(each.id, Edit("other_patient", value=last.brief.id)) for each in self.own]
            return Question(notice, trials, {"It is the same patient": checked, "It is another patient": other})
        if notice.code == "two_reviews":
            return Question(notice, trials, self._choices_of_review())
        return Question(notice, list(dict.fromkeys(trials)), {_CHECKED: checked}, said=said)

    def _choices_of_review(self) -> dict[str, Edits]:
        """An answer for each of its reviews, which overrules the others as they are now."""
        log = self.run.log
        trial, review = next((each, own) for each in self.ids if (own := log.review_of(each)).rivals)
        return {
            f"The review in {log.name_of(holding)} holds": [
                (trial, Edit("review", value=review.digests[each])) for each in review.rivals if each != holding
            ]
            for holding in review.rivals
        }

    def _joinings(self, trials: Sequence[ListedTrial]) -> dict[str, Edits]:
        """An answer for each other person who has the same name in their recordings."""
        person, subjects = self.key.person, {each.subject.casefold() for each in trials}
        asking = (trial for trial, _ in self.run.asked("visits_not_joined"))
        namesakes = (each for each in asking if each.subject.casefold() in subjects and each.person != person)
        answers: dict[str, Edits] = {}
        for name, theirs in list(grouped(namesakes, lambda each: each.person).items())[:_MAX_NAMESAKES]:
            joined = Edit("person", value=min(name, person, key=len), anchor=WHOLE_VISIT)
            answers[f"It is the person of {theirs[0].visit}"] = [(each.id, joined) for each in (*self.own, *theirs)]
        return answers

    def save(self, edits: Edits, revision: str, first: Callable[[], None] | None = None) -> None:
        """Save some edits as one step. `first` is called just before, unless the page has missed an edit."""
        if not edits:
            raise InputError("Choose a trial first.")
        tied = [edit if trial_id is None else self.run.tied(trial_id, edit) for trial_id, edit in edits]
        self.run.log.add(tied, self.ids, revision, self.ids, first)


def _answer_to(notice: Notice) -> Edit:
    return Edit("answer", value=notice.code, anchor=anchor_of([notice]))


def _as_in_nexus(notice: Notice) -> Edit:
    """The edit that gives an event what Nexus has."""
    values: Any = notice.values
    side, event, nexus_s, page_s = (values[name] for name in ("side", "event", "nexus_s", "page_s"))
    if nexus_s == "":
        return Edit("remove", side, event, page_s)
    return Edit("add", side, event, nexus_s) if page_s == "" else Edit("move", side, event, nexus_s, page_s)


def _about_one(trial: ListedTrial, mention: Mention) -> Question:
    notice, doubt = mention.notice, mention.doubt
    if doubt is None:
        edits = {_CHECKED: _answer_to(notice), "Leave the trial out": Edit("include", value="no")}
        offered = reversed(edits) if trial.status == "failed" else edits
        return Question(notice, [trial], {answer: [(trial.id, edits[answer])] for answer in offered})
    moment: dict[str, Any] = {"side": doubt.side, "event": doubt.kind, "time_s": doubt.time_s}
    edits = {"It is right": Edit("accept", **moment)}
    if doubt.kind == "stride":
        edits["Leave it out"] = Edit("remove", value="it was in doubt", **moment)
    else:
        edits["Remove it"] = Edit("remove", **moment)
    answers: dict[str, Edits] = {answer: [(trial.id, edit)] for answer, edit in edits.items()}
    return Question(notice, [trial], answers, _moment_of(doubt))


def _moment_of(doubt: Doubt) -> dict[str, Any]:
    return {"side": doubt.side, "event": doubt.kind, "time_s": doubt.time_s, "frame": doubt.frame}
