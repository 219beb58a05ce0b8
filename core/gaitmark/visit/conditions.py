"""One condition of a visit: its means and curves, and what they are compared with."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from statistics import fmean

from gaitmark.events import SIDES, Context, Side
from gaitmark.study.body_scale import body_unit
from gaitmark.study.compare import TrialGroup
from gaitmark.study.keys import ConditionKey
from gaitmark.study.norms import Norms
from gaitmark.study.profile_score import ProfileScore, overall_score_deg
from gaitmark.study.reference import Band, Reference, reference_for
from gaitmark.study.words import pace_in
from gaitmark.visit.trial_summary import TrialSummary


class Condition(TrialGroup):
    """One person's trials on one visit in one condition. `trials` counts those that have a stride in the means."""

    def __init__(self, first: TrialSummary, norms: Norms | str | None) -> None:
        self.key: ConditionKey = first.grouping.key
        super().__init__(self.key.visit, self.key.condition, first.facts)
        self.first_trial, self.subject = first.name, first.subject
        self.flags: tuple[str, ...] = ()
        self.landings: Counter[str] | None = None
        """The number of contacts in straight walking, by side and contact type. Release 0.3.0 did not keep it."""
        self.own_cells: dict[str, list[str]] = {}
        """What its trials have in each of the trial table's own columns."""
        self.marker_leg_m: float | None = None
        """The leg length that the markers show on its visit."""
        self._norms = norms

    def add_trial(self, trial: TrialSummary) -> None:
        """Take a trial into the means."""
        self.add(trial.strides, trial.angles)
        self.add_raw_emg(trial.raw_emg)
        self.flags = tuple(sorted({*self.flags, *trial.grouping.flags}))
        if trial.landings is not None:
            self.landings = (self.landings or Counter()) + Counter(trial.landings)
        for heading, cell in () if trial.grouping.set_aside else trial.grouping.stated.own_columns or ():
            if cell and cell not in self.own_cells.setdefault(heading, []):
                self.own_cells[heading].append(cell)

    def side_means(self, name: str, context: Context = "straight") -> dict[Side, float]:
        """A parameter's mean on each side that has it."""
        return {side: mean for side in SIDES if (mean := self.summary.spread(name, side, context).mean) is not None}

    def mean(self, name: str, context: Context = "straight") -> float | None:
        """A parameter's mean over both sides."""
        means = self.side_means(name, context)
        return fmean(means.values()) if means else None

    def has(self, context: Context) -> bool:
        """Whether it has counted strides in a context."""
        return self.mean("stride_time_s", context) is not None

    @property
    def leg_length_m(self) -> float | None:
        """The stated leg length, or else the estimate from the markers."""
        return self.facts.leg_length_m or self.marker_leg_m

    @property
    def pace(self) -> str:
        """`slow`, `fast` or `treadmill`, if its speed was not the person's own choice."""
        return pace_in(self.condition)

    @cached_property
    def reference(self) -> Reference:
        """What its straight walking is compared with."""
        speed_m_s, leg_m = self.mean("speed_m_s"), self.leg_length_m
        speed_hof = speed_m_s / body_unit("speed_m_s", leg_m) if speed_m_s and leg_m else None
        return reference_for(self._norms, replace(self.facts, leg_length_m=leg_m), speed_hof, self.pace)

    def usual(self, name: str) -> Band | None:
        """Where 19 of 20 typical people would have a parameter, with as many straight strides as this condition."""
        counts = (self.summary.spread(name, side).count for side in SIDES)
        return self.reference.usual(name, min(filter(None, counts), default=None))

    def reference_in(self, context: Context) -> Reference:
        """The same for any context. Only straight walking has one."""
        return self.reference if context == "straight" else Reference("")

    @cached_property
    def scores(self) -> list[ProfileScore]:
        """The distance of each angle from the reference, left and right. It is a distance at any pace."""
        group = reference_for(self._norms, self.facts).group
        return [ProfileScore.of(self.curves, side, group) for side in SIDES]

    @property
    def profile_score_deg(self) -> dict[Side, float | None]:
        """Each side's Gait Profile Score, if the recordings and the norms have its nine angles."""
        return {side: score.score_deg for side, score in zip(SIDES, self.scores)}

    @property
    def overall_score_deg(self) -> float | None:
        """The Gait Profile Score of both sides together."""
        return overall_score_deg(*self.scores)
