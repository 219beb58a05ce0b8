"""Pattern matching from plate hits, as in Nexus's Autocorrelate Events and Visual3D's pattern recognition."""

from collections.abc import Sequence
from typing import Annotated, Final, Literal

import numpy as np
from pydantic import Field

from gaitmark.detectors.kinematics import Cutoff, Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, landing_peak, lifting_peak
from gaitmark.errors import InputError
from gaitmark.events import FO, IC, KINDS, Event, Kind, Side, other, select
from gaitmark.profile import Number
from gaitmark.signals.geometry import at_indices, mean_of_seen, median
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

_MIN_OVERLAP: Final = 0.7
_MIN_CORRELATION: Final = 0.6


class AutocorrelationSettings(RuleSettings):
    """The signal that is matched, and how far to either side of the event."""

    cutoff_hz: Cutoff = 12.0
    signal: Literal["height", "speed"] = "height"
    half_window_s: Annotated[Number, Field(ge=0.03, le=0.5)] = 0.15


def detect(motion: Motion, settings: AutocorrelationSettings, examples: Sequence[Event]) -> list[Event]:
    """Find each event where a marker's height looks most like it does around this trial's plate events.

    Nexus needs an example for each side. Here a foot with no plate hit uses the other foot's pattern, and its events
    are flagged. Each half of a swing has one best match, which is placed between frames.
    """
    if not examples:
        raise InputError(
            f"{motion.trial.name}: autocorrelation needs a clean plate contact to learn from, and there is none. "
            "Choose another method."
        )
    feet = {foot.foot.side: foot for foot in Kinematics.of_feet(motion, settings.cutoff_hz)}
    reach = round(settings.half_window_s * motion.rate_hz)
    events = []
    for kind in KINDS:
        signals = {side: _signal(foot, kind, settings) for side, foot in feet.items()}
        patterns = {side: _pattern(motion, signals[side], select(examples, side, kind), reach) for side in feet}
        for side, foot in feet.items():
            source: Side = side if patterns[side] is not None else other(side)
            if (pattern := patterns.get(source)) is None:
                continue
            match = _correlation(signals[side], pattern)
            found = events_of(
                foot,
                contact=landing_peak(match) if kind == IC else None,
                lift=lifting_peak(match) if kind == FO else None,
            )
            good = match[motion.trial.nearest_index([event.time_s for event in found])] > _MIN_CORRELATION
            borrowed = () if source == side else ("other_foot_pattern",)
            events += [event.flagged(*borrowed) for event, keep in zip(found, good) if keep]
    return events


def _signal(foot: Kinematics, kind: Kind, settings: AutocorrelationSettings) -> Floats:
    part = settings.ic_marker if kind == IC else settings.fo_marker
    return foot.position(part)[:, 2] if settings.signal == "height" else foot.speed(part)


def _pattern(motion: Motion, signal: Floats, examples: Sequence[Event], reach: int) -> Floats | None:
    centres = motion.trial.index_at([event.time_s for event in examples])
    windows = at_indices(signal, centres[:, None] + np.arange(-reach, reach + 1))
    whole = ~np.isnan(windows).any(axis=1)
    usable = windows[whole] if whole.any() else windows[(~np.isnan(windows)).mean(axis=1) > _MIN_OVERLAP][:1]
    return mean_of_seen(list(usable)) if len(usable) else None


def _correlation(signal: Floats, pattern: Floats) -> Floats:
    """Pearson's r of the pattern with the window around each frame, over the samples that both have."""

    def sums(first: Floats, second: Floats) -> Floats:
        return np.asarray(np.correlate(np.pad(first, len(second) // 2), second, "valid"))

    has_x, has_y = (~np.isnan(signal)).astype(float), (~np.isnan(pattern)).astype(float)
    x, y = np.nan_to_num(signal - median(signal)), np.nan_to_num(pattern - median(pattern))
    count = np.maximum(sums(has_x, has_y), 1)
    sum_x, sum_y = sums(x, has_y), sums(has_x, y)
    spread = (sums(x * x, has_y) - sum_x**2 / count) * (sums(has_x, y * y) - sum_y**2 / count)
    r = (sums(x, y) - sum_x * sum_y / count) / np.sqrt(np.maximum(spread, 1e-18))
    return np.where(count >= _MIN_OVERLAP * len(pattern), r, np.nan)
