"""Walking bouts: the spans in which steps follow one another. Sitting, standing and jumping are outside."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Side, other
from gaitmark.signals.geometry import length, quantile, seen
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing
from gaitmark.trial import GRAVITY_M_S2, Mask

_MIN_PAUSE_S: Final = 0.8
_MIN_PAUSE_ONE_FOOT_S: Final = 1.6
_PAUSE_FACTOR: Final = 2.5
_MARGIN_S: Final = 0.3
_MIN_BOUT_PATH_M: Final = 0.25
_SEATED_SHARE: Final = 0.75
_TOGETHER_SHARE: Final = 0.7
_MIN_SWING_THROUGH_M: Final = 0.15
_MIN_SWING_THROUGH_S: Final = 0.53
"""A hop is over sooner than the body can swing between crutches."""
_AIRBORNE_SHARE: Final = 0.55
_MAX_SUPPORTED_RISE_M: Final = 0.15


@dataclass(frozen=True)
class Bout:
    """A span of walking."""

    start_s: float
    end_s: float


def find_bouts(motion: Motion, max_pause_s: float) -> list[Bout]:
    """Join steps into bouts. A pause is a rest that is long for this walker, or longer than `max_pause_s`."""
    seated = _seated(motion)
    steps = sorted(
        (swing for side, foot in motion.feet.items() for swing in foot.swings if _is_step(swing, side, motion, seated)),
        key=lambda swing: swing.start,
    )
    if not steps:
        return []
    rate_hz = motion.rate_hz
    both_seen = np.all([foot.tracked for foot in motion.feet.values()], axis=0) & (len(motion.feet) == 2)
    any_seen = np.any([foot.tracked for foot in motion.feet.values()], axis=0)
    ends = np.maximum.accumulate([swing.end for swing in steps])
    rests = np.array([swing.start for swing in steps[1:]]) - ends[:-1]
    # With a frame or crutches, one rest in every stride is long, and belongs to the gait.
    longest = np.maximum(rests[:-1], rests[1:]).astype(float)
    usual_s = _PAUSE_FACTOR * quantile(longest, 0.4) / rate_hz if len(rests) > 2 else max_pause_s / 2

    def is_pause(first: int, last: int) -> bool:
        # Where a foot is hidden it may be stepping, so the rest of the other may last a whole stance.
        floor_s = _MIN_PAUSE_S if both_seen[first:last].all() else _MIN_PAUSE_ONE_FOOT_S
        return int(np.count_nonzero(any_seen[first:last])) > rate_hz * min(max_pause_s, max(floor_s, usual_s))

    groups = [[steps[0]]]
    for swing, rest_from in zip(steps[1:], ends.tolist()):
        if is_pause(rest_from, swing.start):
            groups.append([])
        groups[-1].append(swing)
    bouts = []
    for group in groups:
        first, last = group[0].start, max(swing.end for swing in group)
        open_start, open_end = not is_pause(0, first), not is_pause(last, motion.trial.frames)
        if (len(group) > 1 or (open_start and open_end)) and sum(s.path_m for s in group) >= _MIN_BOUT_PATH_M:
            start_s = motion.trial.start_s if open_start else motion.trial.time_at(first)
            end_s = motion.trial.end_s if open_end else motion.trial.time_at(last)
            bouts.append(Bout(start_s - _MARGIN_S, end_s + _MARGIN_S))
    return _apart(bouts, motion)


def _apart(bouts: list[Bout], motion: Motion) -> list[Bout]:
    """Bouts within the trial, and without a jump in them."""
    cleared, jumps = [], _jumps(motion)
    for bout in bouts:
        start_s = max(bout.start_s, motion.trial.start_s - 0.5 / motion.rate_hz)
        for first_s, last_s in jumps:
            if start_s < last_s and first_s < bout.end_s:
                cleared.append(Bout(start_s, first_s))
                start_s = last_s
        cleared.append(Bout(start_s, min(bout.end_s, motion.trial.end_s + 1 / motion.rate_hz)))
    return [bout for bout in cleared if bout.end_s > bout.start_s]


def _jumps(motion: Motion) -> list[tuple[float, float]]:
    swings = motion.feet["left"].swings if "left" in motion.feet else ()
    time_at = motion.trial.time_at
    return [(time_at(s.start) - 0.15, time_at(s.end) + 0.15) for s in swings if _is_jump(s, "left", motion)]


def _is_jump(swing: Swing, side: Side, motion: Motion) -> bool:
    """Both feet travel together, and nothing such as crutches holds the body up meanwhile."""
    if not _is_together(swing, side, motion):
        return False
    foot, span = motion.feet[side], slice(swing.start, swing.end + 1)
    if (
        swing.path_m < _MIN_SWING_THROUGH_M
        or length(
            foot.toe[swing.end] - foot.toe[swing.start] - np.diff(foot.belt_travel[[swing.start, swing.end]], axis=0)[0]
        )
        < _MIN_SWING_THROUGH_M
    ):
        return True
    if swing.end - swing.start < _MIN_SWING_THROUGH_S * motion.rate_hz and not (swing.cut_start or swing.cut_end):
        return True
    # A body in free flight rises and falls by g t^2 / 8.
    flight_m = GRAVITY_M_S2 * (_AIRBORNE_SHARE * (swing.end - swing.start) / motion.rate_hz) ** 2 / 8
    height = (foot.toe if motion.pelvis is None or not seen(motion.pelvis[span]).all() else motion.pelvis)[span, 2]
    return bool(np.ptp(height) > min(flight_m, _MAX_SUPPORTED_RISE_M))


def _is_together(swing: Swing, side: Side, motion: Motion) -> bool:
    """In running the swings overlap too, but by less."""
    opposite = motion.feet.get(other(side))
    if opposite is None or swing.end - swing.start < 0.15 * motion.rate_hz:
        return False
    span = slice(swing.start, swing.end + 1)
    if opposite.swinging[span].mean() < _TOGETHER_SHARE:
        return False
    own_speed, other_speed = motion.feet[side].speed_m_s[span], np.nan_to_num(opposite.speed_m_s[span])
    return bool(np.minimum(own_speed, other_speed).sum() > _TOGETHER_SHARE * np.maximum(own_speed, other_speed).sum())


def _is_step(swing: Swing, side: Side, motion: Motion, seated: Mask) -> bool:
    return not seated[swing.middle] and not _is_jump(swing, side, motion)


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
