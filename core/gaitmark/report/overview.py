"""The top of a person's page: their conditions and visits side by side, and beside what is typical."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Final

from gaitmark.events import CONTEXTS, SIDES, Context
from gaitmark.report.angles import curve_panels, title_of_key
from gaitmark.report.drawing import Scale
from gaitmark.signals.emg import HUM
from gaitmark.study.compare import in_order
from gaitmark.study.profile_score import SCORED
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.parameters import Parameter, parameters_of
from gaitmark.visit.visit import Visit

_STRIP_PX: Final = (14, 180)
_LEAST_SPAN: Final = {"foot_progression_deg": 20, "min_toe_clearance_m": 0.03}
_MIN_STRIDES_FOR_CV: Final = 5
_WITH_ASYMMETRY: Final = (
    "step_length_m", "step_time_s", "foot_off_pct", "single_support_pct", "contact_time_s", "stride_length_m",
    "stride_time_s",
)  # fmt: skip


class Overview:
    """What one person's visits come to. `groups` are their conditions that have counted strides."""

    scored = SCORED

    def __init__(self, visits: Sequence[Visit]) -> None:
        self._comparisons: dict[Context, list[Comparison]] = {}
        self._parameters: dict[Context, list[Parameter]] = {}
        self.all_groups = in_order([condition for visit in visits for condition in visit.conditions])
        self.groups = [group for group in self.all_groups if group.trials]
        by_name = {visit.name: visit for visit in visits}
        self.visits = {group.visit: by_name[group.visit] for group in self.all_groups}
        """By name, the earliest first."""
        self._of_last_visits = {
            condition: visit.history.last
            for visit in visits
            if visit.last_visit and visit.history.last
            for condition in visit.last_visit.conditions
        }

    def label(self, group: Condition) -> str:
        """A group's name, with as much as tells it from the others."""
        several = any(each.condition for each in self.groups)
        folders = {name: name.rpartition("/")[2] for name in self.visits}
        visit = folders.get(group.visit, "") if len(set(folders.values())) == len(folders) else group.visit
        date = group.facts.date or ""
        visit = f"{visit} {date}".strip() if date[:4] not in visit else visit
        if last := self._of_last_visits.get(group):
            visit = last.brief.label
        has_others = len(self.visits) > 1 or bool(self._of_last_visits)
        names = [visit if has_others else "", group.condition or ("no condition given" if several else "")]
        return ", ".join(filter(None, names)) or "all trials"

    @property
    def dates(self) -> str:
        """The date, or the first and last."""
        dates = sorted({visit.details.date for visit in self.visits.values() if visit.details.date})
        return " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))

    @cached_property
    def contexts(self) -> list[Context]:
        """Straight walking and running. Other tasks stand here only if there is nothing else."""
        found = [context for context in CONTEXTS if self.having(context)]
        return [context for context in found if context in ("straight", "run")] or found

    def having(self, context: Context) -> list[Condition]:
        """The groups with counted strides in a context."""
        return [group for group in self.groups if group.has(context)]

    def parameters(self, context: Context) -> list[Parameter]:
        """The parameters that any group has."""
        if context not in self._parameters:
            self._parameters[context] = [
                each
                for each in parameters_of(context)
                if any(group.mean(each.name, context) is not None for group in self.groups)
            ]
        return self._parameters[context]

    def speeds(self) -> list[tuple[str, float | None]]:
        """Each group's name and speed, for the index."""
        return [
            (
                self.label(group) if len(self.groups) > 1 else group.condition,
                next(filter(None, (group.mean("speed_m_s", context) for context in CONTEXTS)), None),
            )
            for group in self.groups
        ]

    def comparisons(self, context: Context) -> list[Comparison]:
        """Those within each visit, and then each visit against its last one."""
        if context not in self._comparisons:
            within = [each for visit in self.visits.values() for each in visit.comparisons(context)]
            across = [each for visit in self.visits.values() for each in visit.since_last_visit(context)]
            self._comparisons[context] = within + across
        return self._comparisons[context]

    def strip(self, parameter: Parameter, groups: Sequence[Condition], context: Context) -> dict[str, Any]:
        """A parameter's means as marks on one axis, each group on a line with its own band."""
        lines: list[dict[str, Any]] = []
        for group in groups:
            reference = group.reference_in(context)
            means = {side: group.summary.spread(parameter.name, side, context).mean for side in SIDES}
            lines.append({
                "means": {side: mean for side, mean in means.items() if mean is not None},
                "band": group.usual(parameter.name) if context == "straight" else None,
                "same_speed": reference.same_speed_band(parameter.name),
            })  # fmt: skip
        values = [
            v for line in lines for v in (*line["means"].values(), *(line["band"] or ()), *(line["same_speed"] or ()))
        ]
        low, high = min(values, default=0.0), max(values, default=0.0)
        # A tight axis would make a trifle look large.
        least = _LEAST_SPAN.get(parameter.name, max(0.3 * abs(high), 0.1))
        margin = max(0.08 * (high - low), (least - high + low) / 2)
        return {"x": Scale(low - margin, high + margin, *_STRIP_PX), "lines": lines}

    def unevenness(self, group: Condition, parameter: Parameter, context: Context) -> dict[str, Any]:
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

    def humming(self, groups: Sequence[Condition]) -> list[str]:
        """The EMG channels that have no panel, since they show the mains and not a muscle."""
        keys = [key for group in groups for key, (fault, _) in group.raw_emg.items() if fault == HUM]
        return list(dict.fromkeys(title_of_key(key) for key in keys))

    def panels(self, groups: Sequence[Condition]) -> list[dict[str, Any]]:
        """The curves of some groups, overlaid on the norms of the latest."""
        norms = next((group.reference.group for group in reversed(groups) if not group.pace), None)
        raw = [group.raw_emg for group in groups]
        return curve_panels([(group.curves, group.summary) for group in groups], None, norms, raw)
