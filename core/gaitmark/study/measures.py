"""The distances between markers that stay fixed while someone walks, and how alike two trials are by them.

These are the only tolerances by which gaitmark tells people and marker placements apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import length
from gaitmark.signals.motion import Motion
from gaitmark.trial import FOOT_PARTS, Floats, Mask

_SEGMENTS: Final = (
    *([f"{side}_{part}" for part in FOOT_PARTS] for side in SIDES),
    ["left_asis", "right_asis", "left_psis", "right_psis", "sacrum"],
)
PAIRS: Final = tuple(pair for roles in _SEGMENTS for pair in combinations(roles, 2))
_SEGMENT_OF: Final = np.array([at for at, roles in enumerate(_SEGMENTS) for _ in combinations(roles, 2)])
_PELVIS: Final = _SEGMENT_OF == 2
_MIN_SEEN_S: Final = 0.3
_MAX_SAMPLES: Final = 200

SAME_PLACEMENT_MM: Final = 2.7
"""The root mean square difference between two trials' distances up to which the markers were not touched."""
_WITHOUT_PELVIS: Final = 0.7
"""Strangers' feet alone agree by chance more often, so without a name they must agree more closely."""
_ONE_SEGMENT: Final = 1.7
"""A single foot or the pelvis may differ this much more than the whole."""
_MIN_DISTANCES: Final = 5
"""Without a name, fewer distances than these are no evidence of one person."""
_MIN_PELVIS_DISTANCES: Final = 3
_SAME_BUILD_MM: Final = 22.0
"""Markers put on afresh, shoes, and a year's growth stay within this."""
_SAME_MASS_KG: Final = 0.05
_OTHER_MOVEMENT: Final = 2.5
"""Stairs and running move the skin, so between unlike movements the distances may differ this much more."""
_OTHER_SIZE: Final = 0.1
"""Bodies that differ by this share in mass, or in the size of both feet and pelvis, are different people's."""
_MEASURED: Final = ("heel", "toe")
NO_MATCH: Final = 1e3


@dataclass(frozen=True)
class BodyMeasures:
    """What a trial shows of who walked, and of how the markers sat."""

    subject: str
    rate_hz: float
    foot_m: tuple[float | None, float | None]
    pelvis_m: float | None
    distances_mm: tuple[float | None, ...] = ()
    """For each of `PAIRS`, its usual distance."""
    mass_kg: float | None = None
    legs_m: tuple[float, ...] = ()

    @classmethod
    def of(cls, motion: Motion) -> "BodyMeasures":
        """The measures in a trial."""
        trial = motion.trial
        distances = [None if np.isnan(mm) else round(mm, 2) for mm in _usual_distances_mm(motion).tolist()]
        left, right = (round(motion.feet[side].length_m, 5) if side in motion.feet else None for side in SIDES)
        width_mm = distances[PAIRS.index(("left_asis", "right_asis"))]
        legs = tuple(trial.leg_length_m[side] for side in SIDES if side in trial.leg_length_m)
        pelvis_m = width_mm and round(width_mm / 1000, 5)
        return cls(trial.subject, trial.rate_hz, (left, right), pelvis_m, tuple(distances), trial.body_mass_kg, legs)

    @property
    def identity(self) -> str:
        """What the file says of the person: their name, or else their mass and leg lengths. It may be a default."""
        stated = f"{self.mass_kg:.2f} kg {self.legs_m}" if self.mass_kg and self.legs_m else ""
        return self.subject.casefold() or stated

    def as_row(self) -> Floats:
        """The distances, with NaN for those that the trial lacks."""
        if self.distances_mm:
            return np.array(self.distances_mm, dtype=float)
        row = np.full(len(PAIRS), np.nan)
        row[np.searchsorted(_SEGMENT_OF, range(3))] = 1000 * np.array([*self.foot_m, self.pelvis_m], dtype=float)
        return row

    def matches(self, other_wearer: "BodyMeasures", slack: float = 1.0) -> bool:
        """Whether two trials of one visit show one person, with the markers in the same places."""
        return bool(mismatches([self, other_wearer])[0, 1] <= slack)


def _usual_distances_mm(motion: Motion) -> Floats:
    # A point that was worked out lies at an assumed distance, which is the same for everyone.
    markers = {role: track for role, track in motion.trial.markers.items() if role not in motion.trial.derived}
    frames = motion.trial.frames
    present = [at for at, (first, second) in enumerate(PAIRS) if first in markers and second in markers]
    usual = np.full(len(PAIRS), np.nan)
    if present:
        every = -(-frames // _MAX_SAMPLES)
        apart = np.sort(
            length(np.stack([markers[PAIRS[at][0]][::every] - markers[PAIRS[at][1]][::every] for at in present]))
        )
        seen = np.count_nonzero(~np.isnan(apart), axis=1)
        middle = apart[np.arange(len(present)), np.maximum(seen - 1, 0) // 2]
        usual[present] = np.where(seen * every >= min(_MIN_SEEN_S * motion.rate_hz, frames), 1000 * middle, np.nan)
    return usual


def _differences(rows: Floats, columns: Mask) -> tuple[Floats, Floats]:
    """For every two rows, the sum of squared differences over the distances that both have, and their number."""
    known = (~np.isnan(rows[:, columns])).astype(float)
    values = np.nan_to_num(rows[:, columns])
    squares = values**2 @ known.T
    return np.maximum(squares + squares.T - 2 * values @ values.T, 0), known @ known.T


def _rms(squares: Floats, counts: Floats) -> Floats:
    return np.asarray(np.sqrt(squares / np.maximum(counts, 1)))


def mismatches(measures: Sequence[BodyMeasures], *, trust_names: bool = True) -> Floats:
    """For every two trials, their difference over the tolerance: up to 1 they show one placement of the markers."""
    rows = np.array([each.as_row() for each in measures])
    segments = [_differences(rows, np.equal(_SEGMENT_OF, segment)) for segment in range(3)]
    squares, counts = (np.sum(parts, axis=0) for parts in zip(*segments))
    names, identities = (
        np.unique(["", *texts], return_inverse=True)[1][1:, None]
        for texts in ([each.subject.casefold() for each in measures], [each.identity for each in measures])
    )
    named = (identities == identities.T) & (identities > 0) & trust_names
    tolerance = np.where(named | (segments[2][1] > 0), 1.0, _WITHOUT_PELVIS) * SAME_PLACEMENT_MM
    worst_segment = np.max([_rms(*segment) for segment in segments], axis=0)
    mismatch = np.maximum(_rms(squares, counts), worst_segment / _ONE_SEGMENT) / tolerance

    masses = np.array([each.mass_kg for each in measures], dtype=float)[:, None]
    other_name = (names != names.T) & (names > 0) & (names.T > 0)
    other_mass = (np.abs(masses - masses.T) > _SAME_MASS_KG) & ~named
    too_few = counts < np.where(named, 1, _MIN_DISTANCES)
    mismatch[other_name | other_mass | too_few] = NO_MATCH
    np.fill_diagonal(mismatch, 0)
    return np.asarray(np.minimum(mismatch, NO_MATCH))


def foot_mismatches(measures: Sequence[BodyMeasures], movements: Sequence[str]) -> Floats:
    """For every two trials that are taken as one person's, up to 1 if the foot markers sit alike."""
    rows = np.array([each.as_row() for each in measures])
    slack = np.where(np.equal.outer(*[np.unique(movements, return_inverse=True)[1]] * 2), 1.0, _OTHER_MOVEMENT)
    named = all(each.subject for each in measures)

    def over_tolerance(columns: Mask) -> tuple[Floats, Mask]:
        left, right, pelvis = (_differences(rows, columns & np.equal(_SEGMENT_OF, segment)) for segment in range(3))
        counts = left[1] + right[1]
        feet = np.maximum(_rms(left[0] + right[0], counts), np.maximum(_rms(*left), _rms(*right)) / _ONE_SEGMENT)
        feet, hips = feet / SAME_PLACEMENT_MM / slack, _rms(*pelvis) / SAME_PLACEMENT_MM / slack
        # Strangers' feet can agree by chance. So without a name or a like pelvis, they must agree closely and often.
        vouched = (pelvis[1] > 0) & (hips <= _ONE_SEGMENT)
        too_few = counts < np.where(named | vouched | (pelvis[1] == 0), 1, _MIN_DISTANCES)
        sure = (counts >= _MIN_DISTANCES - 1) & (pelvis[1] >= _MIN_PELVIS_DISTANCES) & (hips <= 1)
        return np.where(too_few, NO_MATCH, feet / np.where(named | vouched, 1.0, _WITHOUT_PELVIS)), sure

    mismatch, _ = over_tolerance(np.ones(len(PAIRS), dtype=bool))
    # One mislabelled marker makes an odd trial and no other placement, unless lengths are measured from it.
    for role in (role for roles in _SEGMENTS for role in roles if not role.endswith(_MEASURED) and mismatch.max() > 1):
        rest, sure = over_tolerance(np.array([role not in pair for pair in PAIRS]))
        mismatch = np.where(sure, np.minimum(mismatch, rest / _WITHOUT_PELVIS), mismatch)
    masses = np.array([each.mass_kg for each in measures], dtype=float)
    mismatch[(np.abs(np.subtract.outer(masses, masses)) > _SAME_MASS_KG) & (not named)] = NO_MATCH
    np.fill_diagonal(mismatch, 0)
    return np.asarray(np.minimum(mismatch, NO_MATCH))


def plainly_larger(rows: Floats) -> Mask:
    """For every two bodies, whether the first is plainly the larger in both its feet and its pelvis."""
    known, logs = ~np.isnan(rows), np.log(np.nan_to_num(rows, nan=1.0).clip(1.0))
    larger = []
    for columns in (~_PELVIS, _PELVIS):
        own, sums = known[:, columns].astype(float), logs[:, columns] @ known[:, columns].T
        larger.append((sums - sums.T) / np.maximum(own @ own.T, 1) > _OTHER_SIZE)
    return np.asarray(larger[0] & larger[1])


def other_size(rows: Floats, masses_kg: Sequence[float | None]) -> Mask:
    """For every two bodies, whether one is plainly the larger, in mass or in build."""
    masses = np.log(np.array(masses_kg, dtype=float))
    found = plainly_larger(rows) | (np.subtract.outer(masses, masses) > _OTHER_SIZE)
    return np.asarray(found | found.T)


def same_pelvis(rows: Floats) -> Mask:
    """For every two rows of distances, whether the pelvis markers were left as they were, as when shoes are put on."""
    squares, counts = _differences(rows, _PELVIS)
    return np.asarray((counts >= _MIN_PELVIS_DISTANCES) & (_rms(squares, counts) <= SAME_PLACEMENT_MM))


def is_one_body(first: Sequence[BodyMeasures], second: Sequence[BodyMeasures]) -> bool:
    """Whether two sets of trials with other foot markers are surely one person's.

    Strangers can agree by chance in a name, in the pelvis or in one foot, so two of those must agree.
    """
    rows = np.array([mean_row(first), mean_row(second)])
    masses = [each.mass_kg for each in (*first, *second) if each.mass_kg]
    names = {each.subject.casefold() for each in (*first, *second)}
    if (masses and max(masses) - min(masses) > _SAME_MASS_KG) or not same_build(rows).all():
        return False
    feet = (_differences(rows, np.equal(_SEGMENT_OF, segment)) for segment in range(2))
    has_a_foot = any(counts[0, 1] and _rms(squares, counts)[0, 1] <= SAME_PLACEMENT_MM for squares, counts in feet)
    _, counts = _differences(rows, _PELVIS)
    # One marker of the pelvis may have been knocked, or hidden for most of a trial.
    but_one = (np.where([role in pair for pair in PAIRS], np.nan, rows) for role in _SEGMENTS[2])
    has_the_pelvis = any(same_pelvis(each)[0, 1] for each in (rows, *but_one))
    is_named = len(names) == 1 and "" not in names
    if has_a_foot:
        return has_the_pelvis or (is_named and not counts[0, 1])
    return is_named and bool(same_pelvis(rows)[0, 1])


def same_build(rows: Floats) -> Mask:
    """For every two rows of distances, whether they could be one person's at all. It is no evidence that they are."""
    feet, pelvis = (_rms(*_differences(rows, columns)) for columns in (~_PELVIS, _PELVIS))
    return np.asarray((pelvis <= _SAME_BUILD_MM) & (feet <= 2 * _SAME_BUILD_MM))


def mean_row(measures: Sequence[BodyMeasures]) -> Floats:
    """The usual value of each distance over some trials. It is their median, which one odd trial does not move."""
    rows = np.ma.masked_invalid([each.as_row() for each in measures])
    return np.asarray(np.ma.median(rows, axis=0).filled(np.nan) if len(rows) > 1 else rows.filled(np.nan)[0])
