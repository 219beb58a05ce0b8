"""The timers: small networks that set the exact time of each event that the main network has found.

They came with format 2 of the model file. `training/timing.py` holds their torch twins.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.detectors.learned.decode import Decoded
from gaitmark.detectors.learned.features import POINTS, RATE_HZ, points_of
from gaitmark.detectors.learned.windows import blocks_of, outline_of, slowness_of, windows_at
from gaitmark.events import FO, IC, KINDS, Kind, Side
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats


@dataclass(frozen=True)
class Timer:
    """One network: the kind of event that it times, and the blocks of `windows.blocks_of` that it reads."""

    kind: Kind
    blocks: tuple[str, ...]


TIMERS: Final = (
    Timer(IC, ("foot", "impact")),
    Timer(IC, ("foot", "impact", "others")),
    Timer(FO, ("foot", "others")),
    Timer(FO, ("foot", "others")),
)
"""A model may lack the last one."""
UNIT_S: Final = 0.01
"""A timer's first output is the time to the event in this unit. Its second is the logarithm of its expected error."""
EVIDENCE: Final = 10

_TIMERS_SHARE: Final[dict[Kind, float]] = {IC: 2 / 3, FO: 0.8}
"""The main network has the rest. It times a contact as well as either timer, and a foot off a little worse.
In a model with a single timer for the foot off, that timer decides alone."""
_PASSES: Final = 2
_MAX_SHIFT_S: Final = 0.045
"""Under half of the shortest phase that decoding allows, so that the events keep their order."""
_EVENTS_AT_ONCE: Final = 512


def timers_in(weights: Mapping[str, Floats]) -> tuple[Timer, ...]:
    """The timers that a model has."""
    return TIMERS if f"timers.{len(TIMERS) - 1}.centre" in weights else TIMERS[:-1]


def retimed(
    motion: Motion, found: Mapping[Side, Sequence[Decoded]], weights: Mapping[str, Floats]
) -> dict[Side, list[Decoded]]:
    """The same events at their exact times, each with the timers' evidence added to its own."""
    events = [(side, each) for side, own in found.items() for each in own]
    result: dict[Side, list[Decoded]] = {side: [] for side in found}
    if not events:
        return result
    # Both feet are laid end to end, with more than a window between them, so that one call serves both.
    gap = np.full((round(motion.rate_hz), len(POINTS), 3), np.nan, dtype=np.float32)
    points = np.concatenate([part for side in found for part in (points_of(motion, side), gap)])
    starts = {side: row * (motion.trial.frames + len(gap)) for row, side in enumerate(found)}
    indices = np.array([starts[side] + each.index * motion.rate_hz / RATE_HZ for side, each in events])
    is_off = np.array([each.kind == FO for _, each in events])
    chunks = (slice(first, first + _EVENTS_AT_ONCE) for first in range(0, len(events), _EVENTS_AT_ONCE))
    answers = np.concatenate([_time(points, indices[at], is_off[at], motion.rate_hz, weights) for at in chunks])
    last = (motion.trial.frames - 1) * RATE_HZ / motion.rate_hz
    for (side, each), (shift_s, *clues, strangeness) in zip(events, answers.tolist()):
        substitute = bool(np.all(motion.feet[side].troubles.get("substitute_marker", False)))
        clues += [each.kind == FO, substitute, min(strangeness, 1.0), max(strangeness - 1, 0.0)]
        index = min(max(each.index + shift_s * RATE_HZ, 0.0), last)
        result[side].append(replace(each, index=index, evidence=np.concatenate([each.evidence, clues])))
    return result


def _time(points: Floats, indices: Floats, is_off: Floats, rate_hz: float, weights: Mapping[str, Floats]) -> Floats:
    """For each event its shift, the timers' expected error and disagreement, and how slow and strange its step is."""
    rows = {kind: np.flatnonzero(is_off == (kind == FO)) for kind in KINDS}
    answers, timers = np.zeros((len(indices), 5)), timers_in(weights)
    for _ in range(_PASSES):
        windows = windows_at(points, indices + answers[:, 0] * rate_hz, rate_hz)
        blocks = blocks_of(windows)
        for kind, own in rows.items():
            outputs = np.stack(
                [
                    forward(weights, number, np.concatenate([blocks[name][own] for name in timer.blocks], axis=1))
                    for number, timer in enumerate(timers)
                    if timer.kind == kind
                ]
            )
            shifts_s = answers[own, 0] + UNIT_S * outputs[..., 0]
            answers[own, 0] = np.clip(shifts_s.mean(axis=0), -_MAX_SHIFT_S, _MAX_SHIFT_S)
            answers[own, 1] = np.clip(outputs[..., 1], -4, 4).mean(axis=0)
            answers[own, 2] = np.log(0.3 + np.abs(shifts_s).mean(axis=0) / UNIT_S)
    outlines = outline_of(windows)
    answers[:, 3] = slowness_of(windows)
    for kind, own in rows.items():
        answers[own, 0] *= _TIMERS_SHARE[kind] if kind == IC or timers == TIMERS else 1.0
        if (familiar := weights.get(f"familiar.{kind}")) is not None:
            answers[own, 4] = distance_to(familiar, outlines[own]) / weights[f"familiar.{kind}.reach"]
    return answers


def forward(weights: Mapping[str, Floats], number: int, inputs: Floats) -> Floats:
    """One timer, from shape (events, channels) to shape (events, 2)."""

    def linear(name: str, values: Floats) -> Floats:
        return np.asarray(
            values @ weights[f"timers.{number}.{name}.weight"].T + weights[f"timers.{number}.{name}.bias"]
        )

    def silu(values: Floats) -> Floats:
        return np.asarray(values * (1 + np.tanh(values / 2)) / 2)

    hidden = silu(linear("first", inputs - weights[f"timers.{number}.centre"]))
    return linear("last", hidden + silu(linear("second", hidden)))


def distance_to(familiar: Floats, outlines: Floats) -> Floats:
    """How far each outline lies from the nearest familiar one: the root mean square over what was seen of it."""
    seen = ~np.isnan(outlines)
    filled = np.where(seen, outlines, 0)
    squares = (filled**2).sum(axis=1)[:, None] - 2 * filled @ familiar.T + seen @ (familiar**2).T
    return np.asarray(np.sqrt(np.maximum(squares.min(axis=1), 0) / np.maximum(seen.sum(axis=1), 1)))
