"""The rough spells in which a foot travels. Detectors look for their events at the two ends of each."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, Kind
from gaitmark.signals.geometry import mask_of, quantile, runs, seen
from gaitmark.trial import Floats, Indices

# Lengths and speeds are those of an adult.
STILL_M_S: Final = 0.1
LOADED_TRAVEL_M: Final[dict[Kind, float]] = {IC: 0.1, FO: 0.15}
"""How far a foot may travel under load, after it lands and before it lifts: twice what clean contacts mostly show."""
_STILL_SHARE: Final = 0.09
_MIN_STANCE_S: Final = 0.1
_RUNNING_STILL_M_S: Final = 0.45
_MIN_PATH_M: Final = 0.05
_MIN_CUT_PATH_M: Final = 0.008
_REACH_S: Final = 0.35


@dataclass(frozen=True)
class Swing:
    """Array indices: foot off lies between `opens` and `middle`, initial contact from there to `closes`."""

    opens: int
    start: int
    middle: int
    end: int
    closes: int
    cut_start: bool
    cut_end: bool
    path_m: float

    @property
    def is_whole(self) -> bool:
        """Whether the foot is seen to rest before it and after it."""
        return not (self.cut_start or self.cut_end)


def find_swings(speed_m_s: Floats, rate_hz: float, size: float = 1.0) -> tuple[Swing, ...]:
    """Find swings from the speed of the slower of heel and toe, so that pivoting on either is no swing."""
    speed = speed_m_s / size
    still = max(STILL_M_S, _STILL_SHARE * quantile(speed, 0.95))
    return tuple(swing for track in runs(seen(speed)) for swing in _in_track(speed, track, still, rate_hz, size))


def _in_track(speed: Floats, track: Indices, still_m_s: float, rate_hz: float, size: float) -> list[Swing]:
    first, stop = track.tolist()
    moving = speed[first:stop] > still_m_s
    rests = runs(~moving)
    # A runner's foot rests for only a few frames, between swings that no hesitation could reach.
    shortest_s = _MIN_STANCE_S if still_m_s < _RUNNING_STILL_M_S else 0.0
    brief = (rests[:, 1] - rests[:, 0] < shortest_s * rate_hz) & (rests[:, 0] > 0) & (rests[:, 1] < len(moving))
    spans = []
    for start, end in (runs(moving | mask_of(rests[brief], len(moving))) + first).tolist():
        path = np.cumsum(speed[start:end]) / rate_hz
        cut = start == first or end == stop
        if path[-1] >= (_MIN_CUT_PATH_M if cut else _MIN_PATH_M) and speed[start:end].max() >= 2 * STILL_M_S:
            middle = np.argmax(speed[start:end]) if cut else np.searchsorted(path, path[-1] / 2)
            spans.append((start, start + int(middle), end - 1, size * float(path[-1])))
    reach = round(_REACH_S * rate_hz)
    between = [first, *((before[2] + after[0]) // 2 for before, after in zip(spans, spans[1:])), stop - 1]
    return [
        Swing(max(low, start - reach), start, peak, end, min(high, end + reach), start == first, end == stop - 1, path)
        for (start, peak, end, path), low, high in zip(spans, between, between[1:])
    ]
