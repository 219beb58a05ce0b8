"""The published recurrent networks: their inputs, layers and peak picking. Running them needs torch.

Unlike the papers, the walk is first turned to run along +X and the belt's travel is added. Kim's
positions are taken from their mean over the surrounding second, so that a whole trial looks like its
training windows. A long gap splits a trial, and peaks lie at least 25 frames apart.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, Final

import numpy as np
import torch
from torch import nn

from gaitmark.detectors.learned.lab_frame import RATE_HZ, in_walking_axes, scale_channels, whole_stretches
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.events import KINDS, SIDES, Event, Kind, Side
from gaitmark.signals.filters import butterworth
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

KIM_PARTS: Final = {"TOE": "toe", "HEE": "heel", "HLX": "hallux", "PMT5": "fifth_metatarsal"}
_BOTH_FEET: Final = [(side, part) for side in SIDES for part in ("heel", "toe", "ankle")]
_PEAK_HEIGHT: Final = {"intellevent": 0.01, "deepevent": 0.01, "kim": 0.5}
_DEEPEVENT_CUTOFF_HZ: Final = 6.0
_MAX_WEIGHTS: Final = 2**28


class Stack(nn.Module):
    """Bidirectional LSTM layers under a linear one."""

    def __init__(self, inputs: int, layers: int, width: int, outputs: int, dropout: float) -> None:
        super().__init__()
        self.lstm = nn.LSTM(inputs, width, layers, batch_first=True, bidirectional=True, dropout=dropout * (layers > 1))
        self.dropout = nn.Dropout(dropout)
        self.head = nn.Linear(2 * width, outputs)

    def forward(self, channels: torch.Tensor) -> torch.Tensor:
        """Logits for each frame."""
        logits: torch.Tensor = self.head(self.dropout(self.lstm(channels)[0]))
        return logits


def build(description: Mapping[str, Any]) -> nn.ModuleList:
    """A recipe's networks: one for each kind of event, or DeepEvent's one for all."""
    recipe = description["recipe"]
    inputs = 6 * (len(description["markers"].split("+")) if recipe == "kim" else len(_BOTH_FEET))
    outputs = {"intellevent": 3, "deepevent": 5, "kim": 1}[recipe]
    if sum(24 * layers * (width**2 + 1000) for layers, width in description["stacks"]) > _MAX_WEIGHTS:
        raise ValueError("the network is too large")
    return nn.ModuleList(
        Stack(inputs, layers, width, outputs, description["dropout"]) for layers, width in description["stacks"]
    )


def stretches(motion: Motion, description: Mapping[str, Any]) -> Iterator[tuple[Side | None, float, Floats]]:
    """Each unbroken stretch's foot (None for both), start time, and positions and velocities per frame."""
    from scipy.ndimage import uniform_filter1d

    recipe = description["recipe"]
    for side in motion.feet if recipe == "kim" else [None]:
        roles = [(side, KIM_PARTS[name]) for name in description["markers"].split("+")] if side else _BOTH_FEET
        for start_s, points in whole_stretches(motion, in_walking_axes(motion, roles)):
            if recipe == "deepevent":
                points = butterworth(points.reshape(len(points), -1), RATE_HZ, _DEEPEVENT_CUTOFF_HZ).reshape(
                    points.shape
                )
            points = points * [1, -1 if side == "left" else 1, 1]
            velocity = np.gradient(points, axis=0) * RATE_HZ
            if recipe == "kim":
                points = 5 * (
                    points
                    - uniform_filter1d(points.mean(axis=1, keepdims=True), round(RATE_HZ), axis=0, mode="nearest")
                )
            else:
                points = points - points[0].mean(axis=0)
            yield side, start_s, np.concatenate([points, velocity], axis=1).reshape(len(points), -1)


def network_input(channels: Floats, recipe: str) -> Floats:
    """A stretch, or a crop of one, as its network takes it."""
    return (scale_channels(channels) if recipe == "intellevent" else channels).astype(np.float32)


def class_of(recipe: str, side: Side, kind: Kind) -> tuple[int, int]:
    """Which network, and which of its outputs, stands for an event."""
    if recipe == "deepevent":
        return 0, 1 + 2 * KINDS.index(kind) + SIDES.index(side)
    return KINDS.index(kind), 0 if recipe == "kim" else 1 + SIDES.index(side)


@lru_cache(maxsize=2)
def _networks(model: ModelFile) -> Sequence[nn.Module]:
    networks = build(model.description)
    networks.load_state_dict({name: torch.from_numpy(model.weights[name]) for name in networks.state_dict()})
    return list(networks.eval())


def detect(motion: Motion, model: ModelFile) -> list[Event]:
    """The peaks of each event's output."""
    from scipy.signal import find_peaks

    events = []
    for foot, start_s, channels in stretches(motion, model.description):
        with torch.no_grad():
            logits = [
                network(torch.from_numpy(network_input(channels, model.recipe))[None])[0]
                for network in _networks(model)
            ]
        chances = [(each.sigmoid() if model.recipe == "kim" else each.softmax(dim=1)).numpy() for each in logits]
        for side in [foot] if foot else SIDES:
            for kind in KINDS:
                network, output = class_of(model.recipe, side, kind)
                frames = find_peaks(chances[network][:, output], height=_PEAK_HEIGHT[model.recipe], distance=25)[0]
                events += [Event(side, kind, start_s + frame / RATE_HZ, "model") for frame in frames.tolist()]
    return events
