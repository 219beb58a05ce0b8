"""Walking bouts: the spans in which steps follow one another. Pauses, sitting, jumps and exercises are outside."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Final

import numpy as np

from gaitmark.events import Side, other
from gaitmark.signals.geometry import length, quantile, seen
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing
from gaitmark.trial import Mask

# Lengths and times are those of an adult.
_SHUFFLE_M: Final = 0.22
"""All the steps of a walk, and each swing between crutches, cover more than this."""
_SEATED_SHARE: Final = 0.75
_TOGETHER_SHARE: Final = 0.7
_MIN_SWING_THROUGH_S: Final = 0.53
"""A hop is over sooner than the body can swing between crutches."""
_MAX_SUPPORTED_RISE_M: Final = 0.14
_STEPS_INTO_PLACE: Final = 7
"""So few steps, with a long stay after them, only take the person to where an exercise is recorded."""

_Step = tuple[Side, Swing]


@dataclass(frozen=True)
class Bout:
    """A span of walking."""

    start_s: float
    end_s: float


def find_bouts(motion: Motion, max_pause_s: float) -> list[Bout]:
    """Join steps into bouts. A pause is a rest that is long for this walker, or longer than `max_pause_s`."""
    trial, seated = motion.trial, _seated(motion)
    swings = sorted(((side, s) for side, f in motion.feet.items() for s in f.swings), key=lambda step: step[1].start)
    steps = [(side, s) for side, s in swings if not seated[s.middle] and not _is_jump(s, side, motion)]
    if not steps:
        return []
    # The rest before each step, and after the last.
    firsts, lasts = [0, *np.maximum.accumulate([s.end for _, s in steps])], [*(s.start for _, s in steps), trial.frames]
    rests_s = [_standing_s(motion, first, last) for first, last in zip(firsts, lasts)]
    # With a frame or crutches, one foot's every step follows a long rest, which then belongs to the gait.
    inner = [(side, rest_s) for (side, _), rest_s in zip(steps[1:], rests_s[1:])]
    before = {side: [rest_s for own, rest_s in inner if own == side] for side in motion.feet}
    least_s = min((rest_s for _, rest_s in inner), default=motion.scale.step_s)
    usual_s = {side: median_low(own) if len(own) > 1 else least_s for side, own in before.items()}
    limits_s = np.array([max(usual_s.values()), *(usual_s[side] for side, _ in inner), max(usual_s.values())])
    paused = rests_s > np.minimum(limits_s + np.maximum(limits_s, motion.scale.swing_s), max_pause_s)
    edges = [0, *(np.flatnonzero(paused[1:-1]) + 1).tolist(), len(steps)]
    groups = list(zip(edges, edges[1:]))
    walks = [at for at, (a, b) in enumerate(groups) if _is_walk(steps[a:b], motion, alone=paused[[a, b]].any())]
    bouts, margin = [], 0.75 * motion.scale.swing_s * motion.rate_hz
    # A step or a shuffle between two walks belongs to them, as in freezing.
    for a, b in groups[walks[0] : walks[-1] + 1] if walks else ():
        first = max(lasts[a] - margin, (firsts[a] + lasts[a] + 1) / 2) if paused[a] else -0.5
        last = min(firsts[b] + margin, (firsts[b] + lasts[b]) / 2) if paused[b] else trial.frames
        for jump in (s for side, s in swings if first < s.middle < last and _is_jump(s, side, motion)):
            bouts.append(Bout(trial.time_at(first), trial.time_at(jump.start - margin / 2)))
            first = jump.end + margin / 2
        bouts.append(Bout(trial.time_at(first), trial.time_at(last)))
    return [bout for bout in bouts if bout.end_s > bout.start_s]


def _standing_s(motion: Motion, first: int, last: int) -> float:
    """For how long the person is seen to stand between two frames. A hidden foot may be taking a step."""
    tracked = np.array([foot.tracked[first:last] for foot in motion.feet.values()])
    all_s, any_s = (np.count_nonzero(frames) / motion.rate_hz for frames in (tracked.all(axis=0), tracked.any(axis=0)))
    return max(all_s, any_s - 2 * motion.scale.step_s)


def _is_walk(steps: Sequence[_Step], motion: Motion, *, alone: bool) -> bool:
    """Walking takes both feet somewhere. In a lunge or a joint calibration, they stay or keep coming back."""
    size, span = motion.scale.size, slice(steps[0][1].start, max(swing.end for _, swing in steps) + 1)
    ways = {side: np.array([f.heel[span], f.toe[span]]) - f.belt_travel[span] for side, f in motion.feet.items()}
    gained_m = sum(
        length(np.diff(ways[side][:, [s.start - span.start, s.end - span.start], :2], axis=1)).min()
        for side, s in steps
    )
    paths = [[swing.path_m for own, swing in steps if own == side] for side in motion.feet]
    # While one foot takes further steps, the other must follow.
    further_m = min(max(sum(own) - max(own, default=0) for own in paths), 3 * size)
    left_behind = any(
        length(np.ptp(ways[side][:, foot.tracked[span]], axis=1)).min() < 0.2 * further_m
        for side, foot in motion.feet.items()
        if foot.tracked[span].mean() > 0.5
    )
    gets_on = gained_m >= max(_SHUFFLE_M * size, 0.4 * sum(map(sum, paths)))
    return bool(gets_on and not left_behind and not (alone and len(steps) == 1))


def only_steps_into_place(motion: Motion, bouts: Sequence[Bout]) -> bool:
    """Whether the person takes a few steps, and then stays for far longer, as for a calibration."""
    times = [motion.trial.time_at(swing.middle) for foot in motion.feet.values() for swing in foot.swings]
    steps = sum(bout_at(bouts, time_s) is not None for time_s in times)
    if not 0 < steps <= _STEPS_INTO_PLACE:
        return False
    staying_s = _standing_s(motion, motion.trial.nearest_index([bouts[-1].end_s])[0], motion.trial.frames)
    return bool(staying_s > max(1.5 * steps, _STEPS_INTO_PLACE) * motion.scale.step_s)


def _is_jump(swing: Swing, side: Side, motion: Motion) -> bool:
    """Both feet travel together, and nothing such as crutches holds the body up meanwhile."""
    foot, opposite, span = motion.feet[side], motion.feet.get(other(side)), slice(swing.start, swing.end + 1)
    seconds = (swing.end - swing.start) / motion.rate_hz
    # In running the swings overlap too, but by less.
    if opposite is None or seconds < 0.15 or opposite.swinging[span].mean() < _TOGETHER_SHARE:
        return False
    speeds = np.nan_to_num([foot.speed_m_s[span], opposite.speed_m_s[span]])
    if speeds.min(axis=0).sum() <= _TOGETHER_SHARE * speeds.max(axis=0).sum():
        return False
    way = foot.toe[span] - foot.belt_travel[span]
    body = way if motion.pelvis is None or not seen(motion.pelvis[span]).all() else motion.pelvis[span]
    return bool(
        length(way[-1] - way[0]) < _SHUFFLE_M * foot.size
        or (swing.is_whole and seconds < _MIN_SWING_THROUGH_S * min(foot.size, 1) ** 0.5)
        or np.ptp(body[:, 2]) > _MAX_SUPPORTED_RISE_M * foot.size
    )


def _seated(motion: Motion) -> Mask:
    """The frames in which the pelvis is much lower above the feet than when the person is upright."""
    if motion.pelvis is None:
        return np.zeros(motion.trial.frames, dtype=bool)
    height = motion.pelvis[:, 2] - np.fmin.reduce([foot.toe[:, 2] for foot in motion.feet.values()])
    moving = np.any([foot.swinging for foot in motion.feet.values()], axis=0)
    return np.asarray(height < _SEATED_SHARE * quantile(height[moving], 0.6))


def bout_at(bouts: Sequence[Bout], time_s: float) -> int | None:
    """The position of the bout that holds a time."""
    at = bisect_right(bouts, time_s, key=lambda bout: bout.start_s) - 1
    return at if at >= 0 and time_s <= bouts[at].end_s else None
