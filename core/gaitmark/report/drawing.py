"""Coordinates for the report's SVG figures.

They are drawn from templates and not with matplotlib, which takes longer for one trial than the
whole report may, and whose marks cannot carry a tooltip.
"""

import math
from dataclasses import dataclass

import numpy as np

from gaitmark.signals.geometry import runs
from gaitmark.trial import Floats


@dataclass(frozen=True)
class Scale:
    """Maps values to pixels."""

    low: float
    high: float
    first_px: float
    last_px: float

    def __call__(self, value: float) -> float:
        """One value's pixel, kept within the scale."""
        return round(float(self.pixels(min(max(value, self.low), self.high))), 1)  # type: ignore[arg-type]

    def pixels(self, values: Floats) -> Floats:
        """The pixels of many."""
        return self.first_px + (values - self.low) * ((self.last_px - self.first_px) / (self.high - self.low))

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """The pixel and the text of some round values."""
        rough = (self.high - self.low) / most
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        values = np.arange(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1) * step
        return [(self(value), f"{round(value, 6) + 0.0:g}".replace("-", "\u2212")) for value in values]


def path(x_px: Floats, y_px: Floats) -> str:
    """SVG path data for a line, broken at gaps."""
    pieces = []
    for start, end in runs(np.isfinite(x_px + y_px)).tolist():
        points = np.round(np.stack([x_px[start:end], y_px[start:end]], axis=1), 1)
        # Points within a level stretch add nothing but size.
        level = np.zeros(len(points), dtype=bool)
        level[1:-1] = (points[:-2, 1] == points[1:-1, 1]) & (points[2:, 1] == points[1:-1, 1])
        numbers = points[~level].ravel().tolist()
        pieces.append("M" + " ".join(["%g"] * len(numbers)) % tuple(numbers))
    return "".join(pieces)
