"""The record of one visit: what prints by default, on at most two pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Final

from gaitmark.events import Context
from gaitmark.report.overview import Overview
from gaitmark.study.fingerprint import digest_of
from gaitmark.visit.conditions import Comparison, Condition
from gaitmark.visit.over_time import OverTime
from gaitmark.visit.parameters import Parameter
from gaitmark.visit.signature import NO_LEGAL_SIGNATURE, VisitReview
from gaitmark.visit.visit import TASKS, Visit

_FOLLOWED: Final = (
    "speed_m_s", "cadence_steps_min", "step_length_m", "stride_width_m", "foot_off_pct", "single_support_pct",
    "double_support_pct", "contact_time_s", "foot_progression_deg",
)  # fmt: skip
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

    @cached_property
    def since_last_visit(self) -> list[Comparison]:
        """Each condition against the last visit."""
        return self.visit.since_last_visit(self.visit.task) if self.visit.task else []

    @property
    def over_time(self) -> OverTime | None:
        """The main parameters of three or more visits."""
        return OverTime.of(self.visit)

    @property
    def followed(self) -> list[Parameter]:
        """The parameters whose change since the last visit is shown."""
        return [each for each in self.overview.parameters(self.visit.task or "straight") if each.name in _FOLLOWED]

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
