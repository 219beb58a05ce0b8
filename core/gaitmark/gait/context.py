"""Turns, by the rules of Bonci et al. 2022, and each event's context."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.events import IC, Context, Event
from gaitmark.gait.ground import ground_contexts
from gaitmark.gait.running import running_events
from gaitmark.signals.filters import derivative, smooth
from gaitmark.signals.geometry import runs, seen
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

MIN_TURN_DEG: Final = 45.0
MIN_PEAK_DEG_S: Final = 15.0
TURN_DURATION_S: Final = (0.5, 10.0)
_PRECEDENCE: Final[tuple[Context, ...]] = ("run", "step", "turn", "slope")
_TURNING_DEG_S: Final = 5.0
_LULL_SHARE: Final = 0.2
_BRISK_SHARE: Final = 0.4
_SIGMA_S: Final = 0.35
"""Long enough to average out the pelvis's own rotation within a stride."""


@dataclass(frozen=True)
class Turn:
    """A turn; its angle is positive to the left."""

    start_s: float
    end_s: float
    angle_deg: float
    steps: int

    @property
    def duration_s(self) -> float:
        """How long it lasts."""
        return self.end_s - self.start_s


def find_turns(motion: Motion, events: Sequence[Event]) -> list[Turn]:
    """Each rotation of 45 degrees or more, peaking at 15 degrees/s or more, within 0.5 to 10 s."""
    present = seen(motion.forward)
    yaw = np.full(len(present), np.nan)
    yaw[present] = np.degrees(np.unwrap(np.arctan2(motion.forward[present, 1], motion.forward[present, 0])))
    if not present.any() or np.ptp(yaw[present]) < MIN_TURN_DEG:
        return []
    turning = smooth(derivative(yaw, motion.rate_hz), motion.rate_hz, _SIGMA_S)
    contacts = np.array([event.time_s for event in events if event.kind == IC])
    turns = []
    for sign in (1, -1):
        for start, end in runs(sign * turning > _TURNING_DEG_S).tolist():
            for first, last, speed in _parts(sign * turning[start:end]):
                angle = float(speed.sum()) / motion.rate_hz
                start_s, end_s = motion.trial.time_at(start + first), motion.trial.time_at(start + last)
                in_time = TURN_DURATION_S[0] <= end_s - start_s <= TURN_DURATION_S[1]
                if angle >= MIN_TURN_DEG and speed.max() >= MIN_PEAK_DEG_S and in_time:
                    steps = int(np.count_nonzero((contacts >= start_s) & (contacts <= end_s)))
                    turns.append(Turn(start_s, end_s, sign * angle, steps))
    return sorted(turns, key=lambda turn: turn.start_s)


def _parts(speed: Floats) -> Iterator[tuple[int, int, Floats]]:
    """A rotation split where it all but stops: each part's first and last brisk frame, and all its speeds.

    Smoothing spreads a turn's tails, so they count for its angle but not for its duration.
    """
    fast = runs(speed >= _LULL_SHARE * speed.max()).tolist()
    lulls = [end + int(np.argmin(speed[end:start])) for (_, end), (start, _) in zip(fast, fast[1:])]
    for start, end in zip([0, *lulls], [*lulls, len(speed)]):
        brisk = np.flatnonzero(speed[start:end] >= _BRISK_SHARE * speed[start:end].max()) + start
        yield int(brisk[0]), int(brisk[-1]), speed[start:end]


def with_context(events: Sequence[Event], motion: Motion, turns: Sequence[Turn]) -> list[Event]:
    """Events in order, labelled. The contact on a new level, and the foot off before it, are a step or a slope."""
    ground, running = ground_contexts(events, motion), running_events(events)

    def context(at: int, time_s: float) -> Context:
        turn = bisect_right(turns, time_s, key=lambda each: each.start_s) - 1
        turning = turn >= 0 and time_s <= turns[turn].end_s
        return leading_context(["run" * (at in running), ground.get(at), "turn" * turning])

    return [replace(event, context=context(at, event.time_s)) for at, event in enumerate(events)]


def leading_context(contexts: Collection[str | None]) -> Context:
    """Of several contexts, the one that changes a stride the most."""
    return next((context for context in _PRECEDENCE if context in contexts), "straight")
