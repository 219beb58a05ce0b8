"""One person's visit, built once from its trials, their edits and the settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

from gaitmark.analysis.questions import Answers, WaitingQuestions
from gaitmark.events import CONTEXTS, Context
from gaitmark.notices import Notice
from gaitmark.study.compare import in_order
from gaitmark.study.keys import VisitKey
from gaitmark.study.norms import Norms, reference_for
from gaitmark.study.recording import Stated
from gaitmark.visit.conditions import Comparison, Condition, ConditionFindings
from gaitmark.visit.notices import VisitNotice, VisitTrial, said_once, with_questions_settled
from gaitmark.visit.signature import VisitReview
from gaitmark.visit.trial_summary import TrialSummary

TASKS: Final[tuple[Context, ...]] = ("straight", "run", "step", "slope", "turn")
"""The contexts that a record can be about, the most usual first."""


@dataclass(frozen=True)
class VisitSettings:
    """What a visit gets from the run that it is part of."""

    norms: Norms | str | None = None
    review_settings: str | None = None
    """A hash of the version, profile, model, norms and options. Without one, the visit cannot have a signature."""
    answers: Answers = field(default_factory=dict)
    """Those that hold for the whole run."""
    notices: Sequence[Notice] = ()
    """Those about the whole run."""

    def settled(self, notice: Notice) -> Notice:
        """A notice about the whole run, with its answer if it has one."""
        return WaitingQuestions(of_run=self.answers).settle([notice], {})[0]


@dataclass(frozen=True)
class Findings:
    """What the means of a visit's main task say."""

    of_conditions: Sequence[ConditionFindings] = ()
    between_conditions: Sequence[Comparison] = ()


class Visit:
    """A person's details, conditions and means on one visit, with its notices, findings and signature."""

    def __init__(
        self,
        key: VisitKey,
        trials: Iterable[TrialSummary],
        settings: VisitSettings | None = None,
        beside: Iterable[TrialSummary] = (),
    ) -> None:
        """The trials are taken one by one, and their strides are not kept.

        `beside` are the files in its folder that are nobody's, such as those that failed. They may be this person's,
        so their questions wait for this visit too.
        """
        self.key, self.settings = key, settings or VisitSettings()
        review_settings = self.settings.review_settings
        self.review = None if review_settings is None else VisitReview(review_settings)
        conditions: dict[str, Condition] = {}
        kept = []
        for trial in trials:
            name = trial.grouping.condition
            if name not in conditions:
                conditions[name] = Condition(trial, self.settings.norms)
            conditions[name].add_trial(trial)
            if self.review:
                self.review.add(trial.name, trial.basis, trial.signature, trial.hand_changes)
            kept.append(VisitTrial.of(trial))
        self.conditions = [conditions[name] for name in sorted(conditions)]
        self.trials = with_questions_settled(kept, self.settings.answers)
        self.trials_beside = with_questions_settled([*map(VisitTrial.of, beside)], self.settings.answers)

    def __repr__(self) -> str:
        return f"Visit(person={self.person!r}, name={self.name!r}, trials={len(self.trials)})"

    @property
    def person(self) -> str:
        """Whose it is; empty for trials that are nobody's."""
        return self.key.person

    @property
    def name(self) -> str:
        """What it is called, which is usually its folder's name."""
        return self.key.visit

    @property
    def subject(self) -> str:
        """The person's name in the recordings."""
        return next((each.subject for each in self.conditions if each.subject), "")

    @property
    def details(self) -> Stated:
        """The person's details. `study/visit_details.py` has decided them, since the analysis needs them too."""
        return self.conditions[0].facts if self.conditions else Stated()

    @property
    def reference_name(self) -> str:
        """What the person is compared with, or why there is nothing."""
        return reference_for(self.settings.norms, self.details).name

    @cached_property
    def notices(self) -> list[VisitNotice]:
        """Those of its own trials."""
        return said_once(self.trials)

    @cached_property
    def notices_beside(self) -> list[VisitNotice]:
        """Those of the files beside it."""
        return said_once(self.trials_beside)

    @cached_property
    def waiting(self) -> list[VisitNotice]:
        """The questions that must be answered before it can be signed, with those about the whole run first."""
        of_the_run = (VisitNotice(self.settings.settled(each)) for each in self.settings.notices)
        return [each for each in (*of_the_run, *self.notices, *self.notices_beside) if each.notice.is_waiting]

    @cached_property
    def conditions_counted(self) -> list[Condition]:
        """Those that have counted strides, the plainest first."""
        return [each for each in in_order(self.conditions) if each.trials]

    def conditions_with(self, context: Context) -> list[Condition]:
        """Those that have counted strides in a context, the plainest first."""
        return [each for each in self.conditions_counted if each.has(context)]

    @cached_property
    def task(self) -> Context | None:
        """The context that it is mainly about: straight walking, if there is any."""
        return next((each for each in (*TASKS, *CONTEXTS) if self.conditions_with(each)), None)

    def comparisons(self, context: Context) -> list[Comparison]:
        """Each condition against the plainest."""
        conditions = self.conditions_with(context)
        return [Comparison(conditions[0], other, context) for other in conditions[1:]]

    @cached_property
    def findings(self) -> Findings:
        """Those of its main task."""
        if self.task is None:
            return Findings()
        of_conditions = [each.findings_in(self.task) for each in self.conditions_with(self.task)]
        return Findings(of_conditions, self.comparisons(self.task))


def visit_group(trial: TrialSummary) -> tuple[VisitKey, str]:
    """What the trials of one visit have in common. Those that are nobody's are kept apart by their subject."""
    key = trial.grouping.key.visit_key
    return key, "" if key.person else trial.subject
