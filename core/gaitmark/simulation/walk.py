"""A whole simulated trial: markers, plates and the true events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.events import KINDS, SIDES, Context, Event, Side, in_order
from gaitmark.simulation.body import foot_markers, pelvis_markers
from gaitmark.simulation.plan import Pattern, Plan, Stance, Task, plan_task
from gaitmark.trial import GRAVITY_M_S2, Floats, Plate, Trial

BODY_MASS_KG: Final = 68.0
_LEG_M: Final = 0.88
_ANALOG_PER_FRAME: Final = 10
_LEAD_IN_S: Final = 1.0
_THRESHOLD_N: Final = 20.0


@dataclass(frozen=True, eq=False)
class SimulatedWalk:
    """A trial, and the events that it was built from."""

    trial: Trial
    events: tuple[Event, ...]


def simulate(
    task: Task = "straight",
    pattern: Pattern = "heel",
    *,
    rate_hz: float = 100.0,
    speed_m_s: float = 1.2,
    right_belt_m_s: float | None = None,
    steps: int = 10,
    plates: int = 0,
    noise_m: float = 0.0002,
    seed: int = 0,
) -> SimulatedWalk:
    """Simulate an adult. Plates lie under successive steps; on a treadmill, any number gives one under each belt."""
    rng = np.random.default_rng(seed)
    step_s = 0.53 * (1.25 / speed_m_s) ** 0.4
    plan = plan_task(task, Plan(speed_m_s * step_s, step_s, pattern, rng), steps)
    belts: dict[Side, float] = {"left": 0.0, "right": 0.0}
    if task == "treadmill":
        pace = speed_m_s / (2 if pattern == "step-to" else 1)
        belts = {"left": pace, "right": right_belt_m_s or pace}
        _keep_on_belts(plan, belts)
    start_s, end_s = plan.window_s
    lead = round(_LEAD_IN_S * rate_hz)
    times = start_s + np.arange(-lead, int((end_s - start_s) * rate_hz) + lead) / rate_hz
    feet = {side: foot_markers(plan.stances[side], side, pattern, times, belts[side]) for side in SIDES}
    markers = {f"{side}_{part}": track for side in SIDES for part, track in feet[side].items()}
    markers |= pelvis_markers(plan, feet, times, rate_hz)
    markers = {
        role: track[lead:-lead] + rng.normal(0, noise_m, (len(times) - 2 * lead, 3)) for role, track in markers.items()
    }
    trial = Trial(
        rate_hz,
        markers,
        subject="Simulated",
        name=f"simulated-{task}",
        body_mass_kg=BODY_MASS_KG,
        leg_length_m=dict.fromkeys(SIDES, _LEG_M),
    )
    analog_s = start_s + np.arange(trial.frames * _ANALOG_PER_FRAME) / (rate_hz * _ANALOG_PER_FRAME)
    outlines = _belt_outlines(plan) if task == "treadmill" and plates else _floor_outlines(plan, plates)
    devices = [
        Plate(number, rate_hz * _ANALOG_PER_FRAME, _force(stances, analog_s, rng), corners)
        for number, (corners, stances) in enumerate(outlines, start=1)
    ]
    events = [event for event in _true_events(plan) if 0 <= event.time_s <= trial.end_s]
    return SimulatedWalk(replace(trial, plates=tuple(devices)), tuple(events))


def _keep_on_belts(plan: Plan, belts: dict[Side, float]) -> None:
    """Put each foot down at about the same spot of the lab, however far its belt has run."""
    for side, stances in plan.stances.items():
        lead_m = 0.0 if plan.pattern == "step-to" and side == "left" else belts[side] * plan.step_s
        for stance in stances[1:]:
            stance.place = (
                belts[side] * stance.on_s + 0.6 * lead_m + plan.rng.normal(0, 0.008),
                *stance.place[1:],
            )


def _true_events(plan: Plan) -> list[Event]:
    events = []
    for side, stances in plan.stances.items():
        for before, after in zip(stances, stances[1:]):
            context: Context = "step" if after.place[2] != before.place[2] else "turn" if after.turning else "straight"
            events += [
                Event(side, kind, time_s - plan.window_s[0], "simulated", context=context)
                for kind, time_s in zip(KINDS, (after.on_s, before.off_s))
            ]
    return in_order(events)


def _rectangle(x: tuple[float, float], y: tuple[float, float]) -> Floats:
    return np.array([[x[1], y[1], 0], [x[0], y[1], 0], [x[0], y[0], 0], [x[1], y[0], 0]], dtype=float)


def _floor_outlines(plan: Plan, count: int) -> list[tuple[Floats, list[Stance]]]:
    """Plates under successive steps, each with every stance that falls on it."""
    stances = sorted((stance for side in SIDES for stance in plan.stances[side]), key=lambda stance: stance.on_s)
    outlines = []
    for target in [stance for stance in stances if stance.on_s > plan.window_s[0] + 1.0][:count]:
        x, y = (target.place[0] - 0.1, target.place[0] + 0.36), (target.place[1] - 0.2, target.place[1] + 0.2)
        on_it = [s for s in stances if x[0] < s.place[0] + 0.12 * np.cos(s.yaw_rad) < x[1] and y[0] < s.place[1] < y[1]]
        outlines.append((_rectangle(x, y), on_it))
    return outlines


def _belt_outlines(plan: Plan) -> list[tuple[Floats, list[Stance]]]:
    return [(_rectangle((-1.2, 1.2), y), plan.stances[side]) for side, y in zip(SIDES, ((0.0, 0.5), (-0.5, 0.0)))]


def _force(stances: Sequence[Stance], times: Floats, rng: np.random.Generator) -> Floats:
    """A vertical force with two humps for each stance, which passes 20 N at each event, with offset and noise."""
    weight_n = BODY_MASS_KG * GRAVITY_M_S2
    force = rng.normal([0.0, 0.0, 4.0], 0.8, (len(times), 3))
    for stance in stances:
        span = slice(*np.searchsorted(times, [stance.on_s - 0.02, stance.off_s + 0.02]))
        since, until = times[span] - stance.on_s, stance.off_s - times[span]
        humps = 1 - 0.17 * np.cos(4 * np.pi * np.clip(since / (stance.off_s - stance.on_s), 0, 1))
        ramp = np.minimum(_THRESHOLD_N + 8000 * since, _THRESHOLD_N + 5500 * until)
        force[span, 2] -= np.clip(ramp, 0, weight_n * humps)
    return force
