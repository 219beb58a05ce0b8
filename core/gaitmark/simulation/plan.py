"""Where and when each foot is put down, for each task."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final, Literal, get_args

import numpy as np

from gaitmark.events import Side, other

Task = Literal["straight", "turn", "out-and-back", "tug", "l-test", "step-over", "treadmill", "standing"]
Pattern = Literal["heel", "forefoot", "step-to", "dragging"]
TASKS: Final[tuple[Task, ...]] = get_args(Task)
PATTERNS: Final[tuple[Pattern, ...]] = get_args(Pattern)

STEP_HEIGHT_M: Final = 0.2
_SWING_SHARE: Final = 0.39
_WIDTH_M: Final = 0.11
_FOREVER_S: Final = 1e4


@dataclass
class Stance:
    """A foot on the ground. `place` is the floor under its heel marker when flat."""

    on_s: float
    off_s: float
    place: tuple[float, float, float]
    yaw_rad: float
    turning: bool = False


@dataclass
class Plan:
    """Footfalls, built up step by step from standing."""

    step_m: float
    step_s: float
    pattern: Pattern
    rng: np.random.Generator
    stances: dict[Side, list[Stance]] = field(default_factory=dict)
    seated_s: list[tuple[float, float]] = field(default_factory=list)
    window_s: tuple[float, float] = (0.0, 0.0)
    """The part that is recorded."""
    now_s: float = 0.0
    _next: Side = "right"
    _centre: tuple[float, float] = (0.0, 0.0)
    _yaw_rad: float = 0.0

    def __post_init__(self) -> None:
        self.stances = {"left": [], "right": []}
        for side in self.stances:
            self._put_down(side, -_FOREVER_S, 0.0, turning=False)

    def _put_down(self, side: Side, on_s: float, height_m: float, *, turning: bool) -> None:
        outward = 1 if side == "left" else -1
        x = self._centre[0] - outward * _WIDTH_M / 2 * math.sin(self._yaw_rad)
        y = self._centre[1] + outward * _WIDTH_M / 2 * math.cos(self._yaw_rad)
        self.stances[side].append(Stance(on_s, 1e9, (x, y, height_m), self._yaw_rad + outward * 0.1, turning))

    def step(self, share: float = 1.0, *, turn_deg: float = 0.0, height_m: float = 0.0) -> None:
        """One step, of a share of the usual length."""
        side = self._next
        if self.pattern == "step-to" and side == "left":
            share = 0.0
        self.now_s += self.step_s * (1 + self.rng.normal(0, 0.015))
        self._yaw_rad += math.radians(turn_deg)
        length_m = share * self.step_m * (1 + self.rng.normal(0, 0.02))
        self._centre = (
            self._centre[0] + length_m * math.cos(self._yaw_rad),
            self._centre[1] + length_m * math.sin(self._yaw_rad),
        )
        self.stances[side][-1].off_s = self.now_s - 2 * _SWING_SHARE * self.step_s
        self._put_down(side, self.now_s, height_m, turning=bool(turn_deg))
        self._next = other(side)

    def walk(self, steps: int) -> None:
        """Some steps straight on."""
        for _ in range(steps):
            self.step()

    def turn(self, angle_deg: float) -> None:
        """A turn in shorter steps of 45 degrees or less."""
        steps = max(3, math.ceil(abs(angle_deg) / 45))
        for _ in range(steps):
            self.step(0.65, turn_deg=angle_deg / steps)

    def stop(self, rest_s: float) -> None:
        """Bring the feet together and stand."""
        self.step(0.0)
        self.now_s += rest_s

    def sit(self, duration_s: float) -> None:
        """Sit, with a second for getting down and up at each end."""
        self.seated_s.append((self.now_s + 1 if self.now_s else -_FOREVER_S, self.now_s + duration_s - 1))
        self.now_s += duration_s


def plan_task(task: Task, plan: Plan, steps: int) -> Plan:
    """Plan the footfalls of a task. A steady walk is already under way, and a clinical test starts from rest."""
    if task in ("straight", "treadmill", "turn", "step-over"):
        plan.walk(4)
        start_s = plan.now_s - 0.4 * plan.step_s
        plan.walk(steps if task in ("straight", "treadmill") else steps // 2)
        if task == "turn":
            plan.turn(90)
        elif task == "step-over":
            for height_m in (STEP_HEIGHT_M,) * 4:
                plan.step(0.8, height_m=height_m)
        if task in ("turn", "step-over"):
            plan.walk(steps - steps // 2)
        plan.window_s = (start_s, plan.now_s + 0.6 * plan.step_s)
        plan.walk(4)
        return plan
    if task in ("tug", "l-test"):
        plan.sit(2.5)
        _there_and_back(plan, [5] if task == "tug" else [6, 3])
        plan.turn(180)
        plan.stop(0.3)
        plan.sit(3.5)
        plan.now_s -= 1.2
    else:
        plan.now_s += 2.0
        if task == "out-and-back":
            plan.walk(steps // 2)
            plan.stop(2.5)
            plan.turn(180)
            plan.walk(steps // 2)
            plan.stop(0.0)
        plan.now_s += 2.0
    plan.window_s = (0.0, plan.now_s)
    return plan


def _there_and_back(plan: Plan, legs: Sequence[int]) -> None:
    for at, steps in enumerate(legs):
        plan.walk(steps)
        plan.turn(180 if at == len(legs) - 1 else 90)
    for at, steps in enumerate(reversed(legs)):
        if at:
            plan.turn(-90)
        plan.walk(steps)
