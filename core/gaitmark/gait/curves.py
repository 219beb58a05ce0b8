"""A trial's curves over the gait cycle, as sums that add up over trials."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import Contact, Side
from gaitmark.gait.curve_kinds import CURVES, EMG, Curve, curves_among, cycles_shown
from gaitmark.gait.ground_forces import ground_forces, mass_for_forces
from gaitmark.gait.joint_angles import JointAngles
from gaitmark.gait.kinetics import model_kinetics
from gaitmark.gait.muscles import envelopes
from gaitmark.gait.plate_forces import PlateForces, hits_among
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.repair import blank_invalid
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
    return sums_of(stride_curves(trial, strides, contacts, [] if notices is None else notices, force_shift_ms))


def stride_curves(
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    notices: list[Notice],
    force_shift_ms: float,
    weighed_kg: float | None = None,
) -> list[tuple[str, Sequence[Stride], Floats]]:
    """Each curve's key, with some counted strides and a row for each of them.

    Without `weighed_kg`, these contacts weigh the person.
    """
    said: list[Notice] = []
    found = list(_cycles_of(trial, strides, contacts, said, force_shift_ms, weighed_kg))
    notices += dict.fromkeys(said)
    return found


def weighed_mass_kg(
    trial: Trial, strides: Sequence[Stride], contacts: Sequence[Contact], force_shift_ms: float
) -> float:
    """The body mass that the plates show, or zero."""
    plates = PlateForces(_with_blank_gaps(trial), contacts, force_shift_ms / 1000)
    return plates.weighed_kg(hits_among(cycles_shown(strides)[0], list(plates.forces)))


def sums_of(curves: Iterable[tuple[str, Sequence[Stride], Floats]]) -> dict[str, list[list[float]]]:
    """The sums over those."""
    found = grouped(curves, lambda each: each[0])
    return {key: _summed(np.concatenate([cycles for *_, cycles in own])) for key, own in found.items()}


def sums_of_each(
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    force_shift_ms: float,
    weighed_kg: float | None = None,
) -> dict[tuple[Side, float], dict[str, list[list[float]]]]:
    """The same for each stride alone, by its side and start. All of them together settle the signs and the mass."""
    found: dict[tuple[Side, float], dict[str, list[list[float]]]] = {}
    for key, own, cycles in _cycles_of(trial, strides, contacts, [], force_shift_ms, weighed_kg):
        for stride, cycle in zip(own, cycles):
            found.setdefault((stride.side, stride.start_s), {})[key] = _summed(cycle[None])
    return found


def _with_blank_gaps(trial: Trial) -> Trial:
    """A gap that is stored as zeros would turn the direction of walking."""
    return replace(trial, markers={role: blank_invalid(track) for role, track in trial.markers.items()})


def _with_fitting_outputs(trial: Trial, said: list[Notice]) -> Trial:
    """A program may have cropped a trial's markers and not its model outputs."""
    outputs = (trial.angles_deg, trial.moments_nm_kg, trial.powers_w_kg)
    if all(len(track) == trial.frames for own in outputs for track in own.values()):
        return trial
    said.append(notice("part_unread", what="The model outputs are", error="They have other frames than the markers."))
    return replace(trial, angles_deg={}, moments_nm_kg={}, powers_w_kg={})


def _cycles_of(
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    said: list[Notice],
    force_shift_ms: float,
    weighed_kg: float | None,
) -> Iterator[tuple[str, Sequence[Stride], Floats]]:
    trial, (shown, ending) = _with_fitting_outputs(_with_blank_gaps(trial), said), cycles_shown(strides)
    angles = JointAngles.of(trial, [] if ending else shown)
    said += [notice("angles_of_turns")] if ending and trial.angles_deg else angles.notices
    for (curve, side), cycles in angles.cycles.items():
        yield curve.key(side), angles.strides[curve, side], cycles
    for signal, own, cycles in (
        *_kinetics(trial, shown, contacts, said, force_shift_ms, weighed_kg, are_standard=angles.are_standard),
        *envelopes(trial, shown, said),
    ):
        for plane in range(cycles.shape[2]):
            # A model that does not work out a plane leaves zeros in it.
            if ((signal, plane) in _SHOWN or signal.startswith(EMG)) and np.nan_to_num(cycles[..., plane]).any():
                yield f"{own[0].side} {signal}{ending} {plane}", own, cycles[..., plane]


def _kinetics(
    trial: Trial,
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    said: list[Notice],
    force_shift_ms: float,
    weighed_kg: float | None,
    *,
    are_standard: bool,
) -> Iterator[tuple[str, list[Stride], Floats]]:
    hits = hits_among(strides, [each for each in contacts if each.has_whole_force])
    allowed = hits_among(strides, [each for each in contacts if each.verdict == "clean" and each.whole_force is False])
    said += [notice("force_not_whole", plate=contact.plate) for _, contact in allowed]
    plates = PlateForces(trial, contacts, force_shift_ms / 1000)
    measured = [hit for hit in hits if hit[1] in plates.forces]
    weighed_kg = plates.weighed_kg(measured) if weighed_kg is None else weighed_kg
    mass_kg = mass_for_forces(trial, plates, weighed_kg, said) if measured or trial.body_mass_kg else 0.0
    forces_n = dict(ground_forces(trial, plates, measured, said)) if mass_kg else {}
    # The model may have had the right mass where the stated one is wrong.
    borne_kg = weighed_kg or mass_kg
    upwards_n_kg = {stride: force_n[:, 0] / borne_kg for stride, force_n in forces_n.items()}
    # Nothing says that the model added up two plates.
    on_one_plate = [stride for stride, contact in hits if stride.context == "straight" and not contact.neighbour]
    yield from model_kinetics(trial, on_one_plate, upwards_n_kg, said, are_standard=are_standard)
    for stride, force_n in forces_n.items():
        yield "ground_force", [stride], force_n[None] / mass_kg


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
