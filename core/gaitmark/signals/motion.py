"""A trial's markers, repaired and ready. It holds no plates and no stored events, so no detector sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Final

import numpy as np

from gaitmark.errors import MissingMarkerError
from gaitmark.events import SIDES, Side
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.belt import running_speed
from gaitmark.signals.faults import find_faults
from gaitmark.signals.filters import butterworth, derivative, smooth, widen
from gaitmark.signals.foot import Foot
from gaitmark.signals.gaps import bridge, rebuild
from gaitmark.signals.geometry import seen, unit
from gaitmark.signals.ground import rises, uphill
from gaitmark.signals.heading import pelvis_heading, pelvis_position, travel_heading
from gaitmark.signals.labels import check_labels
from gaitmark.signals.repair import blank_invalid, find_filled
from gaitmark.signals.scale import Scale, body_size
from gaitmark.signals.swaps import undo_swaps
from gaitmark.signals.treadmill import on_belts
from gaitmark.trial import FOOT_PARTS, FOREFOOT_PARTS, Floats, Mask, Trial

_NEAR_S: Final = 0.06
_VELOCITY_SIGMA_S: Final = 0.018
_FOR_GOOD_S: Final = 0.5
_MIN_TRACK_S: Final = 0.15


@dataclass(frozen=True, eq=False)
class Motion:
    """What the markers say."""

    trial: Trial
    """The repaired markers and the clock."""
    feet: Mapping[Side, Foot]
    warnings: tuple[str, ...]
    mirrored: bool = False
    """Whether the left pelvis markers and the left foot both lie on the right, as in left-handed axes."""
    level_floor: bool = False
    """Whether the lab says that its floor is level, so that a slope is only a tilt of the calibration."""
    _low_passed: dict[tuple[int, float], Floats] = field(default_factory=dict, init=False, repr=False)

    def marker(self, side: Side, part: str) -> Floats:
        """A foot's marker, or the one that stands in for its heel or toe."""
        foot = self.feet.get(side)
        track = {**foot.parts, "heel": foot.heel, "toe": foot.toe}.get(part) if foot else None
        if track is None:
            raise MissingMarkerError(
                f"{self.trial.name}: this method needs the {side} {part.replace('_', ' ')} marker, and none was found. "
                f"Choose another marker or method, or name it in your profile:  markers: {{{side}_{part}: LABEL}}"
            )
        return track

    def low_passed(self, track: Floats, cutoff_hz: float) -> Floats:
        """One of this motion's own tracks, filtered once however many methods ask for it."""
        key = (id(track), cutoff_hz)
        if key not in self._low_passed:
            self._low_passed[key] = butterworth(track, self.rate_hz, cutoff_hz)
        return self._low_passed[key]

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_low_passed": {}}  # Its keys mean nothing in a copy.

    @property
    def rate_hz(self) -> float:
        """The capture rate."""
        return self.trial.rate_hz

    @cached_property
    def scale(self) -> Scale:
        """The walker's size and pace."""
        return Scale.of(self.feet.values(), self.rate_hz)

    @cached_property
    def takes_steps(self) -> bool:
        """Whether a foot goes up or down a step."""
        return self.uphill is None and any(
            context == "step" for side in self.feet for *_, context in rises(self.feet, side)
        )

    @cached_property
    def uphill(self) -> Floats | None:
        """The unit vector up the slope, if all of the trial is on one."""
        return uphill(self.feet)

    @cached_property
    def _on_level_ground(self) -> "Motion | None":
        if self.uphill is None:
            return None
        ahead = unit(self.uphill * [1, 1, 0])
        across = np.cross([0, 0, 1], ahead)
        turn = np.transpose([self.uphill, across, np.cross(self.uphill, across)]) @ [ahead, across, [0, 0, 1]]
        markers = {role: track @ turn for role, track in self.trial.markers.items()}
        feet = {side: foot.turned(turn) for side, foot in self.feet.items()}
        return replace(self, trial=replace(self.trial, markers=markers), feet=feet)

    @property
    def levelled(self) -> "Motion":
        """The motion as it would be on level ground, where detectors expect it; itself, unless it is on one slope."""
        return self._on_level_ground or self

    @cached_property
    def pelvis(self) -> Floats | None:
        """A point on the pelvis, if any is seen."""
        return pelvis_position(self.trial.markers)

    @cached_property
    def pelvis_forward(self) -> Floats | None:
        """The pelvis's heading, if a left and a right marker give one."""
        return pelvis_heading(self.trial.markers, self.feet.values())

    @cached_property
    def forward(self) -> Floats:
        """Forward in each frame, shape (frames, 2): the pelvis's heading, or where it is hidden the feet's."""
        heading = self.pelvis_forward
        if heading is None or not seen(heading).all():
            by_feet = travel_heading(self.feet.values(), self.rate_hz)
            heading = by_feet if heading is None else np.where(np.isnan(heading), by_feet, heading)
        return unit(smooth(heading, self.rate_hz, 0.04))

    @cached_property
    def belt_speed_m_s(self) -> dict[Side, float]:
        """Each belt's usual speed while it runs; empty on the floor."""
        return {
            side: running_speed(foot.belt_velocity)
            for side, foot in self.feet.items()
            if foot.belt_velocity is not None
        }


def prepare(trial: Trial, profile: Profile | None = None) -> Motion:
    """Repair a trial's markers, bridge their short gaps and take out a belt's motion."""
    profile = profile or Profile()
    markers = {role: blank_invalid(track) for role, track in trial.markers.items()}
    filled = {role: find_filled(track, trial.rate_hz) for role, track in markers.items()}
    markers = {role: _without(track, filled[role]) for role, track in markers.items()}
    markers, swapped = undo_swaps(markers, trial.rate_hz)
    faults = find_faults(markers, trial.rate_hz)
    kept = {role: _without(track, faults[role]) for role, track in markers.items()}
    bridged = {role: bridge(track, trial.rate_hz, profile.max_gap_s) for role, track in kept.items()}
    rebuilt = {role: _rebuilt(bridged, role) if role.endswith(("heel", "toe")) else bridged[role] for role in bridged}
    near = round(_NEAR_S * trial.rate_hz)

    feet = {}
    lost_s = {role: trial.time_at(np.flatnonzero(seen(track)).max(initial=-1) + 1) for role, track in kept.items()}
    warnings = [
        notice("marker_lost", role=role.replace("_", " "), since_s=since_s)
        for role, since_s in lost_s.items()
        if np.sum((faults[role] | filled[role])[trial.nearest_index([since_s])[0] :]) > _FOR_GOOD_S * trial.rate_hz
    ]
    chosen = {side: _choose_parts(rebuilt, side, min(_MIN_TRACK_S * trial.rate_hz, trial.frames / 2)) for side in SIDES}
    for side, (rear, fronts) in chosen.items():
        if not rear or not fronts:
            warnings.append(notice("foot_left_out", side=side, role="toe" if rear else "heel"))
            continue
        used = [f"{side}_{part}" for part in (rear, *fronts)]
        lacks_toe = len(fronts) == 1 and fronts != ("toe",) and any(f"{each}_toe" in markers for each in SIDES)
        stands_in = rear != "heel" or lacks_toe or not trial.derived.isdisjoint(used)
        troubles = {
            "near_gap": np.any([~seen(markers[role]) for role in used], axis=0),
            "marker_spike": np.any([faults[role] for role in used], axis=0),
            "labels_repaired": swapped,
            "substitute_marker": np.any([seen(rebuilt[role]) & ~seen(bridged[role]) for role in used], 0) | stands_in,
        }
        if rear != "heel":
            warnings.append(notice("ankle_for_heel", side=side))
        parts = {part: rebuilt[role] for part in FOOT_PARTS if (role := f"{side}_{part}") in rebuilt}
        toe = parts[fronts[0]] if len(fronts) == 1 else (parts[fronts[0]] + parts[fronts[1]]) / 2
        heel_velocity, toe_velocity = (
            smooth(derivative(track, trial.rate_hz), trial.rate_hz, _VELOCITY_SIGMA_S) for track in (parts[rear], toe)
        )
        spread = {flag: widen(frames, near) for flag, frames in troubles.items() if frames.any()}
        feet[side] = Foot(side, trial.rate_hz, parts, parts[rear], toe, heel_velocity, toe_velocity, None, spread)
    if not feet:
        raise MissingMarkerError(
            f"{trial.name}: neither foot has a heel and a forefoot marker a foot's length apart. "
            "Check their labels, gaps and units, or name them under 'markers' in your profile."
        )
    size = body_size(bridged, feet.values())
    feet, remarks = on_belts(
        {side: replace(f, size=size) for side, f in feet.items()}, profile.treadmill.belt_speed_m_s
    )
    mirrored, of_labels = check_labels(bridged, feet)
    repaired = replace(trial, markers=bridged, plates=(), events=(), emg=())
    return Motion(repaired, feet, (*warnings, *remarks, *of_labels), mirrored, profile.floor == "level")


def _rebuilt(markers: Mapping[str, Floats], role: str) -> Floats:
    others = (f"{role.partition('_')[0]}_{part}" for part in FOOT_PARTS)
    return rebuild(markers[role], [markers[each] for each in others if each != role and each in markers])


def _without(track: Floats, frames: Mask) -> Floats:
    return np.where(frames[:, None], np.nan, track) if frames.any() else track


def _choose_parts(markers: Mapping[str, Floats], side: Side, least: float) -> tuple[str, tuple[str, ...]]:
    """The rear marker, and the one or two whose midpoint serves as the toe."""

    def count(*parts: str) -> int:
        tracks = [markers.get(f"{side}_{part}") for part in parts]
        present = [seen(track) for track in tracks if track is not None]
        frames = int(np.count_nonzero(np.all(present, axis=0))) if len(present) == len(parts) else 0
        return frames if frames >= least else 0

    rear = "heel" if 3 * count("heel") > count("ankle") else "ankle"
    if not count(rear):
        return "", ()
    choices = [("toe",), ("first_metatarsal", "fifth_metatarsal"), *((part,) for part in FOREFOOT_PARTS[1:])]
    if count(rear, "toe") == count(rear):
        return rear, choices[0]
    counts = [count(rear, *parts) for parts in choices]
    return rear, next((parts for parts, frames in zip(choices, counts) if frames > 0.8 * max(counts)), ())
