"""Turns, from the way in which successive footfalls point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import IC, Event
from gaitmark.signals.filters import smooth
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import mean_of_seen, runs
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

MIN_TURN_DEG: Final = 45.0
"""As in Bonci et al. 2022. Their limits in seconds would miss a slow person's turn, so ours are in steps."""
_TURNING_DEG_PER_STEP: Final = 2.5
_LULL_SHARE: Final = 0.2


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
    """Each run of steps over which the feet come to point 45 degrees or more to one side."""
    step_s = motion.scale.step_s
    turning = smooth(mean_of_seen([_turning_deg(foot) for foot in motion.feet.values()]), motion.rate_hz, 0.65 * step_s)
    contacts = np.array([event.time_s for event in events if event.kind == IC])
    turns = []
    for sign in (1, -1):
        for start, end in runs(sign * turning * step_s * motion.rate_hz > _TURNING_DEG_PER_STEP).tolist():
            for first, last, angle in _parts(sign * turning[start:end]):
                start_s, end_s = motion.trial.time_at(start + first), motion.trial.time_at(start + last)
                steps = int(np.count_nonzero((contacts >= start_s) & (contacts <= end_s)))
                turns += [Turn(start_s, end_s, sign * angle * (-1) ** motion.mirrored, steps)] * (angle >= MIN_TURN_DEG)
    return sorted(turns, key=lambda turn: turn.start_s)


def _turning_deg(foot: Foot) -> Floats:
    """In each frame, its share of the angle from one footfall to the next. Toeing in or out cancels in that."""
    turning = np.full(len(foot.planted), np.nan)
    for before, after in zip(foot.footfalls, foot.footfalls[1:]):
        if after.follows:
            turning[before.start : after.end] = 0
            angle = (after.heading_deg - before.heading_deg + 180) % 360 - 180
            if abs(angle) > 120:
                # Only the swing shows which way round a foot has spun.
                spun = np.unwrap(np.arctan2(*foot.pointing[before.rest : after.rest + 1, ::-1].T))
                angle = np.degrees(spun[-1] - spun[0])
            turning[before.end : after.start] = angle / (after.start - before.end)
    return turning


def _parts(speed: Floats) -> Iterator[tuple[int, int, float]]:
    """A rotation split where it all but stops: each part's first and last brisk frame, and its angle.

    Smoothing spreads a turn's tails, so they count for its angle but not for its duration.
    """
    fast = runs(speed >= _LULL_SHARE * speed.max()).tolist()
    lulls = [end + int(np.argmin(speed[end:start])) for (_, end), (start, _) in zip(fast, fast[1:])]
    for start, end in zip([0, *lulls], [*lulls, len(speed)]):
        brisk = np.flatnonzero(speed[start:end] >= 2 * _LULL_SHARE * speed[start:end].max()) + start
        yield int(brisk[0]), int(brisk[-1]), float(speed[start:end].sum())
