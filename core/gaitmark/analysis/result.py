"""Everything found in one trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gaitmark.calibration.patient import Correction
from gaitmark.events import Contact, Event, Side
from gaitmark.gait.bouts import Bout
from gaitmark.gait.context import Turn
from gaitmark.gait.strides import Stride
from gaitmark.gait.summary import Summary, summarise
from gaitmark.signals.motion import Motion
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

    @property
    def doubtful(self) -> list[Event]:
        """The events that deserve a second look."""
        return [event for event in self.events if event.doubts]

    @property
    def belt_speed_m_s(self) -> dict[Side, float]:
        """Each belt's speed; empty unless this is a treadmill trial."""
        return self.motion.belt_speed_m_s

    @property
    def summary(self) -> Summary:
        """The strides' means, spread and symmetry."""
        return summarise(self.strides)
