"""Simulated walks with known events, for the demo and for tests. They back no claim of accuracy."""

from gaitmark.simulation.plan import PATTERNS, TASKS
from gaitmark.simulation.walk import SimulatedWalk, simulate

__all__ = ["PATTERNS", "TASKS", "SimulatedWalk", "simulate"]
