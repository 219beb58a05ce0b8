"""The record of one visit: what prints by default, on at most two pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Final

from gaitmark.analysis.signature import NO_LEGAL_SIGNATURE, VisitReview
from gaitmark.events import CONTEXTS, Context
from gaitmark.report.overview import Overview
from gaitmark.report.parameters import Parameter
from gaitmark.study.compare import TrialGroup
from gaitmark.study.fingerprint import digest_of
from gaitmark.study.recording import Stated

_TASKS: Final[tuple[Context, ...]] = ("straight", "run", "step", "slope", "turn")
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
    """One visit of a person's overview. Without a review, as in anonymous results, it has no signature."""

    overview: Overview
    person: str
    visit: str
    review: VisitReview | None
    waiting_in: Mapping[str, int]
    """For each of the person's visits, how many questions wait for an answer."""

    no_legal_signature = NO_LEGAL_SIGNATURE

    @property
    def id(self) -> str:
        """Its place on the page."""
        return record_id(self.person, self.visit)

    @property
    def facts(self) -> Stated:
        """The person's details."""
        return self.overview.facts[self.visit]

    @property
    def waiting(self) -> int:
        """How many of its own questions wait."""
        return self.waiting_in[self.visit]

    @property
    def earlier_waits(self) -> bool:
        """Whether any wait for a visit that it is compared with."""
        return any(self.waiting_in[each["groups"][0].visit] for each in self.since_last_visit)

    def _having(self, context: Context) -> list[TrialGroup]:
        return [group for group in self.overview.having(context) if group.visit == self.visit]

    @cached_property
    def context(self) -> Context | None:
        """The task that it is mainly about: straight walking, if there is any."""
        return next((each for each in (*_TASKS, *CONTEXTS) if self._having(each)), None)

    @property
    def groups(self) -> list[TrialGroup]:
        """Its conditions with counted strides in that task."""
        return self._having(self.context) if self.context else []

    @property
    def conditions(self) -> list[TrialGroup]:
        """All of its conditions with counted strides."""
        return [group for group in self.overview.groups if group.visit == self.visit]

    def name_of(self, group: TrialGroup) -> str:
        """A condition's name within the visit."""
        return group.condition or ("no condition given" if len(self.conditions) > 1 else "all trials")

    @cached_property
    def _differences(self) -> list[dict[str, Any]]:
        found = self.overview.differences(self.context) if self.context else []
        return [each for each in found if each["groups"][1].visit == self.visit]

    @property
    def between_conditions(self) -> list[dict[str, Any]]:
        """Each condition against the visit's first."""
        return [each for each in self._differences if not each["across_visits"]]

    @property
    def since_last_visit(self) -> list[dict[str, Any]]:
        """Each condition against its own previous visit."""
        return [each for each in self._differences if each["across_visits"]]

    @property
    def followed(self) -> list[Parameter]:
        """The parameters whose change since the last visit is shown."""
        return [each for each in self.overview.parameters(self.context or "straight") if each.name in _FOLLOWED]

    @cached_property
    def _other_tasks(self) -> list[tuple[Context, TrialGroup]]:
        return [(each, group) for each in _TASKS if each != self.context for group in self._having(each)]

    @property
    def other_tasks(self) -> Sequence[tuple[Context, TrialGroup]]:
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
