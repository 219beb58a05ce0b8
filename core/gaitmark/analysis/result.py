"""Everything found in one trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gaitmark import quality
from gaitmark.analysis.stored import is_visible
from gaitmark.calibration.patient import Correction
from gaitmark.events import SAME_EVENT_S, STORED, Contact, Event, Side
from gaitmark.gait.bouts import Bout
from gaitmark.gait.sequence import EventIndex
from gaitmark.gait.strides import Stride
from gaitmark.gait.summary import Summary, summarise
from gaitmark.gait.turns import Turn
from gaitmark.signals.motion import Motion
from gaitmark.study.grouping import Grouping
from gaitmark.trial import Trial


@dataclass(frozen=True, eq=False)
class Result:
    """A trial's events and strides, by time, with what they were worked out from."""

    trial: Trial = field(repr=False)
    motion: Motion = field(repr=False)
    events: tuple[Event, ...]
    strides: tuple[Stride, ...]
    contacts: tuple[Contact, ...]
    turns: tuple[Turn, ...]
    bouts: tuple[Bout, ...]
    nexus_parameters: Mapping[Side, Mapping[str, float]]
    corrections: tuple[Correction, ...]
    warnings: tuple[str, ...]
    grouping: Grouping = Grouping()  # noqa: RUF009
    """Whose trial it is, on which visit and in which condition."""
    notes: tuple[str, ...] = ()
    """Remarks that need no second look."""
    force_shift_ms: float = 0.0
    """What the profile added to the times of the forces."""
    removals: tuple[Event, ...] = ()
    """The events that a reviewer removed or moved away."""

    @property
    def doubtful(self) -> list[Event]:
        """The events that deserve a second look."""
        return [event for event in self.events if event.doubts]

    @property
    def doubtful_strides(self) -> list[Stride]:
        """The strides that deserve a second look for a reason of their own, and not for one of their events'."""
        return [s for s in self.strides if not quality.STRIDE_FLAGS.isdisjoint(s.flags) and "accepted" not in s.flags]

    @property
    def attention(self) -> quality.Attention:
        """What needs a look."""
        return quality.Attention.of_trial(self.warnings, self.doubtful, self.doubtful_strides, self.grouping.set_aside)

    @cached_property
    def _index(self) -> EventIndex:
        return EventIndex(self.events)

    def replaces(self, stored: Event) -> bool:
        """Whether a stored event must leave the recording. It stays if it is kept, or gaitmark could not see there."""
        if not self.events or not self.trial.holds(stored.time_s):
            return False
        if twin := self._index.twin_of(stored, 2 * SAME_EVENT_S):
            return twin.key != stored.key or not (twin.source == STORED or twin.origin)
        return self.was_removed(stored) or is_visible(stored, self.motion, self.bouts)

    def was_removed(self, event: Event) -> bool:
        """Whether a reviewer took this step's event away."""
        return EventIndex(self.removals).twin_of(event) is not None

    @property
    def belt_speed_m_s(self) -> dict[Side, float]:
        """Each belt's speed; empty unless this is a treadmill trial."""
        return self.motion.belt_speed_m_s

    @property
    def summary(self) -> Summary:
        """The strides' means, spread and symmetry."""
        return summarise(self.strides)
