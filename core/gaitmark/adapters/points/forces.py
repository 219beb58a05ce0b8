"""Forces that come with a centre of pressure and no plate outline, put on a trial's clock and into its axes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.notices import notice
from gaitmark.signals.axes import turn_to_z_up
from gaitmark.signals.geometry import at_indices, length, quantile, seen
from gaitmark.trial import PELVIS_ROLES, Floats, Plate, PlateMark, Trial

_LOADED_N: Final = 100.0
_OF_OWN_FORCES: Final = (0.3, 0.25)
_OF_A_GUESS: Final = (0.95, 0.13)
"""What share of the loaded time the centre of pressure must lie within how many metres of a foot marker."""
_METRES_PER_UNIT: Final = (1.0, 0.001, 0.01, 0.0254)


@dataclass(frozen=True, eq=False)
class Forces:
    """One plate's samples, or one foot's, in the axes in which the markers were recorded."""

    number: int
    rate_hz: float
    start_s: float
    """The time of the first sample, counted from the trial's first frame."""
    force_n: Floats
    centre: Floats
    """The centre of pressure, in any unit of length."""
    mark: PlateMark | None = None


def with_forces(trial: Trial, forces: Sequence[Forces], source: str, *, is_guess: bool = False) -> Trial:
    """A trial that is in metres with Z up already, with the forces that fit it. Warnings call them `source`.

    Forces that are only guessed to be this trial's must fit throughout, since the lab's other walks fit roughly.
    """
    plates, faults = [], {}
    for each in forces:
        samples = round(trial.frames * each.rate_hz / trial.rate_hz) if 0 < each.rate_hz < np.inf else 0
        if each.rate_hz < limits.MIN_RATE_HZ or not 0 < 6 * samples * len(forces) <= limits.MAX_TEXT_CELLS:
            faults[f"rate {each.rate_hz:g}"] = f"their rate of {each.rate_hz:g} Hz cannot be right"
            continue
        places = np.arange(samples) - each.start_s * each.rate_hz
        # Times in a text file are rounded, and a force that is interpolated for that would lose its sharp onset.
        if abs(places[0] - np.rint(places[0])) < 0.05:
            places = np.rint(places)
        force, centre = (turn_to_z_up(at_indices(v, places), trial.vertical_axis) for v in (each.force_n, each.centre))
        if not seen(force).any():
            faults["times"] = "their times lie outside the trial's"
        elif quantile(length(force[:, :2]), 0.99) > max(_LOADED_N, quantile(np.abs(force[:, 2]), 0.99)):
            faults["axis"] = "their vertical axis is not the markers'. Export both in the same axes"
        else:
            plates.append(Plate(each.number, each.rate_hz, force, np.full((4, 3), np.nan), each.mark, centre))
    share, limit_m = _OF_A_GUESS if is_guess else _OF_OWN_FORCES
    misses = {scale: quantile(_misses_m(trial, plates, scale), share) for scale in _METRES_PER_UNIT}
    scale = min(misses, key=lambda each: misses[each])
    if plates and (not misses[scale] <= limit_m if is_guess else misses[scale] > limit_m and trial.alone):
        faults["place"] = (
            "their centre of pressure does not lie under the feet. "
            "Check that they belong to this trial, and have the markers' clock and axes"
        )
        plates = []
    unused = [notice("forces_unused", [fault], file=source, reason=reason) for fault, reason in faults.items()]
    return replace(
        trial,
        plates=tuple(replace(p, centre_of_pressure_m=np.asarray(p.centre_of_pressure_m) * scale) for p in plates),
        warnings=(*trial.warnings, *unused),
    )


def _misses_m(trial: Trial, plates: Sequence[Plate], scale: float) -> Floats:
    """How far the load is from the nearest foot marker in each loaded frame, if its unit is `scale` metres."""
    feet = [track for role, track in trial.markers.items() if role not in PELVIS_ROLES]
    frames = np.arange(0, trial.frames, max(1, trial.frames // 2000))
    misses = [np.empty(0)]
    for plate in plates:
        samples = np.minimum(frames * plate.rate_hz / trial.rate_hz, len(plate.force_n) - 1).astype(int)
        vertical = np.abs(plate.force_n[samples, 2])
        loaded = vertical > max(_LOADED_N, 0.5 * quantile(vertical, 0.99))
        centre = np.asarray(plate.centre_of_pressure_m)[samples[loaded], :2] * scale
        misses.append(np.fmin.reduce([length(track[frames[loaded], :2] - centre) for track in feet]))
    return np.concatenate(misses)
