"""Which points ride on the pelvis: those at its height that stay above the feet and keep their distances."""

from typing import Final

import numpy as np

from gaitmark.feet_by_motion.cloud import quantiles, usual
from gaitmark.feet_by_motion.legs import Walker
from gaitmark.signals.geometry import length
from gaitmark.trial import Floats, Indices

FOOT_PER_HEIGHT: Final = 0.2
"""The distance from heel to toe marker, as a share of the pelvis's height above them."""
_HEIGHT_M: Final = (0.35, 1.2)
_RIGID_M: Final = 0.025


def find_pelvis(walker: Walker, foot_m: float | None) -> tuple[dict[str, int], float | None]:
    """Positions in the cloud by role, and their height above the feet; nothing if no point fits.

    `foot_m` is the length of the foot, if its points span it.
    """
    cloud, (left, right) = walker.cloud, walker.legs.values()
    between = (left.centre + right.centre) / 2
    between[:, 2] = np.minimum(left.centre[:, 2], right.centre[:, 2])
    around = walker.seen_from(between, np.arange(len(cloud.ids)))[cloud.active]
    place = usual(around)
    low, high = quantiles(around, 0.1, 0.9)
    feet_m_s = min(cloud.swing_m_s[leg.lowest].max() for leg in (left, right))
    fits = (cloud.swing_m_s < 0.4 * feet_m_s) & (cloud.swing_m_s > 0.01) & (length(high - low) < 0.5)
    fits &= (place[:, 2] > _HEIGHT_M[0]) & (place[:, 2] < _HEIGHT_M[1]) & (cloud.seen_share > 0.4)
    fits &= (np.abs(place[:, 0]) < 0.4) & (np.abs(place[:, 1]) < 0.25)
    expected_m = min(foot_m / FOOT_PER_HEIGHT, 1.0) if foot_m else 0.92
    if not fits.any():
        return {}, None
    # Knees and hands swing several times as much as the trunk does.
    points = np.flatnonzero(fits & (cloud.swing_m_s < 2.5 * np.quantile(cloud.swing_m_s[fits], 0.2)))
    roles = _girdle(walker, points, place, expected_m)
    if not roles:
        off = np.abs(place[points, 2] - expected_m) + np.abs(place[points, 1])
        best = int(points[np.argmin(off)])
        roles = {"pelvis": best} if 0.7 < place[best, 2] / expected_m < 1.8 else {}
    return roles, float(place[list(roles.values()), 2].mean()) if roles else None


def _girdle(walker: Walker, points: Indices, place: Floats, expected_m: float) -> dict[str, int]:
    """A wide pair in front with a narrow pair or a single point behind it: the set that is most like a pelvis."""
    stretch = walker.cloud.stretch
    left, right = (each.ravel() for each in np.meshgrid(points, points))
    apart = place[left] - place[right]
    level = (np.abs(apart[:, 0]) <= 0.5 * apart[:, 1]) & (np.abs(apart[:, 2]) <= 0.3 * apart[:, 1])
    paired = (left == right) | (level & (stretch[left, right] < _RIGID_M))
    left, right, width = left[paired], right[paired], apart[paired, 1]
    middle = (place[left] + place[right]) / 2
    size = middle[:, 2]
    central = np.abs(middle[:, 1]) < 0.08
    fronts = np.flatnonzero(central & (width > 0.17 * size) & (width < 0.42 * size))[:200, None]
    backs = np.flatnonzero(central & (width < 0.2 * size))[None, :200]
    depth = (middle[fronts] - middle[backs]) / size[fronts][..., None]
    loose = np.maximum(stretch[left[fronts], left[backs]], stretch[right[fronts], right[backs]])
    fits = (depth[..., 0] > 0.08) & (depth[..., 0] < 0.35) & (np.abs(depth[..., 1]) < 0.06) & (loose < 2 * _RIGID_M)
    fits &= np.abs(depth[..., 2] + 0.03) < 0.12
    if not fits.any():
        return {}
    oddness = (
        np.abs(depth[..., 0] - 0.2)
        + np.abs(depth[..., 2] + 0.03)
        + np.abs(width[fronts] / size[fronts] - 0.26)
        + 0.5 * np.abs(size[fronts] / expected_m - 1)
        + np.where(fits, loose, np.inf)
        + 0.04 * (width[backs] == 0)
    )
    row, column = np.unravel_index(np.argmin(oddness), oddness.shape)
    front, back = fronts[row, 0], backs[0, column]
    roles = {"left_asis": left[front], "right_asis": right[front]}
    roles |= {"left_psis": left[back], "right_psis": right[back]} if width[back] else {"sacrum": left[back]}
    return {role: int(at) for role, at in roles.items()}
