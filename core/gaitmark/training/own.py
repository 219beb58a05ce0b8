"""The recipe for gaitmark's own network: its torch twin and its loss."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final, Literal

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from gaitmark.detectors.learned.features import CHANNELS
from gaitmark.detectors.learned.network import LOG_SCALE, NEARNESS, OFFSET, OFFSET_UNIT, OUTPUTS, STANCE
from gaitmark.detectors.learned.timers import TIMERS, Timer
from gaitmark.training.crops import Batch, Cropper
from gaitmark.training.examples import Example, with_labs_balanced, with_people_balanced
from gaitmark.training.lab_clocks import MAX_LABS, PULL, LabClocks
from gaitmark.training.recipe import Loss
from gaitmark.training.timing import TimerNetwork, TimingLoss
from gaitmark.training.weak_labels import with_rule_foot_offs

_NEAR_FRAMES: Final = 3.0
_VOTING_FRAMES: Final = 4.0
_MARKER_SHIFT: Final = 1.7
_TIMER_RATE_SHARE: Final = 0.75


class Network(nn.Module):
    """The same sums as `detectors/learned/network.py`. With a `timer_width`, it also holds the timers."""

    def __init__(
        self,
        width: int,
        dilations: Sequence[int],
        dropout: float,
        timer_width: int = 0,
        timers: Sequence[Timer] = TIMERS,
    ) -> None:
        super().__init__()
        self.dilations, self.dropout = list(dilations), dropout
        self.stem = nn.Linear(CHANNELS, width)
        self.mix = nn.ModuleList(nn.Linear(3 * width, width) for _ in dilations)
        self.merge = nn.ModuleList(nn.Linear(width, width) for _ in dilations)
        self.head = nn.Linear(width, OUTPUTS)
        self.timers = nn.ModuleList(TimerNetwork(each.blocks, timer_width, dropout) for each in timers if timer_width)
        if timer_width:
            self.lab_clocks = nn.Parameter(torch.zeros(MAX_LABS))

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        """From shape (feet, frames, channels) to (feet, frames, OUTPUTS)."""
        # As an image one row high, with channels last, the convolutions need no copies.
        state = self.stem(features).transpose(1, 2).unsqueeze(2)
        feet, width = state.shape[:2]
        for mix, merge, dilation in zip(self.mix, self.merge, self.dilations):
            assert isinstance(mix, nn.Linear) and isinstance(merge, nn.Linear)
            kernel = mix.weight.view(width, 1, 3, width).permute(0, 3, 1, 2)
            hidden = functional.conv2d(state, kernel, mix.bias, padding=(0, dilation), dilation=(1, dilation)).relu_()
            if self.training and self.dropout:
                hidden = hidden * functional.dropout(hidden.new_ones(feet, width, 1, 1), self.dropout)
            state = state + functional.conv2d(hidden, merge.weight[:, :, None, None], merge.bias)
        with torch.autocast("cpu", enabled=False):
            outputs: torch.Tensor = self.head(state.relu().squeeze(2).transpose(1, 2).float())
        return outputs


@dataclass(frozen=True)
class OwnRecipe:
    """Dilated convolutions that say, in each frame, the phase, and how far off each event is; then the timers."""

    width: int = 40
    dilations: Sequence[int] = (1, 2, 4, 8, 16, 1, 2)
    dropout: float = 0.1
    batch_size: int = 32
    learning_rate: float = 0.004
    weight_decay: float = 0.1
    steps: int = 2000
    timer_width: int = 64
    """0 gives a model of format 1, which has no timers."""
    trains: Literal["both", "main", "timers"] = "both"
    unshifted_labs: Sequence[str] = ()
    """The labs whose foot offs are taken as they are; see `lab_clocks.py`."""
    timers: Sequence[Timer] = TIMERS
    heights_from_rest: bool = True
    """It needs timers, since a model without them keeps to format 1."""

    def description(self) -> dict[str, Any]:
        """The recipe's name and settings."""
        timers = {"timer_width": self.timer_width} if self.timer_width else {}
        timers |= {"heights_from_rest": True} if timers and self.heights_from_rest else {}
        return {"recipe": "gaitmark", "width": self.width, "dilations": list(self.dilations), **timers}

    def build(self) -> nn.Module:
        """An untrained network."""
        return Network(self.width, self.dilations, self.dropout, self.timer_width, self.timers)

    def optimisers(self, network: nn.Module) -> list[torch.optim.Optimizer]:
        """Muon for the inner matrices, which it fits in far fewer steps, and AdamW for the rest."""
        named = dict(network.named_parameters())
        timers = [named.pop(name) for name in list(named) if name.startswith("timers") and name.endswith("weight")]
        inner = [named.pop(name) for name in list(named) if name.endswith("weight") and "head" not in name]
        groups: list[dict[str, Any]] = [{"params": list(named.values())}]
        if timers:
            rate = _TIMER_RATE_SHARE * self.learning_rate
            groups.append({"params": timers, "lr": rate, "weight_decay": self.weight_decay, "betas": (0.9, 0.98)})
        return [
            torch.optim.Muon(inner, self.learning_rate, self.weight_decay, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(groups, self.learning_rate, weight_decay=0.0, fused=True),
        ]

    def rate_factor(self, progress: float) -> float:
        """A short warm-up, then straight down to nothing."""
        return min(0.02 + progress / 0.03, 1 - progress)

    def loss_on(self, examples: Sequence[Example]) -> Loss:
        """The main network's loss on random crops, plus the timers' on random windows."""
        if self.timer_width:
            examples = with_labs_balanced(examples)
        else:
            examples = with_rule_foot_offs(with_people_balanced(examples))
        clocks = LabClocks(examples, self.unshifted_labs)
        shift, from_rest = _MARKER_SHIFT if self.timer_width else 1.0, "heights_from_rest" in self.description()
        cropper = Cropper(examples, shift, heights_from_rest=from_rest) if self.trains != "timers" else None
        timing = TimingLoss(examples, clocks) if self.timer_width and self.trains != "main" else None

        def loss(network: nn.Module, rng: np.random.Generator) -> torch.Tensor:
            assert isinstance(network, Network)
            total = timing(network.timers, network.lab_clocks, rng) if timing else torch.zeros(())
            if cropper:
                batch = cropper.batch(rng, self.batch_size)
                with torch.autocast("cpu", enabled=has_fast_bfloat16()):
                    outputs = network(torch.from_numpy(batch.features))
                if self.timer_width:
                    shifts = clocks.shifts(network.lab_clocks, batch.labs)
                    outputs = outputs + shifts[:, None, None] / OFFSET_UNIT * (torch.arange(OUTPUTS) == OFFSET + 1)
                    total = total + PULL / 2 * (shifts**2).mean()
                total = total + _loss(outputs, batch)
            return total

        return loss


def has_fast_bfloat16() -> bool:
    """Whether this processor multiplies 16-bit floats natively, which halves the time of a training."""
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def _loss(outputs: torch.Tensor, batch: Batch) -> torch.Tensor:
    known, ahead, exact, stance = map(torch.from_numpy, (batch.known, batch.ahead, batch.exact, batch.stance))
    entropy = functional.binary_cross_entropy_with_logits
    nearness = torch.exp(-0.5 * (ahead / _NEAR_FRAMES).clamp(-9, 9) ** 2)
    # A guessed event may be some frames off, so the phase is not asked for beside it.
    phase_known = known * (1 - (nearness * (exact == 0)).amax(dim=2))
    phase = entropy(outputs[..., STANCE], stance, phase_known)
    presence = entropy(outputs[..., NEARNESS : NEARNESS + 2], nearness, known[..., None].expand_as(nearness))

    voters = exact * torch.exp(-0.5 * (ahead / _VOTING_FRAMES).clamp(-9, 9) ** 2) * (ahead.abs() < 2 * _VOTING_FRAMES)
    error = (OFFSET_UNIT * outputs[..., OFFSET : OFFSET + 2] - ahead).abs().clamp(max=20)
    log_scale = outputs[..., LOG_SCALE : LOG_SCALE + 2].clamp(-4, 4)
    doubt = error.detach() * torch.exp(-log_scale) + log_scale
    timing = (voters * (error + 0.1 * doubt)).sum() / voters.sum().clamp(min=1)
    return phase + 6 * presence + timing
