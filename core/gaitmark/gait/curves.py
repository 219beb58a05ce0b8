"""Joint angles, moments and powers over the gait cycle, as sums that add up over trials."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Contact, Side
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.strides import Stride
from gaitmark.trial import Floats, Trial

Sums = Mapping[str, Sequence[Sequence[float]]]
"""By 'side signal plane': the count, sum and sum of squares at each instant."""

POINTS: Final = 51
_SAME_CONTACT_S: Final = 0.06
# Outside this, the model did not use the plate, or did not divide by body mass.
_PEAK_ANKLE_MOMENT_NM_KG: Final = (0.1, 6.0)


@dataclass(frozen=True)
class Curve:
    """One plane of one of a recording's signals."""

    name: str
    signal: str
    plane: int
    title: str
    scale: tuple[float, float]
    """The range over which it is drawn."""
    unit: str = "deg"

    def key(self, side: Side) -> str:
        """Its key among the sums."""
        return f"{side} {self.signal} {self.plane}"


CURVES: Final = (
    Curve("pelvic_tilt", "pelvis", 0, "Pelvic tilt", (-10, 40)),
    Curve("pelvic_obliquity", "pelvis", 1, "Pelvic obliquity", (-20, 20)),
    Curve("pelvic_rotation", "pelvis", 2, "Pelvic rotation", (-30, 30)),
    Curve("hip_flexion", "hip", 0, "Hip flexion", (-25, 70)),
    Curve("hip_adduction", "hip", 1, "Hip adduction", (-25, 25)),
    Curve("hip_rotation", "hip", 2, "Hip rotation", (-45, 45)),
    Curve("knee_flexion", "knee", 0, "Knee flexion", (-15, 85)),
    Curve("knee_varus", "knee", 1, "Knee varus", (-30, 30)),
    Curve("knee_rotation", "knee", 2, "Knee rotation", (-45, 45)),
    Curve("ankle_dorsiflexion", "ankle", 0, "Ankle dorsiflexion", (-45, 35)),
    Curve("ankle_frontal", "ankle", 1, "Ankle, frontal", (-30, 30)),
    Curve("ankle_rotation", "ankle", 2, "Ankle rotation", (-45, 45)),
    Curve("foot_progression", "footprogress", 2, "Foot progression, in-toeing +", (-45, 45)),
    Curve("hip_moment", "hip_moment", 0, "Hip extensor moment", (-2, 2), "Nm/kg"),
    Curve("knee_moment", "knee_moment", 0, "Knee extensor moment", (-1, 1.5), "Nm/kg"),
    Curve("ankle_moment", "ankle_moment", 0, "Plantarflexor moment", (-0.5, 2), "Nm/kg"),
    Curve("hip_power", "hip_power", 0, "Hip power", (-3, 3), "W/kg"),
    Curve("knee_power", "knee_power", 0, "Knee power", (-4, 3), "W/kg"),
    Curve("ankle_power", "ankle_power", 0, "Ankle power", (-2, 6), "W/kg"),
)
_SHOWN: Final = {(curve.signal, curve.plane) for curve in CURVES}


def curve_sums(trial: Trial, strides: Sequence[Stride], contacts: Sequence[Contact]) -> dict[str, list[list[float]]]:
    """The sums over a trial's counted, straight strides. Moments and powers need a clean plate hit as well."""
    sums = {}
    for side, signal, cycles in _cycles(trial, [s for s in strides if s.counted and s.context == "straight"], contacts):
        whole = cycles[np.isfinite(cycles).all(axis=(1, 2))]
        for plane in range(whole.shape[2] if len(whole) else 0):
            # A model that does not work out a plane leaves zeros in it.
            if (signal, plane) in _SHOWN and whole[:, :, plane].any():
                powers = [(whole[:, :, plane] ** power).sum(axis=0) for power in range(3)]
                sums[f"{side} {signal} {plane}"] = np.round(powers, 6).tolist()
    return sums


def _cycles(trial: Trial, strides: Sequence[Stride], contacts: Sequence[Contact]) -> Iterator[tuple[Side, str, Floats]]:
    """Each signal in the shape (strides, instants, planes)."""
    for (side, joint), track in trial.angles_deg.items():
        yield side, joint, time_normalise(track, trial, [s for s in strides if s.side == side], points=POINTS)
    kinetics = {(side, f"{joint}_moment"): track for (side, joint), track in trial.moments_nm_kg.items()}
    kinetics |= {(side, f"{joint}_power"): track[:, None] for (side, joint), track in trial.powers_w_kg.items()}
    hits = {side: _on_plates(trial, side, strides, contacts) for side in {side for side, _ in kinetics}}
    for (side, signal), track in kinetics.items():
        yield side, signal, time_normalise(track, trial, hits[side], points=POINTS)


def _on_plates(trial: Trial, side: Side, strides: Sequence[Stride], contacts: Sequence[Contact]) -> list[Stride]:
    starts = np.array([c.start_s for c in contacts if (c.side, c.verdict, len(c.events())) == (side, "clean", 2)])
    own = [s for s in strides if s.side == side and (np.abs(starts - s.start_s) < _SAME_CONTACT_S).any()]
    if (ankle := trial.moments_nm_kg.get((side, "ankle"))) is None:
        return own
    peaks = np.abs(np.nan_to_num(time_normalise(ankle, trial, own, points=POINTS))).max(axis=(1, 2))
    return [s for s, peak in zip(own, peaks) if _PEAK_ANKLE_MOMENT_NM_KG[0] < peak < _PEAK_ANKLE_MOMENT_NM_KG[1]]


class CurveTotals:
    """The curves of several trials together."""

    def __init__(self, trials: Iterable[Sums] = ()) -> None:
        self._totals: dict[str, Floats] = {}
        for sums in trials:
            self.add(sums)

    def add(self, sums: Sums) -> None:
        """Take one more trial."""
        for key, own in sums.items():
            self._totals[key] = self._totals.get(key, 0) + np.array(own)

    def spread(self, curve: Curve, side: Side) -> tuple[int, Floats, Floats] | None:
        """The number of strides, their mean and their SD, which is NaN for a single stride."""
        if (totals := self._totals.get(curve.key(side))) is None:
            return None
        count = round(totals[0, 0])
        mean = totals[1] / count
        return count, mean, np.sqrt(np.maximum(totals[2] - count * mean**2, 0) / (count - 1 or np.nan))
