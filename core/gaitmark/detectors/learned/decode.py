"""From the network's outputs to one valid sequence of events for a foot."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.detectors.learned.features import RATE_HZ
from gaitmark.detectors.learned.network import LOG_SCALE, NEARNESS, OFFSET, OFFSET_UNIT, STANCE
from gaitmark.events import KINDS, Kind
from gaitmark.signals.geometry import runs
from gaitmark.trial import Floats, Indices, Mask

EVIDENCE: Final = 3
_MIN_NEARNESS: Final = -3.5
_VOTERS: Final = np.arange(-4, 5)
_MIN_PHASE_FRAMES: Final = 0.1 * RATE_HZ
_STANCE_WEIGHT: Final = 0.25
_EVENT_BONUS: Final = 0.8
_LOOK_BACK: Final = 24


@dataclass(frozen=True, eq=False)
class Decoded:
    """An event on the network's clock."""

    kind: Kind
    index: float
    evidence: Floats
    """What its confidence is judged from: expected error, disagreement between frames, and presence."""


def decode(outputs: Floats, tracked: Mask) -> list[Decoded]:
    """In each unbroken track, the likeliest sequence in which contacts and foot offs alternate."""
    events = []
    for start, end in runs(tracked).tolist():
        track = outputs[start:end].astype(np.float64)
        frames, kinds = _candidates(track)
        chosen = _best_path(track, frames, kinds)
        indices, evidence = _vote(track, frames[chosen], kinds[chosen])
        events += [
            Decoded(KINDS[kind], start + index, clues)
            for kind, index, clues in zip(kinds[chosen].tolist(), indices.tolist(), evidence)
            if 0 <= index <= len(track) - 1
        ]
    return events


def _candidates(track: Floats) -> tuple[Indices, Indices]:
    """Every peak of nearness, however faint, by frame."""
    nearness = np.full((len(track) + 2, 2), -np.inf)
    nearness[1:-1] = track[:, NEARNESS : NEARNESS + 2]
    inner = nearness[1:-1]
    frames, kinds = np.nonzero((inner > nearness[:-2]) & (inner >= nearness[2:]) & (inner > _MIN_NEARNESS))
    return frames, kinds


def _best_path(track: Floats, frames: Indices, kinds: Indices) -> list[int]:
    """Dynamic programming over candidates: each scores by its peak, and each stance by the frames within it."""
    stance = np.concatenate([[0.0], np.cumsum(_STANCE_WEIGHT * np.clip(track[:, STANCE], -4, 4))])
    # A contact opens a stance and a foot off closes one, so their scores add up to the sum between them.
    gains = (track[frames, NEARNESS + kinds] + _EVENT_BONUS + np.where(kinds, 1, -1) * stance[frames]).tolist()
    at, kind_of = frames.tolist(), kinds.tolist()
    best: list[float] = []
    parent: list[int] = []
    # The best path so far that ends in each kind, among those too far back to be looked at one by one.
    settled = [(0.0, -1), (0.0, -1)]
    for now, kind in enumerate(kind_of):
        if (old := now - _LOOK_BACK - 1) >= 0:
            settled[kind_of[old]] = max(settled[kind_of[old]], (best[old], old))
        recent = range(max(0, now - _LOOK_BACK), now)
        allowed = [(best[i], i) for i in recent if kind_of[i] != kind and at[now] - at[i] >= _MIN_PHASE_FRAMES]
        score, before = max([settled[1 - kind], *allowed])
        best.append(score + gains[now])
        parent.append(before)
    endings = [(score + (0.0 if kind else stance[-1]), now) for now, (score, kind) in enumerate(zip(best, kind_of))]
    _, last = max([(max(0.0, stance[-1]), -1), *endings])
    path = []
    while last >= 0:
        path.append(last)
        last = parent[last]
    return path[::-1]


def _vote(track: Floats, frames: Indices, kinds: Indices) -> tuple[Floats, Floats]:
    """The frames around a peak each say where the event is; the near and the sure count most."""
    wanted = frames[:, None] + _VOTERS
    voters, column = np.clip(wanted, 0, len(track) - 1), kinds[:, None]
    nearness = 1 / (1 + np.exp(-np.clip(track[voters, NEARNESS + column], -30, 30)))
    log_scale = np.clip(track[voters, LOG_SCALE + column], -4, 4)
    weights = nearness * np.exp(-2 * log_scale) * (voters == wanted)
    weights /= weights.sum(axis=1, keepdims=True)
    votes = voters + OFFSET_UNIT * track[voters, OFFSET + column]
    indices = (weights * votes).sum(axis=1)
    spread = (weights * np.abs(votes - indices[:, None])).sum(axis=1)
    presence = np.log(nearness[:, len(_VOTERS) // 2])
    return indices, np.stack([(weights * log_scale).sum(axis=1), np.log(spread + 0.05), presence], axis=1)


def confidence(evidence: Floats, calibration: Floats) -> Floats:
    """The chance of being within 20 ms, by a logistic curve fitted to people that the network did not see."""
    return np.asarray(1 / (1 + np.exp(-np.clip(calibration[0] + evidence @ calibration[1:], -30, 30))))
