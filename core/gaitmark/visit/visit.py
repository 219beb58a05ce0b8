"""One person's visit, built once from its trials, their edits and the settings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import median
from typing import Final

from gaitmark.analysis.questions import Answers, WaitingQuestions
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError
from gaitmark.events import CONTEXTS, SIDES, Context
from gaitmark.notices import Notice
from gaitmark.study.compare import in_order
from gaitmark.study.keys import VisitKey
from gaitmark.study.measures import BodyMeasures, mean_row
from gaitmark.study.norms import Norms
from gaitmark.study.recording import Stated
from gaitmark.study.reference import reference_for
from gaitmark.study.words import plain_condition
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.content import Content, Numbers, TrialContent, rounded
from gaitmark.visit.findings.finding import Finding
from gaitmark.visit.findings.of_visit import findings_of
from gaitmark.visit.history import History, KnownVisit, SignedVersion, Surroundings, history_of
from gaitmark.visit.notices import VisitNotice, VisitTrial, said_once, with_questions_settled
from gaitmark.visit.parameters import OF_THE_FOOT, SHOWN_PARAMETERS
from gaitmark.visit.patient import ConditionMeans, VisitBrief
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
        kept, walks, legs_m = [], [], []
        self._history_edits: tuple[tuple[str, str], ...] = ()
        self._contents: list[TrialContent] = []
        for trial in trials:
            name = trial.grouping.condition
            if name not in conditions:
                conditions[name] = Condition(trial, self.settings.norms)
            conditions[name].add_trial(trial)
            if self.review:
                self.review.add(trial.name, trial.basis, trial.signature, trial.hand_changes)
            kept.append(VisitTrial.of(trial))
            # A trial that came later has only the later ones.
            self._history_edits = max(self._history_edits, trial.history_edits, key=len)
            walks += [(trial.samples or trial.name, trial.body_mm)] if trial.strides else []
            if any(each.counted for each in trial.strides):
                self._contents.append(TrialContent.of(trial))
                legs_m += [(name, trial.marker_leg_m)] if trial.marker_leg_m else []
        self._walks = walks
        self.history, self.around = History(), Surroundings()
        self.conditions = [conditions[name] for name in sorted(conditions)]
        # A crouch shortens the estimate, so the condition with the straightest legs gives it.
        by_condition = grouped(legs_m, lambda each: each[0]).values()
        self.marker_leg_m = max((median(leg_m for _, leg_m in own) for own in by_condition), default=None)
        """The leg length that the markers show."""
        for condition in self.conditions:
            condition.marker_leg_m = self.marker_leg_m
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
    def estimated_leg_length_m(self) -> float | None:
        """The estimate from the markers, if it stands in for a stated leg length."""
        return None if self.details.leg_length_m else self.marker_leg_m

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

    @property
    def stated(self) -> list[VisitNotice]:
        """What its record says of how exact the numbers are."""
        counted = (each for each in self.notices if any(not said.trial.grouping.set_aside for said in each.mentions))
        return [each for each in counted if each.notice.is_on_record]

    @cached_property
    def waiting(self) -> list[VisitNotice]:
        """The questions that must be answered before it can be signed, with those about the whole run first."""
        of_the_run = (VisitNotice(self.settings.settled(each)) for each in self.settings.notices)
        return [each for each in (*of_the_run, *self.notices, *self.notices_beside) if each.notice.is_waiting]

    @cached_property
    def conditions_counted(self) -> list[Condition]:
        """Those that have counted strides, the baseline first."""
        return [each for each in in_order(self.conditions) if each.trials]

    def conditions_with(self, context: Context) -> list[Condition]:
        """Those that have counted strides in a context, the baseline first."""
        return [each for each in self.conditions_counted if each.has(context)]

    @cached_property
    def task(self) -> Context | None:
        """The context that it is mainly about: straight walking, if there is any."""
        return next((each for each in (*TASKS, *CONTEXTS) if self.conditions_with(each)), None)

    @property
    def baseline(self) -> str | None:
        """The name of the condition with which the others are compared."""
        return self.conditions_with(self.task)[0].condition if self.task else None

    def comparisons(self, context: Context) -> list[Comparison]:
        """Each condition against the baseline."""
        conditions = self.conditions_with(context)
        return [Comparison(conditions[0], other, context) for other in conditions[1:]]

    @cached_property
    def brief(self) -> VisitBrief:
        """Whose it is, when it was, and its main means."""
        stated = (trial.grouping.stated.person for trial in self.trials)
        means = (
            ConditionMeans(
                each.condition,
                {name: _sides(each, name) for name in SHOWN_PARAMETERS | OF_THE_FOOT},
            )
            for each in self.conditions_with("straight") or self.conditions_counted
        )
        bodies = [BodyMeasures("", 0.0, (None, None), None, body_mm) for _, body_mm in self._walks if body_mm]
        return VisitBrief(
            *self.key,
            stated_name=next(filter(None, stated), ""),
            subject=self.subject,
            details=self.details,
            recordings=tuple(sorted({samples for samples, _ in self._walks})),
            body_mm=rounded(mean_row(bodies)) if bodies else (),
            conditions=tuple(means),
            marker_leg_m=self.marker_leg_m,
            is_named_by_folder=not any(trial.grouping.stated.visit for trial in self.trials),
        )

    @property
    def signatures(self) -> list[str]:
        """The basis of each signature among its edits."""
        return [value for action, value in self._history_edits if action == "sign"]

    @cached_property
    def _own_content(self) -> Content:
        reference: Numbers = {}
        for each in self.conditions_with("straight")[:1]:
            bands = {name: each.reference.band(name) for name in SHOWN_PARAMETERS | OF_THE_FOOT}
            reference = {name: rounded(band) for name, band in bands.items() if band}
            reference |= {f"{side} score": rounded([deg]) for side, deg in each.profile_score_deg.items() if deg}
        by_hand = sorted(change.kind for trial in self.trials for change in trial.hand_changes)
        return Content(self.brief, tuple(self._contents), tuple(by_hand), reference)

    @property
    def content(self) -> Content:
        """All that its record shows."""
        around = self.around
        first_signed = around.versions[-1].visit.brief.first_signed if around.versions else ""
        brief = replace(
            self.brief, first_signed=first_signed, folder=around.folder, patient_folder=around.patient_folder
        )
        history = History() if self.doubts_the_patient else self.history
        shown = tuple(each.brief for each in history.shown)
        compared = history.last.brief if history.last else None
        return replace(self._own_content, brief=brief, earlier=shown, compared=compared, settings=around.settings)

    def place(self, around: Surroundings, in_run: Sequence[KnownVisit] = ()) -> None:
        """Give it its signed records and its history, once. `in_run` are the other visits of its person."""
        self.around = around
        self.history = around.history or history_of(self.content, self._history_edits, around, in_run)
        if said := (*around.notices, *self.history.notices):
            trials = [replace(each, notices=(*said, *each.notices)) for each in self.trials]
            self.trials = with_questions_settled(trials, self.settings.answers)
        for name in ("notices", "waiting", "last_visit", "changes_since_last_visit", "findings"):
            vars(self).pop(name, None)
        if self.review:
            self.review.basis = self.content.digest
            if around.versions:
                self._compare_with(around.versions[-1], self.review)

    def as_known(self, around: Surroundings, trials: Callable[[], Sequence[TrialSummary]]) -> KnownVisit:
        """What its person's other visits know of it, before it is placed: its latest signed record, or its draft."""
        if around.versions:
            return around.versions[-1].visit
        return KnownVisit(self.brief, trials, has_open_questions=bool(self.waiting))

    def _compare_with(self, latest: SignedVersion, review: VisitReview) -> None:
        signature = latest.visit.signature
        # A later signature without a record was typed, or its record is lost.
        if signature and not (review.signature and review.signature.signed_at > signature.signed_at):
            review.signature = signature
            with suppress(GaitmarkError):
                review.differences = self.content.differences(latest.content())

    @property
    def doubts_the_patient(self) -> bool:
        """Whether its comparison with the last visit waits for an answer."""
        return any(each.code == "body_differs" and each.is_waiting for trial in self.trials for each in trial.notices)

    @cached_property
    def last_visit(self) -> "Visit | None":
        """The visit that it is compared with, under this one's norms."""
        if not (last := self.history.last) or self.doubts_the_patient:
            return None
        key = VisitKey(last.brief.person, last.brief.visit)
        return Visit(key, self.history.last_trials, VisitSettings(self.settings.norms))

    def since_last_visit(self, context: Context) -> list[Comparison]:
        """Each condition against the same one of the last visit. If they share none, the baseline of each."""
        earlier = self.last_visit.conditions_with(context) if self.last_visit else []
        own, by_name = self.conditions_with(context), {plain_condition(each.condition): each for each in earlier}
        pairs = [(base, each) for each in own if (base := by_name.get(plain_condition(each.condition)))]
        return [Comparison(*pair, context, is_across_visits=True) for pair in pairs or zip(earlier[:1], own)]

    @cached_property
    def changes_since_last_visit(self) -> list[Comparison]:
        """The same for its main task."""
        return self.since_last_visit(self.task) if self.task else []

    @cached_property
    def findings(self) -> list[Finding]:
        """Those of its main task. In each condition and comparison the most important comes first."""
        if self.task is None:
            return []
        comparisons = [*self.comparisons(self.task), *self.changes_since_last_visit]
        return findings_of(self.conditions_with(self.task), comparisons, self.task)


def _sides(condition: Condition, name: str) -> tuple[float | None, float | None]:
    left, right = rounded(condition.summary.spread(name, side, "straight").mean for side in SIDES)
    return left, right


def place_together(
    trials_of: Mapping[Visit, Callable[[], Sequence[TrialSummary]]],
    around: Callable[[Visit], Surroundings] | None = None,
) -> None:
    """Give one person's visits of a run their histories. Each comes with a way to get its trials again."""
    found = {visit: around(visit) if around and visit.person else Surroundings() for visit in trials_of}
    has_several = len(found) > 1
    known = {v: v.as_known(own, trials_of[v]) for v, own in found.items() if v.person and has_several}
    for visit, own in found.items():
        visit.place(own, [each for other, each in known.items() if other is not visit])


def visit_group(trial: TrialSummary) -> tuple[VisitKey, str]:
    """What the trials of one visit have in common. Those that are nobody's are kept apart by their subject."""
    key = trial.grouping.key.visit_key
    return key, "" if key.person else trial.subject
