"""The strides that a foot lacks, judged against what was walked, and why it lacks them."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Final

import numpy as np

from gaitmark import quality
from gaitmark.events import SIDES, Event, Side, other
from gaitmark.gait.bouts import Bout
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.geometry import seen
from gaitmark.signals.motion import Motion
from gaitmark.trial import FOOT_PARTS, FOREFOOT_PARTS

_HIDDEN_SHARE: Final = 0.1
_UNWANTED: Final = quality.UNWANTED_FLAGS | {"not_walking"}


def lost_strides(events: Sequence[Event], strides: Sequence[Stride], bouts: Sequence[Bout]) -> dict[Side, int]:
    """How many strides each foot must have taken that give no measurement. A hidden foot leaves no row for them."""
    times_s = [each.stride_time_s for each in strides if each.stance_time_s is not None and each.context != "pause"]
    walked = 0
    for bout in bouts if times_s else ():
        own = [each.time_s for each in events if bout.start_s <= each.time_s <= bout.end_s]
        # Wherever its first contact falls, a foot has this many whole strides between the first event and the last.
        walked += max(0, int((own[-1] - own[0]) / median(times_s)) - 1) if own else 0
    rows = {side: [each for each in strides if each.side == side] for side in SIDES}
    lost = {}
    for side, own_rows in rows.items():
        settled = sum(each.counted or not _UNWANTED.isdisjoint(each.flags) for each in own_rows)
        lost[side] = max(walked, len(own_rows), len(rows[other(side)]) - 1) - settled
    return lost


def said_of_feet(motion: Motion, strides: Sequence[Stride], lost: dict[Side, int]) -> Iterator[tuple[Side, Notice]]:
    """For each foot that has lost strides, or has fewer than the other, the cause and what could stand in."""
    counted = {side: sum(each.counted and each.side == side for each in strides) for side in SIDES}
    for side in (each for each in SIDES if lost[each] or counted[each] < counted[other(each)]):
        if part := _hidden_part(motion, side):
            state = "hidden" if f"{side}_{part}" in motion.trial.markers else "missing"
            reason = f"its {_in_words(part)} marker is {state}"
            yield side, notice("foot_lost", [part], side=side, reason=reason, what=_hint(motion, side, part))
        # A stride that is refused has a doubt of its own, which names the cause.
        elif all(quality.REJECTING_FLAGS.isdisjoint(each.flags) for each in strides if each.side == side):
            reason = "too few of its steps lie within the recording"
            yield side, notice("foot_lost", [], side=side, reason=reason, what="No other marker would help.")


def _in_words(part: str) -> str:
    return part.replace("_", " ")


def _share_seen(motion: Motion, side: Side, part: str) -> float:
    """Of the frames in which either foot is seen at all."""
    markers = motion.trial.markers
    frames = np.any([seen(track) for role, track in markers.items() if role.endswith(FOOT_PARTS)], axis=0)
    track = markers.get(f"{side}_{part}")
    return 0.0 if track is None else float(seen(track)[frames].mean())


def _hidden_part(motion: Motion, side: Side) -> str:
    """The least seen of the markers that time a foot, if it is hidden for long."""
    foot = motion.feet.get(side)
    used = [part for part, track in foot.parts.items() if track is foot.heel or track is foot.toe] if foot else []
    used = [*used, "first_metatarsal", "fifth_metatarsal"] if foot and len(used) < 2 else used or ["heel", "toe"]
    part = min(used, key=lambda each: _share_seen(motion, side, each))
    return part if _share_seen(motion, side, part) < 1 - _HIDDEN_SHARE else ""


def _hint(motion: Motion, side: Side, hidden: str) -> str:
    alike = FOREFOOT_PARTS if hidden in FOREFOOT_PARTS else ("heel", "ankle")
    best = max(alike, key=lambda each: _share_seen(motion, side, each))
    if _share_seen(motion, side, best) > _share_seen(motion, side, hidden) + _HIDDEN_SHARE:
        return f"Its {_in_words(best)} marker is seen for longer, and could stand in."
    usual = "the big toe or a metatarsal head" if hidden in FOREFOOT_PARTS else "the ankle or the back of the foot"
    return f"A marker on {usual} could stand in, but none is known that is seen for longer."
