"""What the training loop asks of a recipe."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
import torch

from gaitmark.training.examples import Example

Loss = Callable[[torch.nn.Module, np.random.Generator], torch.Tensor]
"""Draws a batch and gives the network's loss on it."""


class Recipe(Protocol):
    """A network, the way it learns, and the settings that a model file needs to rebuild it."""

    @property
    def steps(self) -> int:
        """The most batches to train on."""

    def description(self) -> dict[str, Any]:
        """The recipe's name and settings."""

    def build(self) -> torch.nn.Module:
        """An untrained network."""

    def optimisers(self, network: torch.nn.Module) -> list[torch.optim.Optimizer]:
        """What updates its weights."""

    def rate_factor(self, progress: float) -> float:
        """The learning rate, in starting rates, as training goes from 0 to 1."""

    def loss_on(self, examples: Sequence[Example]) -> Loss:
        """The loss on random batches of these examples."""
