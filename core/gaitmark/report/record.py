"""The record of one visit: what prints by default, on at most two pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Final

from gaitmark.events import Context
from gaitmark.gait.curve_kinds import Curve
from gaitmark.gait.key_angles import FLEXIONS, KEY_VALUES
from gaitmark.report import room
from gaitmark.report.angles import curve_panels
from gaitmark.report.overview import Overview
from gaitmark.report.summary_in_words import Paragraph, least_important, paragraphs_of
from gaitmark.study.fingerprint import digest_of
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings.finding import Finding
from gaitmark.visit.findings.of_changes import DIMENSIONLESS_DECIMALS, is_clear
from gaitmark.visit.over_time import OverTime
from gaitmark.visit.parameters import Parameter
from gaitmark.visit.signature import NO_LEGAL_SIGNATURE, VisitReview
from gaitmark.visit.visit import TASKS, Visit

_FOLLOWED: Final = (
    "speed_m_s", "cadence_steps_min", "step_length_m", "stride_width_m", "foot_off_pct", "single_support_pct",
    "double_support_pct", "contact_time_s", "foot_progression_deg",
)  # fmt: skip
_ALWAYS_SHOWN: Final = ("speed_m_s", "cadence_steps_min", "step_length_m", "single_support_pct", "contact_time_s")
_FIXED_PX: Final = 330
"""The details, the headings, the note on the reference and the signature."""
_MAX_OTHER_TASKS: Final = 6
_MAX_CHANGES_SPELLED: Final = 3


def record_id(person: str, visit: str) -> str:
    """The place of a visit's record on its page."""
    return f"record-{digest_of(ascii((person, visit)).encode())[:8]}"


@dataclass(frozen=True)
class Record:
    """One visit of a person's overview. `person` is the name that it is headed with."""

    overview: Overview
    person: str
    visit: Visit

    no_legal_signature = NO_LEGAL_SIGNATURE
    key_values, dimensionless_decimals = KEY_VALUES, DIMENSIONLESS_DECIMALS
    is_clear = staticmethod(is_clear)

    @property
    def id(self) -> str:
        """Its place on the page."""
        return record_id(self.person, self.visit.name)

    @property
    def review(self) -> VisitReview | None:
        """Trials that are nobody's have no place for a signature."""
        return self.visit.review if self.visit.person else None

    def name_of(self, group: Condition) -> str:
        """A condition's name within the visit."""
        return group.condition or ("no condition given" if len(self.visit.conditions_counted) > 1 else "all trials")

    @property
    def task(self) -> Context:
        """The context that it is about."""
        return self.visit.task or "straight"

    @cached_property
    def all_paragraphs(self) -> list[Paragraph]:
        """Its findings."""
        return list(paragraphs_of(self.visit, self.overview.label)) if self.visit.task else []

    @cached_property
    def layout(self) -> room.Layout:
        """The roomiest that fits."""
        return next((each for each in room.LAYOUTS if self._spare_px(each) >= 0), room.LAYOUTS[-1])

    @cached_property
    def further_findings(self) -> list[Finding]:
        """Those for which only the appendix has room."""
        return least_important(self.visit, room.letters_in(-self._spare_px(self.layout)))

    @property
    def paragraphs(self) -> list[Paragraph]:
        """Its findings as they are printed."""
        return [each.without(self.further_findings) for each in self.all_paragraphs]

    def conditions(self, layout: room.Layout) -> list[Condition]:
        """Those in its tables."""
        return self.visit.conditions_with(self.task)[: layout.most_conditions]

    def parameters(self, layout: room.Layout) -> list[Parameter]:
        """The rows of its table of means."""
        measured = self.overview.parameters(self.task)
        if not layout.leaves_out_plain_rows:
            return measured
        wanted = set(_ALWAYS_SHOWN)
        if not layout.is_bare:
            references = [each.reference_in(self.task) for each in self.conditions(layout)]
            wanted |= {name for name in _FOLLOWED if any(each.band(name) for each in references)}
            wanted |= {each.parameter for each in self.visit.findings}
        return [each for each in measured if each.name in wanted]

    def _with_flexions(self) -> list[Condition]:
        conditions = self.visit.conditions_with("straight")
        return [each for each in conditions if any(curve in FLEXIONS for curve in each.curves.curves)]

    def with_curves(self, layout: room.Layout) -> list[Condition]:
        """The conditions whose hip, knee and ankle it draws."""
        return self._with_flexions()[: layout.most_with_curves]

    @property
    def flexions(self) -> list[Curve]:
        """Those of the three that any of them has."""
        return [each for each in FLEXIONS if any(each in own.curves.curves for own in self.with_curves(self.layout))]

    @property
    def has_more_curves(self) -> bool:
        """Whether only the appendix has those of some conditions."""
        return len(self._with_flexions()) > self.layout.most_with_curves

    @property
    def panels(self) -> list[dict[str, Any]]:
        """Hip, knee and ankle flexion."""
        conditions = self.with_curves(self.layout)
        norms = next((each.reference.group for each in conditions if not each.pace), None)
        return curve_panels([(each.curves, each.summary) for each in conditions], FLEXIONS, norms)

    @property
    def since_last_visit(self) -> list[Comparison]:
        """Each condition against the last visit."""
        return self.visit.changes_since_last_visit[: self.layout.most_conditions]

    @cached_property
    def over_time(self) -> OverTime | None:
        """The main parameters of three or more visits."""
        return OverTime.of(self.visit)

    def followed(self, layout: room.Layout) -> list[Parameter]:
        """The parameters whose change since the last visit is shown."""
        changed = {each.parameter for each in self.visit.findings if each.kind == "since_last_visit"}
        wanted = set(_ALWAYS_SHOWN if layout.leaves_out_plain_rows else _FOLLOWED)
        wanted |= set() if layout.is_bare else changed
        return [each for each in self.overview.parameters(self.task) if each.name in wanted]

    def _spare_px(self, layout: room.Layout) -> float:
        visit, details = self.visit, self.visit.details
        texts = [
            details.diagnosis or "",
            *(details.comment or "").splitlines(),
            *(text for _, text in self.changes[:3]),
        ]
        texts += [" ".join(each.worded("report") for each in visit.stated[:4]), " " * 170 * bool(visit.waiting)]
        for each in self.all_paragraphs:
            lines = [f"{each.title}. {each.opening}", *each.sentences]
            texts += [" ".join(lines)] if layout.runs_findings_on else lines
        changes = visit.changes_since_last_visit[: layout.most_conditions]
        followed = self.followed(layout)
        scaled = [each for each in followed if any(own.is_dimensionless(each) for own in changes)]
        return room.spare_px(
            _FIXED_PX,
            room.text_px(texts),
            room.means_px(len(self.parameters(layout)), len(self.conditions(layout))),
            room.curves_px(len(self.with_curves(layout))),
            room.table_px(len(followed) + len(scaled) + 3) * len(changes[:: room.CONDITIONS_PER_TABLE]),
            room.table_px(len(self.over_time.rows) - 1 if self.over_time else 0),
            room.table_px(0 if layout.is_bare else len(self.other_tasks)),
        )

    @cached_property
    def _other_tasks(self) -> list[tuple[Context, Condition]]:
        tasks = (each for each in TASKS if each != self.visit.task)
        return [(task, condition) for task in tasks for condition in self.visit.conditions_with(task)]

    @property
    def other_tasks(self) -> Sequence[tuple[Context, Condition]]:
        """Running, stairs and the like, as many as there is room for."""
        return self._other_tasks[:_MAX_OTHER_TASKS]

    @property
    def has_more_tasks(self) -> bool:
        """Whether there are more of those."""
        return len(self._other_tasks) > _MAX_OTHER_TASKS

    @property
    def changes(self) -> list[tuple[str, str]]:
        """Each change by hand, after the name of its trial."""
        return [(PurePosixPath(trial).stem, each.text) for trial, each in self.review.changes] if self.review else []

    @property
    def spells_out_changes(self) -> bool:
        """Whether they are few enough to stand in the record itself."""
        return len(self.changes) <= _MAX_CHANGES_SPELLED
