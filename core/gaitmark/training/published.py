"""The recipes of IntellEvent, DeepEvent and Kim et al.

Unlike the papers, an event that a rule finds and the reference lacks is left out of the loss, so any
folder can be used. Crops of a batch have one length, and a third of Kim's windows are not centred on
an event, so that the network can be run over whole trials.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from gaitmark.detectors.learned import recurrent
from gaitmark.detectors.learned.lab_frame import RATE_HZ
from gaitmark.errors import InputError, MissingMarkerError
from gaitmark.events import Event
from gaitmark.gait.contact_type import stance_contacts
from gaitmark.training.examples import Example
from gaitmark.training.recipe import Loss
from gaitmark.trial import Floats, Indices

# Layers and width for initial contact and for foot off: table 2 of Kim et al.
KIM_STACKS: Final = {
    "HLX+HEE": ((2, 512), (5, 256)),
    "TOE+HEE": ((5, 256), (2, 512)),
    "HLX+PMT5+HEE": ((2, 256), (2, 256)),
    "TOE+PMT5+HEE": ((5, 256), (5, 256)),
    "HLX+TOE+HEE": ((2, 512), (2, 256)),
}
_EVENT_WEIGHT: Final = 10.0
_KIM_POSITIVE_WEIGHT: Final = 4.0
_KIM_SIGMA_FRAMES: Final = 0.016 * RATE_HZ
_KIM_WINDOW, _KIM_SHIFT = 150, 30
_MARGIN_FRAMES: Final = (25, 125)
_UNSURE_FRAMES: Final = 12


@dataclass(frozen=True, eq=False)
class _Stretch:
    channels: Floats
    targets: Floats
    """Per frame and network: the class, or for Kim the Gaussian."""
    known: Floats
    frames: Indices
    """Of the labelled events."""
    groups: Sequence[str | None]


@dataclass(frozen=True)
class PublishedRecipe:
    """Stacked bidirectional LSTMs, trained by Adam at 0.001."""

    name: str
    stacks: Sequence[Sequence[int]]
    dropout: float
    markers: str = ""
    batch_size: int = 16
    steps: int = 5000

    def description(self) -> dict[str, Any]:
        """The recipe's name and settings."""
        return {
            "recipe": self.name,
            "stacks": [list(stack) for stack in self.stacks],
            "dropout": self.dropout,
            "markers": self.markers,
        }

    def build(self) -> nn.Module:
        """Untrained networks, whose outputs start at the rarity of an event."""
        networks = recurrent.build(self.description())
        for name, bias in networks.named_parameters():
            if name.endswith("head.bias"):
                bias.data[int(self.name != "kim") :] -= 2.5
        return networks

    def optimisers(self, network: nn.Module) -> list[torch.optim.Optimizer]:
        """Adam."""
        return [torch.optim.Adam(network.parameters(), 0.001)]

    def rate_factor(self, progress: float) -> float:
        """The papers keep it constant."""
        return 1.0

    def loss_on(self, examples: Sequence[Example]) -> Loss:
        """Weighted cross-entropy on crops around labelled events; for Kim, with the contact groups balanced."""
        stretches, missing = [], "no trial has a labelled event"
        for example in examples:
            try:
                stretches += self._stretches(example)
            except MissingMarkerError as error:
                missing = str(error)
        anchors = [
            (each, frame, group) for each in stretches for frame, group in zip(each.frames.tolist(), each.groups)
        ]
        if not anchors:
            raise InputError(f"The recipe {self.name} has nothing to learn from: {missing}")
        sizes = Counter(group for _, _, group in anchors)
        chances = np.array([1 / sizes[group] if self.name == "kim" else 1.0 for _, _, group in anchors])

        def loss(networks: nn.Module, rng: np.random.Generator) -> torch.Tensor:
            drawn = [anchors[at] for at in rng.choice(len(anchors), self.batch_size, p=chances / chances.sum())]
            channels, targets, known = self._crops([anchor[:2] for anchor in drawn], rng)
            losses = [
                self._entropy(net(channels), targets[..., at]) * known[..., at]
                for at, net in enumerate(networks.children())
            ]
            return torch.stack(losses).mean()

        return loss

    def _entropy(self, logits: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
        if self.name == "kim":
            weight = torch.tensor(_KIM_POSITIVE_WEIGHT)
            return functional.binary_cross_entropy_with_logits(
                logits[..., 0], targets, pos_weight=weight, reduction="none"
            )
        entropy = functional.cross_entropy(logits.transpose(1, 2), targets.long(), reduction="none")
        return entropy * torch.where(targets > 0, _EVENT_WEIGHT, 1.0)

    def _crops(self, drawn: Sequence[tuple[_Stretch, int]], rng: np.random.Generator) -> list[torch.Tensor]:
        margins = rng.integers(_MARGIN_FRAMES[0], _MARGIN_FRAMES[1] + 1, 2)
        size = _KIM_WINDOW if self.name == "kim" else int(margins.sum()) + round(RATE_HZ)
        parts: list[list[Floats]] = [[], [], []]
        for stretch, frame in drawn:
            reach = _KIM_SHIFT if self.name == "kim" and rng.random() < 2 / 3 else size // 2 - _MARGIN_FRAMES[0]
            start = int(
                np.clip(frame - size // 2 + rng.integers(-reach, reach + 1), 0, max(0, len(stretch.known) - size))
            )
            crop = slice(start, start + size)
            values = (
                recurrent.network_input(stretch.channels[crop], self.name),
                stretch.targets[crop],
                stretch.known[crop],
            )
            for part, each in zip(parts, values):
                part.append(np.pad(each, ((0, size - len(each)), (0, 0))))
        return [torch.from_numpy(np.stack(part).astype(np.float32)) for part in parts]

    def _stretches(self, example: Example) -> list[_Stretch]:
        groups = dict(zip(example.exact, stance_contacts(list(example.exact))))
        found = []
        for foot, start_s, channels in recurrent.stretches(example.motion, self.description()):
            count = len(channels)
            targets, known = np.zeros((count, len(self.stacks))), np.ones((count, len(self.stacks)))
            labelled: dict[Event, int] = {}
            for event in (event for event in example.rough if foot in (None, event.side)):
                at = (event.time_s - start_s) * RATE_HZ
                network, output = recurrent.class_of(self.name, event.side, event.kind)
                if event not in groups:
                    known[max(0, round(at) - _UNSURE_FRAMES) : max(0, round(at) + _UNSURE_FRAMES + 1), network] = 0
                elif 0 <= round(at) < count:
                    labelled[event] = round(at)
                    if self.name == "kim":
                        targets[:, network] += np.exp(
                            -0.5 * np.minimum(((np.arange(count) - at) / _KIM_SIGMA_FRAMES) ** 2, 60)
                        )
                    else:
                        targets[round(at), network] = output
            known[targets > 0.01] = 1
            found.append(
                _Stretch(channels, targets, known, np.array([*labelled.values()]), [groups[e] for e in labelled])
            )
        return found
