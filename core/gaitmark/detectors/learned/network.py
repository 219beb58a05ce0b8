"""gaitmark's network in NumPy: residual blocks of dilated convolutions. `training/own.py` holds its torch twin."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.trial import Floats

# The outputs of each frame. The last three are pairs: initial contact, then foot off.
STANCE: Final = 0
NEARNESS: Final = 1
"""The logit that an event is near."""
OFFSET: Final = 3
"""How many frames ahead it is."""
LOG_SCALE: Final = 5
"""The logarithm of that offset's expected error."""
OUTPUTS: Final = 7
OFFSET_UNIT: Final = 3.0
MARGIN: Final = 8
"""Empty frames put before and after a trial, so that its ends look like a gap."""


def forward(weights: Mapping[str, Floats], dilations: Sequence[int], features: Floats) -> Floats:
    """From features, shape (feet, frames, channels), to shape (feet, frames, OUTPUTS)."""
    feet, frames, _ = features.shape

    def linear(name: str, values: Floats) -> Floats:
        result = values @ weights[f"{name}.weight"].T
        result += weights[f"{name}.bias"]
        return result

    state = linear("stem", features.reshape(feet * frames, -1))
    width = state.shape[1]
    taps = np.empty((feet, frames, 3, width), dtype=np.float32)
    zeros = np.zeros_like(state)  # NumPy compares with an array several times as fast as with a number.
    for block, dilation in enumerate(dilations):
        now = state.reshape(feet, frames, width)
        taps[:, :dilation, 0] = taps[:, -dilation:, 2] = 0
        taps[:, dilation:, 0], taps[:, :, 1], taps[:, :-dilation, 2] = (
            now[:, :-dilation],
            now,
            now[:, dilation:],
        )
        hidden = linear(f"mix.{block}", taps.reshape(feet * frames, -1))
        state += linear(f"merge.{block}", np.maximum(hidden, zeros, out=hidden))
    return linear("head", np.maximum(state, zeros)).reshape(feet, frames, OUTPUTS)
