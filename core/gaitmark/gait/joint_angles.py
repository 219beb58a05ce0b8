"""A model's joint angles over the gait cycle, along the walker's own direction and with signs that were checked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side, other
from gaitmark.gait.curve_kinds import CURVES, POINTS, Curve
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.geometry import dot, mean_of_seen, unit
from gaitmark.trial import Floats, Indices, Trial

_OF_THE_LAB: Final = ("pelvis", "footprogress")
"""A model gives these against one direction for the whole trial, which is an axis of the lab."""
_ALONG_AN_AXIS_DEG: Final = 12.0
_CLEAR_DEG: Final = 8.0
_ALIKE: Final = 0.75
_ANGLES: Final = tuple(each for each in CURVES if each.unit == "deg")
_POSSIBLE_MEAN_DEG: Final = {
    "pelvic_tilt": (-35, 55), "pelvic_obliquity": (-35, 35), "hip_flexion": (-30, 85), "hip_adduction": (-45, 45),
    "knee_flexion": (-25, 100), "knee_varus": (-50, 50), "ankle_dorsiflexion": (-55, 35), "ankle_frontal": (-50, 50),
}  # fmt: skip
"""Over a whole cycle, in any gait. A level beyond these is a model's own zero, as with an ankle that stands at 72."""
_POSSIBLE_ROTATION_DEG: Final = (-80, 80)


def swing_directions(trial: Trial, strides: Sequence[Stride]) -> Floats:
    """The way that each stride's foot swings, in the floor plane. That is the walker's direction on a belt too."""
    directions = np.full((len(strides), 2), np.nan)
    for at, stride in enumerate(strides):
        track = next(
            (t for part in ("heel", "ankle", "toe") if (t := trial.markers.get(f"{stride.side}_{part}")) is not None),
            None,
        )
        if track is not None:
            first, last = trial.nearest_index([stride.start_s + (stride.stance_time_s or 0.0), stride.end_s])
            steps = np.diff(track[first : last + 1, :2][~np.isnan(track[first : last + 1, 0])], axis=0)
            directions[at] = unit(steps.sum(axis=0))
    return directions


@dataclass
class JointAngles:
    """One trial's angles by curve and side, each of shape (strides, instants), and what must be said of them."""

    cycles: dict[tuple[Curve, Side], Floats] = field(default_factory=dict)
    strides: dict[tuple[Curve, Side], list[Stride]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    are_standard: bool = True
    """Whether they have Plug-in Gait's names, and nothing speaks against its signs."""

    @classmethod
    def of(cls, trial: Trial, strides: Sequence[Stride]) -> "JointAngles":
        """Those of some straight strides."""
        made, evidence = cls(), dict[tuple[Curve, Side], int]()
        for side in SIDES if trial.angles_deg else ():
            if own := [each for each in strides if each.side == side]:
                directions = swing_directions(trial, own)
                for curve, cycles, used in made._along_the_walk(trial, own, directions):
                    made.cycles[curve, side], made.strides[curve, side] = cycles, [own[at] for at in used]
                    if curve.key(side) not in trial.stated_signs:
                        evidence[curve, side] = _sign_shown(
                            trial, curve, cycles, made.strides[curve, side], directions[used]
                        )
        # One contrary curve may be the patient's own. A wrong convention shows in the knee, or on both sides.
        contrary = [curve for (curve, _), sign in evidence.items() if sign < 0]
        is_contradicted = len(contrary) > len(set(contrary)) or any(each.name == "knee_flexion" for each in contrary)
        made.are_standard = not (trial.has_foreign_angles or is_contradicted)
        if not made.are_standard:
            made._keep_certain(evidence)
        made._keep_possible()
        return made

    def _keep_possible(self) -> None:
        """A model's zero is the same for both sides, though a deformity may bring one of them back into range."""
        impossible = {}
        for (curve, _), cycles in self.cycles.items():
            low, high = _POSSIBLE_MEAN_DEG.get(curve.name, _POSSIBLE_ROTATION_DEG)
            if not low <= cycles.mean() <= high:
                impossible[curve] = curve.title.lower().replace(",", "")
        self.cycles = {key: cycles for key, cycles in self.cycles.items() if key[0] not in impossible}
        self.notices += [notice("angles_impossible", what=", ".join(impossible.values()))] if impossible else []

    def _along_the_walk(
        self, trial: Trial, strides: Sequence[Stride], directions: Floats
    ) -> Iterator[tuple[Curve, Floats, Indices]]:
        side = strides[0].side
        askew_deg = np.abs((np.degrees(np.arctan2(directions[:, 1], directions[:, 0])) + 45) % 90 - 45)
        for joint in (joint for own, joint in trial.angles_deg if own == side):
            track = trial.angles_deg[side, joint]
            cycles, fits = time_normalise(track, trial, strides, points=POINTS), np.ones(len(strides), dtype=bool)
            if joint in _OF_THE_LAB:
                # Half a turn round, the angle jumps between -180 and 180 degrees, so it is followed as a direction.
                cosine, sine = (
                    time_normalise(f(np.radians(track[:, 2])), trial, strides, points=POINTS) for f in (np.cos, np.sin)
                )
                facing = np.nan_to_num(cosine).mean(axis=1)
                way = np.where(facing < 0, -1, 1)[:, None]
                cycles = np.dstack([cycles[..., :2] * way[..., None], np.degrees(np.arctan2(way * sine, way * cosine))])
                # A foot may point far to the side, but a pelvis that does is measured against the wrong axis.
                fits = ~(askew_deg > _ALONG_AN_AXIS_DEG) & (np.abs(facing) > (0.5 if joint == "pelvis" else 0.25))
                self.notices += [notice("walks_askew")] * bool(np.any(~fits & np.isfinite(cycles).all(axis=(1, 2))))
            used = np.flatnonzero(fits & np.isfinite(cycles).all(axis=(1, 2)))
            for curve in (each for each in _ANGLES if each.signal == joint):
                # A model that does not work out a plane leaves zeros in it.
                if len(used) and np.nan_to_num(track[:, curve.plane]).any():
                    yield curve, cycles[used, :, curve.plane], used

    def _keep_certain(self, evidence: dict[tuple[Curve, Side], int]) -> None:
        for (curve, side), sign in evidence.items():
            # A model flexes both sides the same way, so the sound side speaks for a stiff one.
            sign = sign or evidence.get((curve, other(side)), 0) * (curve.plane == 0)
            self.cycles[curve, side] = sign * self.cycles[curve, side]
            if not sign:
                del self.cycles[curve, side]
        turned = {curve.title.lower(): None for (curve, _), sign in evidence.items() if sign < 0}
        left_out = {key[0].title.lower().replace(",", ""): None for key in evidence if key not in self.cycles}
        self.notices += [notice("angles_turned", what=", ".join(turned))] * bool(turned)
        self.notices += [notice("angles_unsure", what=", ".join(left_out))] * bool(left_out)


def _sign_shown(trial: Trial, curve: Curve, cycles: Floats, strides: Sequence[Stride], directions: Floats) -> int:
    """1 if anatomy or the markers show that a curve has Plug-in Gait's sign, -1 if the opposite one, and else 0."""
    mean = cycles.mean(axis=0)
    off = int(np.clip(round(np.mean([s.foot_off_pct or 60 for s in strides]) / 100 * (POINTS - 1)), 10, POINTS - 6))
    in_swing, late_in_stance = mean[off + (POINTS - off) // 3], mean[off - 6]
    if curve.signal == "pelvis":
        return _sign_by_pelvis(trial, curve.plane, cycles, strides, directions)
    if curve.name == "foot_progression":
        out_deg = [s.foot_progression_deg for s in strides if s.foot_progression_deg is not None]
        return _sign_by_level(mean[off // 2], -float(np.mean(out_deg))) if out_deg else 0
    by_deg = {
        "knee_flexion": in_swing - mean[:off].mean() + mean.mean(),
        "hip_flexion": mean[0] - late_in_stance,
        "ankle_dorsiflexion": late_in_stance - mean[off : off + 4].mean(),
    }.get(curve.name, 0.0)
    return int(np.sign(by_deg)) * bool(abs(by_deg) > _CLEAR_DEG)


def _sign_by_level(model_deg: float, markers_deg: float) -> int:
    same, opposite = abs(model_deg - markers_deg), abs(model_deg + markers_deg)
    return int(np.sign(opposite - same)) if min(same, opposite) < _CLEAR_DEG < abs(same - opposite) else 0


def _sign_by_pelvis(trial: Trial, plane: int, cycles: Floats, strides: Sequence[Stride], directions: Floats) -> int:
    markers, side = trial.markers, strides[0].side
    behind = [markers[role] for role in ("left_psis", "right_psis", "sacrum") if role in markers]
    if not {"left_asis", "right_asis"} <= markers.keys() or not (behind or plane):
        return 0
    own, far = markers[f"{side}_asis"], markers[f"{other(side)}_asis"]
    line = time_normalise(
        unit(own - far if plane else mean_of_seen(behind) - (own + far) / 2), trial, strides, points=POINTS
    )
    degrees = np.degrees(
        np.arcsin(np.clip(dot(line[..., :2], directions[:, None]) if plane == 2 else line[..., 2], -1, 1))
    )
    if not (whole := np.isfinite(degrees).all(axis=1)).any():
        return 0
    if not plane:
        return _sign_by_level(float(cycles[whole].mean()), float(degrees[whole].mean()))
    first, second = (each[whole] - each[whole].mean(axis=1, keepdims=True) for each in (cycles, degrees))
    alike = np.sum(first * second) / max(float(np.linalg.norm(first) * np.linalg.norm(second)), 1e-9)
    return int(np.sign(alike)) * bool(abs(alike) > _ALIKE)
