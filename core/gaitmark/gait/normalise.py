"""Any signal over the gait cycle."""

from collections.abc import Iterable

import numpy as np

from gaitmark.gait.strides import Stride
from gaitmark.signals.geometry import at_indices
from gaitmark.trial import Floats, Trial


def time_normalise(signal: Floats, trial: Trial, strides: Iterable[Stride], *, points: int = 101) -> Floats:
    """A signal with a row per frame, at `points` even instants of each stride: shape (strides, points, ...)."""
    signal = np.asarray(signal, dtype=float)
    if len(signal) != trial.frames:
        raise ValueError(f"The signal has {len(signal)} rows and the trial {trial.frames} frames; give one per frame.")
    spans = np.array([(stride.start_s, stride.end_s) for stride in strides]).reshape(-1, 2)
    return at_indices(signal, trial.index_at(np.linspace(spans[:, 0], spans[:, 1], points, axis=1)))
