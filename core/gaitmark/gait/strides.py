"""The spatio-temporal parameters of each stride."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Final

from gaitmark import quality
from gaitmark.events import Context, Side, other
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.running import FootStrike, foot_strike
from gaitmark.gait.shape import StrideShape, stride_shapes
from gaitmark.signals.motion import Motion
from gaitmark.trial import GRAVITY_M_S2

_IRREGULAR_FACTOR: Final = 1.5
# Wide enough for a sprinter, a shuffle and a walking frame: only a wrong event or marker falls outside.
_POSSIBLE: Final = {"stance_time_s": (0.06, math.inf), "swing_time_s": (0.06, 5.0), "foot_off_pct": (12.0, 100.0)}
_POSSIBLE_FOR_AN_ADULT: Final = {"speed_m_s": 12.5, "stride_length_m": 6.0, "step_length_m": 3.0, "stride_width_m": 1.0}


@dataclass(frozen=True)
class Stride:
    """One stride. A value that cannot be known is None; `docs/methods.md` defines each."""

    side: Side
    start_s: float
    context: Context
    flags: tuple[str, ...]
    stride_time_s: float
    step_time_s: float | None
    stance_time_s: float | None
    swing_time_s: float | None
    single_support_s: float | None
    double_support_s: float | None
    foot_off_pct: float | None
    stride_length_m: float | None
    step_length_m: float | None
    stride_width_m: float | None
    speed_m_s: float | None
    cadence_steps_min: float | None
    first_double_support_s: float | None
    second_double_support_s: float | None
    opposite_foot_off_s: float | None
    opposite_contact_s: float | None
    swing_pct: float | None
    single_support_pct: float | None
    double_support_pct: float | None
    first_double_support_pct: float | None
    second_double_support_pct: float | None
    opposite_foot_off_pct: float | None
    opposite_contact_pct: float | None
    stride_length_hof: float | None
    step_length_hof: float | None
    stride_width_hof: float | None
    stride_time_hof: float | None
    step_time_hof: float | None
    speed_hof: float | None
    cadence_hof: float | None
    foot_progression_deg: float | None = None
    min_toe_clearance_m: float | None = None
    walk_ratio_mm_per_step_min: float | None = None
    contact_time_s: float | None = None
    flight_time_s: float | None = None
    duty_factor: float | None = None
    foot_strike: FootStrike | None = None
    pauses_s: tuple[float, ...] = ()
    """The length of each pause within it. A pause is listed once, with the first stride that holds it."""
    hip_flexion_at_contact_deg: float | None = None
    hip_flexion_stance_min_deg: float | None = None
    hip_flexion_stance_max_deg: float | None = None
    hip_flexion_swing_max_deg: float | None = None
    hip_flexion_range_deg: float | None = None
    knee_flexion_at_contact_deg: float | None = None
    knee_flexion_stance_min_deg: float | None = None
    knee_flexion_stance_max_deg: float | None = None
    knee_flexion_swing_max_deg: float | None = None
    knee_flexion_range_deg: float | None = None
    ankle_dorsiflexion_at_contact_deg: float | None = None
    ankle_dorsiflexion_stance_min_deg: float | None = None
    ankle_dorsiflexion_stance_max_deg: float | None = None
    ankle_dorsiflexion_swing_max_deg: float | None = None
    ankle_dorsiflexion_range_deg: float | None = None

    @property
    def end_s(self) -> float:
        """The time of the contact that ends it."""
        return self.start_s + self.stride_time_s

    @property
    def counted(self) -> bool:
        """Whether it enters the means."""
        return quality.is_counted(self.flags)

    def flagged(self, *flags: str) -> "Stride":
        """This stride with further flags."""
        return replace(self, flags=tuple(sorted({*self.flags, *flags}))) if flags else self


_NO_PARAMETERS: Final = ("side", "start_s", "context", "flags", "foot_strike", "pauses_s")
PARAMETERS: Final = tuple(field.name for field in fields(Stride) if field.name not in _NO_PARAMETERS)
SIGNED: Final = frozenset(
    name for name in PARAMETERS if name == "min_toe_clearance_m" or (name.endswith("_deg") and "_range" not in name)
)
"""These lie on either side of a zero that is only a convention, so a share of their mean says nothing."""


def measure_strides(cycles: Sequence[GaitCycle], motion: Motion) -> list[Stride]:
    """The strides of cycles, each carrying the doubts of its events."""
    whole = {side: [cycle for cycle in cycles if cycle.side == side and cycle.is_whole] for side in motion.feet}
    shapes = {id(c): shape for side, own in whole.items() for c, shape in zip(own, stride_shapes(own, motion, side))}
    return _with_irregular_flags([_stride(cycle, shapes.get(id(cycle), StrideShape()), motion) for cycle in cycles])


def _stride(cycle: GaitCycle, shape: StrideShape, motion: Motion) -> Stride:
    start_s, context = cycle.start.time_s, cycle.context
    duration, stance, opposite_off, opposite_contact = (
        event.time_s - start_s if event and cycle.is_whole else math.nan
        for event in (cycle.end, cycle.foot_off, cycle.opposite_off, cycle.opposite_contact)
    )
    flags = {*cycle.flags, *(flag for event in cycle.events for flag in event.doubts)}
    airborne = opposite_off > opposite_contact or opposite_contact > stance
    running = context == "run" and "feet_together" not in flags and not opposite_contact <= stance
    if cycle.is_whole and "feet_together" not in flags and len(cycle.events) < 5 and _opposite_foot_seen(cycle, motion):
        flags.add("opposite_events_missing")
    flags |= {"no_double_support"} if airborne and context not in ("run", "pause") else set()
    walking = math.nan if airborne else 1.0
    first_double, second_double = walking * opposite_off, walking * (stance - opposite_contact)
    phases = {
        "single_support": walking * (opposite_contact - opposite_off),
        "double_support": first_double + second_double,
        "first_double_support": first_double,
        "second_double_support": second_double,
        "opposite_foot_off": opposite_off,
        "opposite_contact": opposite_contact,
    }
    stride_m, step_m, width_m = shape.length_m, shape.step_m, shape.width_m
    # Both legs go at one speed, so scaling each by its own length would make up an asymmetry.
    leg_m = statistics.fmean(motion.trial.leg_length_m.values() or [math.nan])
    leg_s = math.sqrt(leg_m / GRAVITY_M_S2)
    values = {
        "stride_time_s": cycle.duration_s,
        "step_time_s": duration - opposite_contact,
        "stance_time_s": stance,
        "swing_time_s": duration - stance,
        "foot_off_pct": 100 * stance / duration,
        "swing_pct": 100 - 100 * stance / duration,
        "stride_length_m": stride_m,
        "step_length_m": step_m,
        "stride_width_m": width_m,
        "speed_m_s": stride_m / duration,
        "cadence_steps_min": 120 / duration,
        **{f"{phase}_s": seconds for phase, seconds in phases.items()},
        **{f"{phase}_pct": 100 * seconds / duration for phase, seconds in phases.items()},
        "stride_length_hof": stride_m / leg_m,
        "step_length_hof": step_m / leg_m,
        "stride_width_hof": width_m / leg_m,
        "stride_time_hof": duration / leg_s,
        "step_time_hof": (duration - opposite_contact) / leg_s,
        "speed_hof": stride_m / duration * leg_s / leg_m,
        "cadence_hof": 2 / duration * leg_s,
        "foot_progression_deg": shape.progression_deg,
        "min_toe_clearance_m": shape.clearance_m,
        "walk_ratio_mm_per_step_min": math.nan if running else 1000 * step_m / (120 / duration),
        "contact_time_s": stance if running else math.nan,
        "flight_time_s": opposite_contact - stance if running else math.nan,
        "duty_factor": stance / duration if running else math.nan,
    }
    flags |= {"sideways"} if shape.sideways and context != "turn" else set()
    flags |= {"belt_unsteady"} if shape.belt_unsteady else set()
    if _is_impossible(values, motion.scale.size):
        flags.add("impossible")
    known: dict[str, Any] = {name: None if math.isnan(value) else value for name, value in values.items()}
    return Stride(
        cycle.side,
        start_s,
        context,
        tuple(sorted(flags)),
        **known,
        foot_strike=foot_strike(shape.landing_deg) if running else None,
        pauses_s=cycle.pauses_s,
    )


def _is_impossible(values: dict[str, float], size: float) -> bool:
    too_large = (abs(values[name]) > most * max(size, 1) for name, most in _POSSIBLE_FOR_AN_ADULT.items())
    return any(too_large) or any(values[name] < low or values[name] > high for name, (low, high) in _POSSIBLE.items())


def _opposite_foot_seen(cycle: GaitCycle, motion: Motion) -> bool:
    foot = motion.feet.get(other(cycle.side))
    first, last = motion.trial.nearest_index([cycle.start.time_s, cycle.end.time_s])
    return foot is not None and bool(foot.tracked[first : last + 1].all())


def _with_irregular_flags(strides: list[Stride]) -> list[Stride]:
    """Flag a stride that is far longer or shorter in time than its neighbours. It may well be real."""
    steady = [at for at, stride in enumerate(strides) if stride.context != "pause" and stride.stance_time_s is not None]
    for place, at in enumerate(steady):
        near = [strides[each].stride_time_s for each in steady[max(0, place - 5) : place + 6]]
        ratio = strides[at].stride_time_s / statistics.median(near)
        if len(near) >= 3 and not 1 / _IRREGULAR_FACTOR < ratio < _IRREGULAR_FACTOR:
            strides[at] = strides[at].flagged("irregular")
    return strides
