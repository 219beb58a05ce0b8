"""Everything found in one trial."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gaitmark import quality
from gaitmark.analysis.hand_changes import HandChange
from gaitmark.analysis.lost_feet import lost_strides, said_of_feet
from gaitmark.analysis.questions import Answers, WaitingQuestions
from gaitmark.analysis.stakes import TrialStakes, lost_foot, means_at_stake, stakes_of
from gaitmark.analysis.stored import is_at_the_time_of, is_visible
from gaitmark.analysis.traits import Trait, usual_doubts
from gaitmark.calibration.patient import Correction
from gaitmark.events import SAME_EVENT_S, SHORT_NAME, STORED, Contact, Event, Side, nearest_frame
from gaitmark.gait.bouts import Bout
from gaitmark.gait.sequence import EventIndex
from gaitmark.gait.strides import Stride
from gaitmark.gait.summary import Summary, summarise
from gaitmark.gait.turns import Turn
from gaitmark.notices import Notice, notice
from gaitmark.profile import Profile
from gaitmark.signals.motion import Motion
from gaitmark.study.grouping import Grouping
from gaitmark.trial import Trial


@dataclass(frozen=True, eq=False)
class Session:
    """What the results of trials that were analysed together have in common. Only those can share a visit."""

    profile: Profile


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
    answers: Answers = field(default_factory=dict)
    questions: WaitingQuestions | None = field(default=None, repr=False)
    """What its visit's other trials mean for its notices. Without it, the trial is judged by itself."""
    hand_changes: tuple[HandChange, ...] = ()
    curves: Mapping[str, list[list[float]]] = field(default_factory=dict, repr=False)
    """The sums of its curves over the gait cycle."""
    session: Session | None = field(default=None, repr=False)
    traits: tuple[Trait, ...] = ()
    weighed_kg: float | None = None
    """What the plates weighed before a reviewer overruled one of the hits."""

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
        """What waits for an answer."""
        return quality.Attention.of_codes([each.code for each in self.notices if each.is_waiting])

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Its notes, warnings and doubts, each with whether it needs an answer and who gave one."""
        questions = self.questions or WaitingQuestions(means_at_stake(self.stakes.totals))
        return questions.settle(self.unsettled_notices, self.answers)

    @cached_property
    def unsettled_notices(self) -> tuple[Notice, ...]:
        """Its notices, before the visit has decided which of them need an answer."""
        feet = said_of_feet(self.motion, self.strides, self._lost) if self._adds_to_means else ()
        of_feet = (each.at_stake(*lost_foot(side)) for side, each in feet)
        said = (*map(Notice.of, dict.fromkeys((*self.notes, *self.warnings))), *of_feet, *self._doubts())
        return said if self._adds_to_means else tuple(each.at_stake() for each in said)

    @cached_property
    def stakes(self) -> TrialStakes:
        """How far its doubts could move the means."""
        asked_once = ["substitute_marker"] if self.trial.derived else []
        usual = usual_doubts(self.events, self.traits)
        stakes = stakes_of(
            self.events, self.strides, self.contacts, walks=self._adds_to_means, known=asked_once, usual=usual
        )
        if self._adds_to_means:
            stakes.add_feet(self.strides, self._lost)
        return stakes

    @cached_property
    def _lost(self) -> dict[Side, int]:
        return lost_strides(self.events, self.strides, self.bouts)

    @property
    def _adds_to_means(self) -> bool:
        """Whether it is meant to. Nothing about a standing trial or a copy can change the record."""
        return bool(self.bouts or self.events) and not (self.is_no_walk or self.grouping.set_aside)

    @property
    def is_no_walk(self) -> bool:
        """Whether it has strides, and none of them is walking."""
        return bool(self.strides) and all("not_walking" in stride.flags for stride in self.strides)

    def _doubts(self) -> Iterator[Notice]:
        rate_hz, means_of = self.trial.rate_hz, self.stakes.means_of
        for event in self.doubtful:
            what, reason = f"{event.side} {SHORT_NAME[event.kind]}", quality.explain(event.doubts)
            about = [event.side, event.kind, *event.doubts]
            said = notice("doubtful_event", about, what=what, frame=event.frame(rate_hz), reason=reason)
            yield said.at_stake(*sorted(means_of.get(event, ())))
        for stride in self.doubtful_strides:
            what = f"{stride.side} stride" if stride.counted else f"{stride.side} stride (not counted)"
            flags = [flag for flag in stride.flags if flag in quality.STRIDE_FLAGS]
            frame, reason = nearest_frame(stride.start_s, rate_hz), quality.explain(flags)
            said = notice(
                "doubtful_stride", [stride.side, stride.counted, *flags], what=what, frame=frame, reason=reason
            )
            yield said.at_stake(*sorted(means_of.get(stride, ())))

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

    def differs_from(self, stored: Sequence[Event]) -> bool:
        """Whether a recording with these events lacks one of the result's, or has one that must leave."""

        def is_in(index: EventIndex, event: Event, *, is_stored: bool) -> bool:
            twin = index.twin_of(event)
            return twin is not None and is_at_the_time_of(
                *((event, twin) if is_stored else (twin, event)), self.trial.rate_hz
            )

        there = EventIndex(stored)
        is_missing = any(not is_in(there, each, is_stored=False) for each in self.events)
        return is_missing or any(
            not is_in(self._index, each, is_stored=True) and self.replaces(each) for each in stored
        )

    def was_removed(self, event: Event) -> bool:
        """Whether a reviewer took this step's event away."""
        return EventIndex(self.removals).twin_of(event) is not None

    @property
    def belt_speed_m_s(self) -> dict[Side, float]:
        """Each belt's speed; empty unless this is a treadmill trial in metres."""
        return self.motion.belt_speed_m_s if self.trial.has_scale else {}

    @property
    def summary(self) -> Summary:
        """The strides' means, spread and symmetry."""
        return summarise(self.strides)
