"""Forces whose recording gives two different rates for them. The feet show which one is true."""

from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.notices import notice
from gaitmark.plates.load import LoadPeriod, find_load_periods, load_of
from gaitmark.profile import PlateSettings
from gaitmark.signals.motion import Motion
from gaitmark.trial import Plate, Trial

_CLEARLY_BETTER: Final = 0.6


def with_true_rate(trial: Trial, motion: Motion) -> tuple[Trial, list[str]]:
    """A trial whose plates have one rate, and a warning if they had two. If neither fits clearly, it has no plates."""
    doubtful = [plate for plate in trial.plates if plate.other_rate_hz]
    if not doubtful:
        return trial, []
    rates = doubtful[0].rate_hz, doubtful[0].other_rate_hz or 0.0
    middles = np.array([(p.start + p.end) / 2 for plate in doubtful for p in _periods(plate)])
    stances = np.array([(f.start + f.end) / 2 for foot in motion.feet.values() for f in foot.footfalls[1:-1]])
    said = {"first_hz": rates[0], "second_hz": rates[1]}
    if len(middles) and len(stances):
        misfits = [np.median(np.abs(middles[:200, None] / hz - stances / trial.rate_hz).min(axis=1)) for hz in rates]
        if min(misfits) < _CLEARLY_BETTER * max(misfits):
            rate_hz = rates[int(np.argmin(misfits))]
            plates = tuple(replace(plate, rate_hz=rate_hz, other_rate_hz=None) for plate in trial.plates)
            return replace(trial, plates=plates), [notice("force_rate_chosen", rate_hz=rate_hz, **said)]
    return replace(trial, plates=()), [notice("force_rate_unknown", **said)]


def _periods(plate: Plate) -> list[LoadPeriod]:
    return find_load_periods(load_of(plate, PlateSettings()), PlateSettings(), None)
