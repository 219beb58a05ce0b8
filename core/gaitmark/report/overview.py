"""The top of a person's page: their conditions and visits side by side, and beside what is typical."""

from collections.abc import Sequence
from functools import cached_property, reduce
from statistics import fmean
from typing import Any, Final

from gaitmark.containers import grouped
from gaitmark.events import CONTEXTS, SIDES, Context
from gaitmark.report import findings
from gaitmark.report.angles import curve_panels
from gaitmark.report.drawing import Scale
from gaitmark.report.parameters import OF_THE_FOOT, Parameter, shown_parameters
from gaitmark.study.compare import MIN_TRIALS, TrialGroup, comparisons, difference, in_order
from gaitmark.study.norms import Norms, Reference, reference_for
from gaitmark.study.profile_score import SCORED, ProfileScore
from gaitmark.study.recording import Stated

_STRIP_PX: Final = (14, 236)
_LEAST_SPAN: Final = {"foot_progression_deg": 20, "min_toe_clearance_m": 0.03}
_MIN_STRIDES_FOR_CV: Final = 5
_WITH_ASYMMETRY: Final = (
    "step_length_m", "step_time_s", "foot_off_pct", "single_support_pct", "contact_time_s", "stride_length_m",
    "stride_time_s",
)  # fmt: skip


class Overview:
    """What one person's groups of trials come to."""

    scored = SCORED

    def __init__(self, groups: Sequence[TrialGroup], norms: Norms | str | None) -> None:
        self._differences: dict[Context, list[dict[str, Any]]] = {}
        self._parameters: dict[Context, list[Parameter]] = {}
        self.all_groups = in_order(groups)
        self.groups = [group for group in self.all_groups if group.trials]
        self.visits = grouped(self.all_groups, lambda group: group.visit)
        self.facts = {name: reduce(Stated.over, (group.facts for group in own)) for name, own in self.visits.items()}
        self.references = {
            group: reference_for(norms, self.facts[group.visit], self.mean(group, "speed_hof", "straight"))
            for group in self.groups
        }

    def label(self, group: TrialGroup) -> str:
        """A group's name, with as much as tells it from the others."""
        several = any(each.condition for each in self.groups)
        folders = {name: name.rpartition("/")[2] for name in self.visits}
        visit = folders[group.visit] if len(set(folders.values())) == len(folders) else group.visit
        date = self.facts[group.visit].date or ""
        visit = f"{visit} {date}".strip() if date[:4] not in visit else visit
        names = [visit * (len(self.visits) > 1), group.condition or "no condition given" * several]
        return ", ".join(filter(None, names)) or "all trials"

    @property
    def dates(self) -> str:
        """The date, or the first and last."""
        dates = sorted({facts.date for facts in self.facts.values() if facts.date})
        return " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))

    @cached_property
    def contexts(self) -> list[Context]:
        """Straight walking and running. Other tasks stand here only if there is nothing else."""
        found = [context for context in CONTEXTS if self.having(context)]
        return [context for context in found if context in ("straight", "run")] or found

    def having(self, context: Context) -> list[TrialGroup]:
        """The groups with counted strides in a context."""
        return [group for group in self.groups if self.mean(group, "stride_time_s", context) is not None]

    def parameters(self, context: Context) -> list[Parameter]:
        """The parameters that any group has."""
        if context not in self._parameters:
            self._parameters[context] = [
                Parameter(name, *words)
                for name, words in (shown_parameters(context) | OF_THE_FOOT).items()
                if any(self.mean(group, name, context) is not None for group in self.groups)
            ]
        return self._parameters[context]

    @staticmethod
    def mean(group: TrialGroup, name: str, context: Context) -> float | None:
        """A parameter's mean over both sides."""
        means = [mean for side in SIDES if (mean := group.summary.spread(name, side, context).mean) is not None]
        return fmean(means) if means else None

    def speeds(self) -> list[tuple[str, float | None]]:
        """Each group's name and speed, for the index."""
        return [
            (
                self.label(group) if len(self.groups) > 1 else group.condition,
                next(filter(None, (self.mean(group, "speed_m_s", context) for context in CONTEXTS)), None),
            )
            for group in self.groups
        ]

    def differences(self, context: Context) -> list[dict[str, Any]]:
        """For each pair of groups: their differences by parameter and side, and the clear ones in words."""
        if context in self._differences:
            return self._differences[context]
        found = self._differences[context] = []
        for base, other in comparisons(self.having(context)):
            rows = {
                each: [difference(*(g.trial_means(each.name, side, context) for g in (base, other))) for side in SIDES]
                for each in self.parameters(context)
            }
            found.append({
                "groups": (base, other), "base": self.label(base), "other": self.label(other), "rows": rows,
                "across_visits": base.visit != other.visit,
                "too_few": not any(each and each.interval for own in rows.values() for each in own),
                "least": MIN_TRIALS,
                "score": findings.score_changed(self.scores(base), self.scores(other)) * (context == "straight"),
                "in_words": [words for each in rows if (words := findings.changed(each, base, other, context))],
            })  # fmt: skip
        return found

    def _reference(self, group: TrialGroup, context: Context) -> Reference:
        return self.references[group] if context == "straight" else Reference("")

    def outside(self, group: TrialGroup, context: Context) -> list[str] | None:
        """In words, the parameters that lie beyond 2 SD of the reference. None if there is no reference."""
        reference = self._reference(group, context)
        bands = {each: band for each in self.parameters(context) if (band := reference.band(each.name))}
        return list(findings.outside(group, context, bands)) if bands else None

    def uneven(self, group: TrialGroup, context: Context) -> list[str]:
        """In words, where left and right clearly differ."""
        return list(findings.uneven(group, context, self.parameters(context)))

    def strip(self, parameter: Parameter, groups: Sequence[TrialGroup], context: Context) -> dict[str, Any]:
        """A parameter's means as marks on one axis, each group on a line with its own band."""
        lines: list[dict[str, Any]] = []
        for group in groups:
            reference = self._reference(group, context)
            means = {side: group.summary.spread(parameter.name, side, context).mean for side in SIDES}
            lines.append({
                "means": {side: mean for side, mean in means.items() if mean is not None},
                "band": reference.band(parameter.name), "same_speed": reference.same_speed_band(parameter.name),
            })  # fmt: skip
        values = [
            v for line in lines for v in (*line["means"].values(), *(line["band"] or ()), *(line["same_speed"] or ()))
        ]
        low, high = min(values, default=0.0), max(values, default=0.0)
        # A tight axis would make a trifle look large.
        least = _LEAST_SPAN.get(parameter.name, max(0.3 * abs(high), 0.1))
        margin = max(0.08 * (high - low), (least - high + low) / 2)
        return {"x": Scale(low - margin, high + margin, *_STRIP_PX), "lines": lines}

    def unevenness(self, group: TrialGroup, parameter: Parameter, context: Context) -> dict[str, Any]:
        """Left less right in the parameter's unit and as a share of their mean, and each side's variability."""
        left, right = (group.summary.spread(parameter.name, side, context) for side in SIDES)
        return {
            "difference": None if left.mean is None or right.mean is None else left.mean - right.mean,
            "index": group.summary.symmetry_pct(parameter.name, context),
            "cv": [each.cv_pct if each.count >= _MIN_STRIDES_FOR_CV else None for each in (left, right)],
        }

    def uneven_parameters(self, context: Context) -> list[Parameter]:
        """Those whose asymmetry and variability are shown."""
        return [each for each in self.parameters(context) if each.name in _WITH_ASYMMETRY]

    def panels(self, groups: Sequence[TrialGroup]) -> list[dict[str, Any]]:
        """The curves of some groups, overlaid on the norms of the latest."""
        norms, raw = self.references[groups[-1]].group, [group.raw_emg for group in groups]
        return curve_panels([(group.curves, group.summary) for group in groups], None, norms, raw)

    def scores(self, group: TrialGroup) -> list[ProfileScore]:
        """A group's Gait Profile Score, left and right."""
        return [ProfileScore.of(group.curves, side, self.references[group].group) for side in SIDES]
