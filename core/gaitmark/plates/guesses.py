"""Plates that can be read only by a guess. They are used if the feet and the body's weight confirm it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations, product
from typing import Final

import numpy as np

from gaitmark.events import Verdict
from gaitmark.notices import notice
from gaitmark.plates.load import find_load_periods, load_of
from gaitmark.plates.placement import OTHER_AXES, why_misplaced
from gaitmark.plates.rate import with_true_rate
from gaitmark.plates.verdict import judge_contact
from gaitmark.profile import PlateSettings
from gaitmark.signals.motion import Motion
from gaitmark.trial import GRAVITY_M_S2, Floats, Plate, Trial

_PEAK_IN_STATED_WEIGHTS: Final = (0.85, 1.7)
_PEAK_IN_LIKELY_WEIGHTS: Final = (0.55, 2.2)
_SAME_PLACE_M: Final = 0.05


def with_true_plates(trial: Trial, motion: Motion) -> tuple[Trial, list[str]]:
    """A trial with its plates as the feet show them, and what the user is told of that."""
    trial, warnings = with_true_rate(trial, motion)
    feet = list(motion.feet.values())
    askew = [plate for plate in trial.plates if why_misplaced(plate, feet) == OTHER_AXES]
    # A walkway along an axis also fits its mirror image, so the usual kind of axes is tried first.
    attempts = (_turned_to_the_feet(askew, trial, motion, up) for up in (1, -1) if askew)
    if turned := next((each for each in attempts if each), None):
        trial = replace(trial, plates=tuple(turned.get(plate.number, plate) for plate in trial.plates))
        warnings.append(notice("plates_turned"))
    plates = []
    for plate in trial.plates:
        if not plate.lacks_matrix or _confirming_steps(plate, trial, motion, ("clean", "partly_off")) > 0:
            plates.append(plate)
            warnings += [notice("matrix_assumed", plate=plate.number)] * plate.lacks_matrix
        else:
            reason = "it has no calibration matrix, and no step on it shows that it needs none"
            warnings.append(notice("plate_unused", plate=plate.number, reason=reason))
    return trial if len(plates) == len(trial.plates) else replace(trial, plates=tuple(plates)), warnings


def _turns(up: int) -> Iterator[Floats]:
    """Each way to exchange axes that keeps them right-handed, where a positive or a negative axis pointed up."""
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        if np.linalg.det(turn := np.eye(3)[list(order)] * signs) > 0 and signs[2] == up:
            yield turn


def _turned_to_the_feet(plates: Sequence[Plate], trial: Trial, motion: Motion, up: int) -> dict[int, Plate]:
    """The plates in the one set of axes in which the feet explain every load; nothing if there is none, or several."""
    feet, fitting = list(motion.feet.values()), []
    for turn in _turns(up):
        turned = [
            replace(
                plate,
                corners_m=plate.corners_m @ turn,
                centre_of_pressure_m=None if plate.centre_of_pressure_m is None else plate.centre_of_pressure_m @ turn,
            )
            for plate in plates
        ]
        if not any(why_misplaced(plate, feet) for plate in turned):
            steps = [_confirming_steps(plate, trial, motion, ("clean",)) for plate in turned]
            fitting += [turned] * (min(steps) >= 0 and max(steps) > 0)
    places = [np.array([plate.corners_m.mean(axis=0) for plate in each]) for each in fitting]
    if not fitting or any(np.abs(each - places[0]).max() > _SAME_PLACE_M for each in places):
        return {}
    return {plate.number: plate for plate in fitting[0]}


def _confirming_steps(plate: Plate, trial: Trial, motion: Motion, verdicts: Sequence[Verdict]) -> int:
    """The steps on a plate that carry the body's weight, or -1 if a load speaks against the guess."""
    load, mass_kg = load_of(plate, PlateSettings()), trial.body_mass_kg or motion.scale.likely_mass_kg
    shares = _PEAK_IN_STATED_WEIGHTS if trial.body_mass_kg else _PEAK_IN_LIKELY_WEIGHTS
    low_n, high_n = np.multiply(shares, GRAVITY_M_S2 * mass_kg)
    contacts = [judge_contact(period, load, motion) for period in find_load_periods(load, PlateSettings(), mass_kg)]
    weighing = [each for each in contacts if low_n <= each.peak_n <= high_n]
    if any(each.verdict == "no_foot" or (each.verdict == "clean" and each not in weighing) for each in contacts):
        return -1
    return sum(each.verdict in verdicts for each in weighing)
