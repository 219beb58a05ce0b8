"""The timers' torch twins, their loss, and the movements that a model knows."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from gaitmark.detectors.learned.features import POINTS
from gaitmark.detectors.learned.timers import TIMERS, UNIT_S, distance_to
from gaitmark.detectors.learned.windows import INSTANTS_S, blocks_of, outline_of
from gaitmark.events import FO
from gaitmark.training.examples import Example
from gaitmark.training.lab_clocks import PULL, LabClocks
from gaitmark.training.window_drawer import WindowDrawer
from gaitmark.trial import Floats

_WINDOWS_PER_STEP: Final = 112
_FAMILIAR_OUTLINES: Final = 96
_FAMILIAR_SHARE: Final = 0.99


class TimerNetwork(nn.Module):
    """The same sums as `forward` in `detectors/learned/timers.py`."""

    centre: torch.Tensor

    def __init__(self, blocks: Sequence[str], width: int, dropout: float) -> None:
        super().__init__()
        sizes = blocks_of(np.zeros((2, len(POINTS), len(INSTANTS_S), 1), dtype=np.float32))
        channels = sum(sizes[name].shape[1] for name in blocks)
        self.dropout = dropout
        self.register_buffer("centre", torch.zeros(channels))
        self.first, self.second, self.last = nn.Linear(channels, width), nn.Linear(width, width), nn.Linear(width, 2)
        with torch.no_grad():
            self.last.weight *= 0.2
            self.last.bias.zero_()

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        """From shape (events, channels) to (events, 2)."""
        if self.training and not self.centre.any():
            self.centre += inputs.mean(dim=0)  # A new timer learns faster from inputs around zero.
        hidden = functional.silu(self.first(inputs - self.centre))
        hidden = hidden + functional.silu(self.second(functional.dropout(hidden, self.dropout, self.training)))
        # The expected error is only read from the hidden layer, so that it cannot bend the timing.
        return torch.stack([self.last(hidden)[:, 0], self.last(hidden.detach())[:, 1]], dim=1)


class TimingLoss:
    """The timers' error on random windows."""

    def __init__(self, examples: Sequence[Example], lab_clocks: LabClocks) -> None:
        self._drawer, self._lab_clocks = WindowDrawer(examples), lab_clocks

    def __call__(self, timers: nn.ModuleList, clocks: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
        """The loss on one batch of each kind of event."""
        total = 0 * clocks.sum()
        for kind in self._drawer.kinds:
            drawn = self._drawer.draw(kind, rng, _WINDOWS_PER_STEP)
            blocks, ahead = blocks_of(drawn.windows), torch.from_numpy(drawn.ahead_s / UNIT_S)
            shift = self._lab_clocks.shifts(clocks, drawn.labs) * (kind == FO)
            for timer, network in zip(TIMERS, timers):
                if timer.kind == kind:
                    inputs = np.concatenate([blocks[name] for name in timer.blocks], axis=1)
                    said, log_scale = network(torch.from_numpy(inputs)).unbind(dim=1)
                    error = functional.smooth_l1_loss(said + shift, ahead, beta=0.1, reduction="none")
                    log_scale = log_scale.clamp(-4, 4)
                    doubt = error.detach() * torch.exp(-log_scale) + log_scale
                    total = total + (error + 0.1 * doubt + PULL * shift**2).mean()
        return total


def familiar_movements(examples: Sequence[Example], earlier: Mapping[str, Floats]) -> dict[str, Floats]:
    """For each kind of event, typical outlines of the foot's movement, and the distance within which most steps lie.

    A fine-tuned model keeps its earlier outlines and distance, and adds a few outlines of the new examples.
    """
    from scipy.cluster.vq import kmeans

    drawer, rng, found = WindowDrawer(examples), np.random.default_rng(0), {}
    for kind in drawer.kinds:
        name = f"familiar.{kind}"
        outlines = outline_of(drawer.draw(kind, rng, 3000, altered=False).windows)
        whole = outlines[~np.isnan(outlines).any(axis=1)]
        count = _FAMILIAR_OUTLINES // (8 if name in earlier else 1)
        if len(whole) < count:
            continue
        typical = kmeans(whole, whole[:count], thresh=1e-3)[0]
        if name in earlier:
            found[name] = np.concatenate([earlier[name], typical])
        else:
            altered = outline_of(drawer.draw(kind, rng, 3000).windows)
            reach = np.quantile(distance_to(typical, altered), [_FAMILIAR_SHARE])
            found |= {name: typical, f"{name}.reach": reach.astype(np.float32)}
    return found
