"""One condition of a visit: its means and curves, what they are compared with, and how two conditions differ."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from gaitmark.events import SIDES, Context, Side
from gaitmark.study.compare import MIN_TRIALS, Difference, TrialGroup, difference
from gaitmark.study.keys import ConditionKey
from gaitmark.study.norms import Norms, Reference, reference_for
from gaitmark.study.profile_score import ProfileScore
from gaitmark.visit import findings
from gaitmark.visit.parameters import Parameter, parameters_of
from gaitmark.visit.trial_summary import TrialSummary


class Condition(TrialGroup):
    """One person's trials on one visit in one condition. `trials` counts those that have a stride in the means."""

    def __init__(self, first: TrialSummary, norms: Norms | str | None) -> None:
        self.key: ConditionKey = first.grouping.key
        super().__init__(self.key.visit, self.key.condition, first.facts)
        self.first_trial, self.subject = first.name, first.subject
        self.flags: tuple[str, ...] = ()
        self._norms = norms

    def add_trial(self, trial: TrialSummary) -> None:
        """Take a trial into the means."""
        self.add(trial.strides, trial.angles)
        self.add_raw_emg(trial.raw_emg)
        self.flags = tuple(sorted({*self.flags, *trial.grouping.flags}))

    def mean(self, name: str, context: Context = "straight") -> float | None:
        """A parameter's mean over both sides."""
        means = [mean for side in SIDES if (mean := self.summary.spread(name, side, context).mean) is not None]
        return fmean(means) if means else None

    def has(self, context: Context) -> bool:
        """Whether it has counted strides in a context."""
        return self.mean("stride_time_s", context) is not None

    @cached_property
    def reference(self) -> Reference:
        """What its straight walking is compared with."""
        return reference_for(self._norms, self.facts, self.mean("speed_hof"))

    def reference_in(self, context: Context) -> Reference:
        """The same for any context. Only straight walking has one."""
        return self.reference if context == "straight" else Reference("")

    @cached_property
    def scores(self) -> list[ProfileScore]:
        """The distance of each angle from the reference, left and right."""
        return [ProfileScore.of(self.curves, side, self.reference.group) for side in SIDES]

    @property
    def profile_score_deg(self) -> dict[Side, float | None]:
        """Each side's Gait Profile Score, if the recordings and the norms have its nine angles."""
        return {side: score.score_deg for side, score in zip(SIDES, self.scores)}

    def findings_in(self, context: Context) -> "ConditionFindings":
        """What its means say by themselves."""
        measured = [each for each in parameters_of(context) if self.mean(each.name, context) is not None]
        bands = {each: band for each in measured if (band := self.reference_in(context).band(each.name))}
        outside = list(findings.outside(self, context, bands)) if bands else None
        return ConditionFindings(self, outside, list(findings.uneven(self, context, measured)))


@dataclass(frozen=True)
class ConditionFindings:
    """What a condition's means say in one context."""

    condition: Condition
    outside: list[str] | None
    """A clause for each parameter that lies beyond 2 SD of the reference. None if there is no reference."""
    uneven: list[str]
    """A sentence for each parameter in which left and right clearly differ."""


@dataclass(frozen=True)
class Comparison:
    """One condition against another, of the same visit or of an earlier one."""

    base: Condition
    other: Condition
    context: Context
    is_across_visits: bool = False
    """Whether the base is of an earlier visit."""

    least_trials = MIN_TRIALS

    @cached_property
    def differences(self) -> dict[Parameter, list[Difference | None]]:
        """For each parameter, the other less the base on the left and on the right."""
        return {each: [self._difference(each, side) for side in SIDES] for each in parameters_of(self.context)}

    def _difference(self, parameter: Parameter, side: Side) -> Difference | None:
        base, other = (each.trial_means(parameter.name, side, self.context) for each in (self.base, self.other))
        return difference(base, other)

    @property
    def has_too_few_trials(self) -> bool:
        """Whether no difference can be told from chance."""
        return not any(each and each.interval for sides in self.differences.values() for each in sides)

    @cached_property
    def in_words(self) -> list[str]:
        """A sentence for each parameter that clearly differs."""
        sentences = (findings.changed(each, self.base, self.other, self.context) for each in self.differences)
        return [each for each in sentences if each]

    @property
    def score_in_words(self) -> str:
        """A sentence on the Gait Profile Score; empty unless both have one."""
        return findings.score_changed(self.base.scores, self.other.scores) if self.context == "straight" else ""
