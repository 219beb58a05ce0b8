"""Turning the network's own estimate of its error into a chance that holds for new people."""

from collections.abc import Iterable
from typing import Final

import numpy as np

from gaitmark.detectors.learned import timers
from gaitmark.detectors.learned.decode import EVIDENCE, confidence
from gaitmark.detectors.learned.features import RATE_HZ
from gaitmark.detectors.learned.model import decode_feet
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.events import SAME_EVENT_S, select
from gaitmark.training.examples import Example
from gaitmark.trial import Floats

WITHIN_S: Final = 0.02
FIRST_GUESS: Final = np.array([1.8, -2.2, 0.0, 1.5], dtype=np.float32)
"""About what the network's Laplace errors imply. A fit to few events stays near it."""
_FIRST_GUESS_WITH_TIMERS: Final = np.array(
    [2.0, -1.0, 0.0, 1.5, -1.2, -0.3, -1.0, 0.0, -0.7, 0.0, -8.0], dtype=np.float32
)
_PULL: Final = 2.0


def first_guess(model: ModelFile) -> Floats:
    """The curve for a model whose confidence has not been fitted."""
    return _FIRST_GUESS_WITH_TIMERS if model.has_timers else FIRST_GUESS


def outcomes(model: ModelFile, examples: Iterable[Example]) -> Floats:
    """A row for each labelled event that the model finds: its evidence, then 1 if it is within 20 ms."""
    rows = []
    for example in (each for each in examples if all(foot.has_heel for foot in each.motion.feet.values())):
        for side, decoded in decode_feet(example.motion, model).items():
            for truth in select(example.exact, side):
                at = (truth.time_s - example.motion.trial.start_s) * RATE_HZ
                near = [(abs(each.index - at) / RATE_HZ, *each.evidence) for each in decoded if each.kind == truth.kind]
                if near and (best := min(near))[0] <= SAME_EVENT_S:
                    rows.append([*best[1:], best[0] <= WITHIN_S])
    return np.array(rows, dtype=float).reshape(-1, (timers.EVIDENCE if model.has_timers else EVIDENCE) + 1)


def fit_calibration(rows: Floats, weights: Floats | None = None, start: Floats = FIRST_GUESS) -> Floats:
    """The logistic curve for some outcomes, drawn towards `start`.

    The last clue of a model with timers is how far a movement lies beyond all familiar ones. Labelled steps
    hardly ever do, so they cannot tell what that is worth, and its slope stays as it is in `start`.
    """
    from scipy.optimize import minimize

    evidence, within = rows[:, :-1], rows[:, -1]
    counts = np.ones(len(rows)) if weights is None else weights

    def cost(curve: Floats) -> float:
        chance = confidence(evidence, curve)
        return float(
            -counts @ np.log(np.where(within > 0, chance, 1 - chance) + 1e-9) + _PULL * np.sum((curve - start) ** 2)
        )

    bounds = [(value, value) if at == timers.EVIDENCE else (None, None) for at, value in enumerate(start.tolist())]
    return np.asarray(minimize(cost, start.astype(float), bounds=bounds).x, dtype=np.float32)
