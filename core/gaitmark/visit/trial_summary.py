"""What a visit needs of one trial. It is plain data, so a worker can make it and a batch can keep it."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from gaitmark import quality
from gaitmark.analysis.edits import HISTORY_ACTIONS, Edit
from gaitmark.analysis.hand_changes import HandChange
from gaitmark.analysis.questions import Answers
from gaitmark.analysis.result import Result
from gaitmark.containers import grouped
from gaitmark.events import IC, Kind, Side
from gaitmark.gait.leg_length import leg_length_by_markers
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.study.grouping import Grouping
from gaitmark.study.recording import Stated
from gaitmark.visit.signature import Signature


@dataclass(frozen=True)
class Doubt:
    """An event or a stride to check."""

    frame: int
    event: str
    """What it is about, in words."""
    reason: str
    time_s: float | None = None
    side: Side | None = None
    kind: Kind | Literal["stride"] | None = None
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class TrialSummary:
    """A trial without its arrays."""

    name: str
    subject: str
    events: int
    doubts: tuple[Doubt, ...]
    warnings: tuple[Notice, ...]
    strides: tuple[Stride, ...]
    html: str = ""
    """Its figures, if the report has drawn them. A visit does not look at them."""
    angles: dict[str, list[list[float]]] = field(default_factory=dict)
    """The sums of its curves over the gait cycle."""
    stride_doubts: tuple[Doubt, ...] = ()
    grouping: Grouping = Grouping()  # noqa: RUF009
    facts: Stated = Stated()  # noqa: RUF009
    """The details of its visit, or its own if it is nobody's."""
    notices: tuple[Notice, ...] | None = None
    """Its notes and warnings, then one for each doubt. Its visit decides which of them need an answer."""
    stakes: dict[str, tuple[float, float]] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    hand_changes: tuple[HandChange, ...] = ()
    basis: str = ""
    """A hash of all that a signature says about this trial."""
    signature: Signature | None = None
    raw_emg: dict[str, tuple[str, list[float]]] = field(default_factory=dict)
    has_leg_length: bool = False
    """Whether its dimensionless values could be worked out."""
    samples: str = ""
    """The digest of its recording."""
    body_mm: tuple[float | None, ...] = ()
    event_times_s: dict[str, tuple[float | None, ...]] | None = None
    """By side and kind."""
    history_edits: tuple[tuple[str, str], ...] = ()
    """The action and value of each edit about its visit's history. A signature's value is its basis."""
    landings: dict[str, int] | None = None
    """The number of contacts in its counted straight strides, by side and contact type."""
    marker_leg_m: float | None = None
    """The leg length that its markers show."""
    differs_from_recording: bool = False
    """Whether its recording has other gait events than these."""

    @classmethod
    def of(cls, name: str, result: Result) -> "TrialSummary":
        """That of a result."""
        grouping = result.grouping
        return cls(
            name,
            result.trial.subject,
            len(result.events),
            doubts_of(result),
            tuple(map(Notice.of, result.warnings)),
            result.strides,
            angles=dict(result.curves),
            stride_doubts=stride_doubts_of(result),
            grouping=grouping,
            facts=grouping.details or grouping.stated.over(Stated.in_file_of(result.trial)),
            notices=result.unsettled_notices,
            stakes=result.stakes.totals,
            answers=dict(result.answers),
            hand_changes=result.hand_changes,
            has_leg_length=bool(result.trial.leg_length_m),
            landings=_landings_of(result),
            differs_from_recording=result.differs_from(result.trial.events_in_range),
            marker_leg_m=leg_length_by_markers(result.motion) if result.strides else None,
        )

    @classmethod
    def of_failed_file(cls, name: str, message: str, answers: Answers, *, is_wanted: bool) -> "TrialSummary":
        """That of a file that gave no result. It is nobody's, and asks nothing if nobody wanted its walk."""
        failure = notice("file_failed", [], error=message)
        return cls(
            name, "", 0, (), (), (), notices=(failure if is_wanted else failure.at_stake(),), answers=dict(answers)
        )

    @property
    def all_notices(self) -> tuple[Notice, ...]:
        """Its notices. A summary that a program has made may have only warnings and doubts."""
        if self.notices is not None:
            return self.notices
        doubts = [("doubtful_event", each) for each in self.doubts]
        doubts += [("doubtful_stride", each) for each in self.stride_doubts]
        of_doubts = (notice(code, what=each.event, frame=each.frame, reason=each.reason) for code, each in doubts)
        return (*map(Notice.of, self.warnings), *of_doubts)


def _landings_of(result: Result) -> dict[str, int]:
    contacts = [each for each in result.events if each.kind == IC]
    times_s = [each.time_s for each in contacts]
    counted = {
        at
        for stride in result.strides
        if stride.counted and stride.context == "straight"
        for at in range(bisect_left(times_s, stride.start_s), bisect_right(times_s, stride.end_s + 1e-6))
    }
    with_heel = [side for side, foot in result.motion.feet.items() if foot.has_heel]
    own = (contacts[at] for at in sorted(counted))
    return dict(Counter(f"{each.side} {each.contact}" for each in own if each.contact and each.side in with_heel))


def history_edits_among(edits: Iterable[Edit]) -> tuple[tuple[str, str], ...]:
    """A summary's `history_edits`."""
    own = (edit for edit in edits if edit.action in HISTORY_ACTIONS)
    return tuple((edit.action, edit.anchor.partition(" ")[0] if edit.action == "sign" else edit.value) for edit in own)


def event_times_of(result: Result) -> dict[str, tuple[float | None, ...]]:
    """A summary's `event_times_s`."""
    by_kind = grouped(result.events, lambda event: f"{event.side} {event.kind}")
    return {kind: tuple(round(event.time_s, 5) for event in own) for kind, own in by_kind.items()}


def doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful events."""
    said = (each for each in result.unsettled_notices if each.code == "doubtful_event")
    return tuple(
        _doubt(each, event.time_s, event.side, event.kind, event.doubts) for each, event in zip(said, result.doubtful)
    )


def stride_doubts_of(result: Result) -> tuple[Doubt, ...]:
    """A result's doubtful strides, each at the frame of its first contact."""
    said = (each for each in result.unsettled_notices if each.code == "doubtful_stride")
    return tuple(
        _doubt(each, s.start_s, s.side, "stride", quality.doubts(s.flags))
        for each, s in zip(said, result.doubtful_strides)
    )


def _doubt(said: Notice, time_s: float, side: Side, kind: Kind | Literal["stride"], flags: tuple[str, ...]) -> Doubt:
    values = said.values
    return Doubt(int(values["frame"]), str(values["what"]), str(values["reason"]), time_s, side, kind, flags)
