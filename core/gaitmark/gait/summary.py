"""Count, mean, spread and symmetry of the parameters over strides."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from gaitmark import quality
from gaitmark.events import CONTEXTS, SIDES, Context, Side
from gaitmark.gait.strides import PARAMETERS, SIGNED, Stride


@dataclass
class Spread:
    """A running count, mean and standard deviation, so that no value need be kept."""

    count: int = 0
    _mean: float = 0.0
    _squares: float = 0.0
    is_signed: bool = False
    """Whether its values can be negative, as an angle's, or have been, as the width's in a cross-over."""

    def add(self, value: float) -> None:
        """Take one more value."""
        self.count += 1
        self.is_signed = self.is_signed or value < 0
        step = value - self._mean
        self._mean += step / self.count
        self._squares += step * (value - self._mean)

    @property
    def mean(self) -> float | None:
        """The mean, if there is a value."""
        return self._mean if self.count else None

    @property
    def sd(self) -> float | None:
        """The sample standard deviation, if there are two."""
        return math.sqrt(self._squares / (self.count - 1)) if self.count > 1 else None

    @property
    def cv_pct(self) -> float | None:
        """The coefficient of variation. A signed quantity has none."""
        return 100 * self.sd / self._mean if self.sd is not None and self._mean and not self.is_signed else None


@dataclass
class SideSummary:
    """The strides of one side in one context."""

    count: int = 0
    flagged: int = 0
    """How many of those counted carry a flag."""
    left_out: int = 0
    parameters: dict[str, Spread] = field(
        default_factory=lambda: {name: Spread(is_signed=name in SIGNED) for name in PARAMETERS}
    )


@dataclass
class Summary:
    """Strides summarised by context and side."""

    groups: dict[tuple[Context, Side], SideSummary] = field(default_factory=dict)
    pauses_s: list[float] = field(default_factory=list)
    """The length of each pause. Doubtful events around a pause do not make it any less real."""

    def add(self, strides: Iterable[Stride]) -> "Summary":
        """Take more strides."""
        for stride in strides:
            if (stride.context, stride.side) not in self.groups:
                self.groups[stride.context, stride.side] = SideSummary()
            group = self.groups[stride.context, stride.side]
            self.pauses_s += stride.pauses_s if quality.UNWANTED_FLAGS.isdisjoint(stride.flags) else ()
            if not stride.counted:
                group.left_out += 1
                continue
            group.count += 1
            group.flagged += bool(stride.flags)
            for name, spread in group.parameters.items():
                if (value := getattr(stride, name)) is not None:
                    spread.add(value)
        return self

    @property
    def contexts(self) -> list[Context]:
        """The contexts that have strides."""
        return [context for context in CONTEXTS if any((context, side) in self.groups for side in SIDES)]

    def spread(self, name: str, side: Side, context: Context = "straight") -> Spread:
        """One parameter of one side."""
        group = self.groups.get((context, side))
        return group.parameters[name] if group else Spread()

    def symmetry_pct(self, name: str, context: Context = "straight") -> float | None:
        """The symmetry index: left less right, as a percentage of their mean. A signed quantity has none."""
        left, right = (self.spread(name, side, context) for side in SIDES)
        if left.mean is None or right.mean is None or left.is_signed or right.is_signed:
            return None
        return 200 * (left.mean - right.mean) / (left.mean + right.mean) if left.mean or right.mean else None


def summarise(strides: Iterable[Stride]) -> Summary:
    """The summary of some strides."""
    return Summary().add(strides)
