"""The task that each event belongs to: straight walking, or something that is summarised apart from it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import IC, Context, Event, Side
from gaitmark.gait.bouts import Bout
from gaitmark.gait.running import running_events
from gaitmark.gait.turns import Turn
from gaitmark.signals.geometry import length
from gaitmark.signals.ground import rises
from gaitmark.signals.motion import Motion

_PRECEDENCE: Final[tuple[Context, ...]] = ("pause", "run", "step", "turn", "stop", "start", "slope")
_CLOSING_SHARE: Final = 0.65
"""A stride that only brings one foot beside the other is about half as long as the one before."""


def with_context(
    events: Sequence[Event], motion: Motion, turns: Sequence[Turn], bouts: Sequence[Bout] = ()
) -> list[Event]:
    """Events in order, labelled. A swing's foot off and its contact share its context."""
    times, sides = np.array([event.time_s for event in events]), np.array([event.side for event in events])
    found: list[list[str]] = [[] for _ in events]
    for at in running_events(events):
        found[at].append("run")
    for context, side, start_s, end_s in _spans(events, motion, turns, bouts):
        for at in range(*np.searchsorted(times, [start_s, end_s])):
            found[at] += [context] * (side in (None, sides[at]))
    return [replace(event, context=leading_context(own)) for event, own in zip(events, found)]


def _spans(
    events: Sequence[Event], motion: Motion, turns: Sequence[Turn], bouts: Sequence[Bout]
) -> Iterator[tuple[Context, Side | None, float, float]]:
    """Each context but running, with its foot if it has one, and its times."""
    trial = motion.trial
    yield from (("turn", None, turn.start_s, turn.end_s) for turn in turns)
    yield from (("pause", None, before.end_s, after.start_s) for before, after in zip(bouts, bouts[1:]))
    if motion.uphill is not None and not motion.level_floor:
        yield "slope", None, -np.inf, np.inf
    for side in motion.feet if motion.uphill is None else ():
        for before, after, context in rises(motion.feet, side):
            if context != "slope" or not motion.level_floor:
                yield (
                    context,
                    side,
                    trial.time_at((before.start + before.end) / 2),
                    trial.time_at((after.start + after.end) / 2),
                )
    for bout in bouts:
        contacts = [event for event in events if event.kind == IC and bout.start_s <= event.time_s <= bout.end_s]
        if contacts and bout.start_s > trial.start_s:
            yield "start", contacts[0].side, bout.start_s, contacts[0].time_s + 1e-6
        if contacts and (bout.end_s < trial.end_s or _closes(contacts, motion)):
            yield "stop", contacts[-1].side, contacts[-1].time_s - 1.4 * motion.scale.swing_s, bout.end_s


def _closes(contacts: Sequence[Event], motion: Motion) -> bool:
    """Whether the last of some contacts closes the walk, although the recording ends too soon to show the standing."""
    foot = motion.feet.get(contacts[-1].side)
    frames = motion.trial.nearest_index([event.time_s for event in contacts if event.side == contacts[-1].side][-3:])
    if foot is None or len(frames) < 3 or not foot.tracked[frames[0] : frames[-1]].all():
        return False
    before, last = length(np.diff((foot.heel - foot.belt_travel)[frames], axis=0))
    return bool(last < _CLOSING_SHARE * before)


def leading_context(contexts: Collection[str | None]) -> Context:
    """Of several contexts, the one that changes a stride the most."""
    return next((context for context in _PRECEDENCE if context in contexts), "straight")
