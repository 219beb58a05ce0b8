"""A trial's curves over the gait cycle, as sums that add up over trials."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gaitmark.events import Contact, Side
from gaitmark.gait.curve_kinds import CURVES, EMG, Curve, curves_among, cycles_shown
from gaitmark.gait.joint_angles import JointAngles
from gaitmark.gait.kinetics import clean_hits, ground_forces, model_kinetics
from gaitmark.gait.muscles import envelopes
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.trial import Floats, Trial

Sums = Mapping[str, Sequence[Sequence[float]]]
"""By 'side signal plane': the count, sum and sum of squares at each instant."""

_SHOWN = {(curve.signal, curve.plane) for curve in CURVES}


def curve_sums(
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    notices: list[Notice] | None = None,
    force_shift_ms: float = 0.0,
) -> dict[str, list[list[float]]]:
    """The sums over a trial's counted strides. What was left out or changed is added to `notices`."""
    said: list[Notice] = []
    trial = _with_fitting_outputs(trial, said)
    angles = _angles_of(trial, strides)
    found = {curve.key(side): [cycles] for (curve, side), cycles in angles.cycles.items()}
    sums = _with_signals(found, trial, strides, contacts, said, force_shift_ms, are_standard=angles.are_standard)
    if notices is not None:
        notices += dict.fromkeys([*angles.notices, *said])
    return sums


def sums_of_each(
    trial: Trial, strides: Sequence[Stride], contacts: Sequence[Contact], force_shift_ms: float
) -> dict[tuple[Side, float], Sums]:
    """Each stride's own sums, by its side and start. One stride shows too little, so all of them settle the signs."""
    angles, each_own = _angles_of(trial, strides), dict[tuple[Side, float], Sums]()
    for stride in strides:
        found = {
            curve.key(side): [cycles[[each is stride for each in angles.strides[curve, side]]]]
            for (curve, side), cycles in angles.cycles.items()
            if any(each is stride for each in angles.strides[curve, side])
        }
        each_own[stride.side, stride.start_s] = _with_signals(
            found, trial, [stride], contacts, [], force_shift_ms, are_standard=angles.are_standard
        )
    return each_own


def _with_fitting_outputs(trial: Trial, said: list[Notice]) -> Trial:
    """A program may have cropped a trial's markers and not its model outputs."""
    outputs = (trial.angles_deg, trial.moments_nm_kg, trial.powers_w_kg)
    if all(len(track) == trial.frames for own in outputs for track in own.values()):
        return trial
    said.append(notice("part_unread", what="The model outputs are", error="They have other frames than the markers."))
    return replace(trial, angles_deg={}, moments_nm_kg={}, powers_w_kg={})


def _angles_of(trial: Trial, strides: Sequence[Stride]) -> JointAngles:
    return JointAngles.of(trial, [each for each in strides if each.counted and each.context == "straight"])


def _with_signals(
    found: dict[str, list[Floats]],
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    said: list[Notice],
    force_shift_ms: float,
    *,
    are_standard: bool,
) -> dict[str, list[list[float]]]:
    shown, ending = cycles_shown(strides)
    hits = clean_hits(shown, contacts)
    for side, signal, cycles in (
        *model_kinetics(trial, [] if ending else hits, said, are_standard=are_standard),
        *ground_forces(trial, hits, contacts, said, force_shift_ms / 1000),
        *envelopes(trial, shown, said),
    ):
        for plane in range(cycles.shape[2]):
            # A model that does not work out a plane leaves zeros in it.
            if ((signal, plane) in _SHOWN or signal.startswith(EMG)) and np.nan_to_num(cycles[..., plane]).any():
                found.setdefault(f"{side} {signal}{ending} {plane}", []).append(cycles[..., plane])
    return {key: _summed(np.concatenate(own)) for key, own in found.items()}


def _summed(cycles: Floats) -> list[list[float]]:
    known, values = np.isfinite(cycles), np.nan_to_num(cycles)
    return list(np.round([known.sum(axis=0), values.sum(axis=0), (values**2).sum(axis=0)], 6).tolist())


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

    @property
    def keys(self) -> list[str]:
        """Those of its sums."""
        return list(self._totals)

    @property
    def curves(self) -> list[Curve]:
        """Those that it has for either side."""
        return curves_among(self._totals)

    def counts(self, curve: Curve, side: Side) -> Floats:
        """The number of strides at each instant."""
        return np.asarray(self._totals[curve.key(side)][0])

    def spread(self, curve: Curve, side: Side) -> tuple[int, Floats, Floats] | None:
        """The number of strides, their mean and their SD. Each is NaN at an instant with too few strides for it."""
        if (totals := self._totals.get(curve.key(side))) is None:
            return None
        counts = totals[0]
        mean = totals[1] / np.where(counts > 0, counts, np.nan)
        variance = np.maximum(totals[2] - counts * mean**2, 0) / np.where(counts > 1, counts - 1, np.nan)
        return round(counts.max()), mean, np.sqrt(variance)
