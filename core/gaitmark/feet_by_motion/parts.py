"""Which of a foot's points are its heel, its forefoot and its ankle. Shares are of the foot's length."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.feet_by_motion.shape import FootShape
from gaitmark.signals.geometry import length
from gaitmark.trial import Mask

_USUAL_ANKLE: Final = np.array([0.32, 0.19, 0.17])
"""Along the foot, outward and upward of the heel marker."""
_SMALLEST_FOOT_M: Final = 0.085
_AT_THE_BALL: Final = 0.16
_FIRST_TO_FIFTH: Final = 0.34


def parts_of(shape: FootShape, expected_m: float | None, named: Mapping[str, int]) -> dict[str, int]:
    """Positions in the shape by part. A heel or a forefoot that has no point of its own is left out.

    `expected_m` is the foot's length that the body's size suggests, and `named` are the parts that labels settle.
    """
    parts = _forefoot(shape, expected_m)
    front = next((parts[part] for part in ("toe", "first_metatarsal") if part in parts), None)
    ankle = None if front is None else _ankle(shape, front)
    outer = None if front is None else _outer_midfoot(shape, front)
    outer = None if outer == ankle else outer
    whole = ankle is not None or ("hallux" in parts and outer is not None and outer not in parts.values())
    if named.get("ankle") != shape.rear and front is not None and _is_heel(shape, front, expected_m, whole=whole):
        parts |= {"heel": shape.rear} | ({} if ankle is None else {"ankle": ankle})
        if "fifth_metatarsal" not in parts and outer is not None:
            parts["fifth_metatarsal"] = outer
    return {part: at for part, at in parts.items() if at not in named.values()} | dict(named)


def _forefoot(shape: FootShape, expected_m: float | None) -> dict[str, int]:
    reach, ball = shape.reach, shape.behind_ball_m
    size = max(reach[shape.front], expected_m or 0.0)
    low = ~(ball > _AT_THE_BALL * size) & (shape.height < shape.height[shape.front] + 0.25 * size)
    # A foot that slides or is lifted flat rolls on no point, and then the shape alone decides.
    low[shape.front] |= reach[shape.front] > 0.7 * (expected_m or 0.17)
    heads = low & (reach > 0.58 * reach[shape.front])
    if not heads.any():
        return {}
    parts = {}
    tip = _farthest(shape, heads)
    inner = _behind_the_hallux(shape, tip) & heads
    if inner.any():
        parts["hallux"] = tip
        heads &= reach < reach[_farthest(shape, inner)] + 0.4 * (reach[tip] - reach[_farthest(shape, inner)])
    first = _farthest(shape, heads)
    size = reach[first]
    outward = (shape.outward * shape.along[first] - shape.along * shape.outward[first]) / size**2
    # The heads of the metatarsals lie on an arc that falls back towards the little toe.
    heads &= reach > np.where(outward > 0.15, 0.7, 0.9) * size
    order = np.flatnonzero(heads)[np.argsort(outward[heads])]
    inner_head, outer_head = int(order[0]), int(order[-1])
    width = outward[outer_head] - outward[inner_head]
    if width < 0.12:
        return parts | {"toe": first}
    middle = heads & (outward > outward[inner_head] + 0.25 * width) & (outward < outward[outer_head] - 0.25 * width)
    middle &= reach > 0.9 * size
    if width > _FIRST_TO_FIFTH or middle.any():
        parts |= {"first_metatarsal": inner_head, "fifth_metatarsal": outer_head}
        return parts | ({"toe": _farthest(shape, middle)} if middle.any() else {})
    if reach[outer_head] > 0.96 * size:
        return parts | {"first_metatarsal": inner_head, "toe": outer_head}
    return parts | {"toe": inner_head, "fifth_metatarsal": outer_head}


def _farthest(shape: FootShape, among: Mask) -> int:
    return int(np.argmax(np.where(among, shape.reach, -1.0)))


def _behind_the_hallux(shape: FootShape, tip: int) -> Mask:
    """The points that would be the first or second metatarsal head if the foremost point sits on the toes."""
    size = shape.reach[tip]
    share = shape.reach / size
    outward = (shape.outward * shape.along[tip] - shape.along * shape.outward[tip]) / size**2
    in_line = (outward < 0.12) | ((outward < 0.26) & (shape.height > shape.height[tip]))
    rolls_on_it = ~(shape.behind_ball_m > shape.behind_ball_m[tip] + 0.13 * size)
    # With the outer edge of the forefoot almost as far ahead, the foremost point is the first metatarsal head.
    on_the_toes = not np.any((outward > 0.33) & (share > 0.79))
    return np.asarray((share > 0.6) & (share < 0.92) & in_line & rolls_on_it & on_the_toes)


def _ankle(shape: FootShape, front: int) -> int | None:
    """The point where the outer ankle is, if the rear point is the heel."""
    size = shape.reach[front]
    # A foot that stands on its toes is tilted back to level first.
    tilt = min(0.0, float(np.arctan2(shape.height[front], shape.along[front])) + 0.05)
    level = (shape.along + 1j * shape.height) * np.exp(-1j * tilt)
    outward = shape.outward - shape.along * shape.outward[front] / max(shape.along[front], 1e-9)
    place = np.stack([level.real, outward, level.imag], axis=1) / size
    above = place[:, 2] > np.where(place[:, 0] < 0.4, -0.03, 0.03)
    above &= (place[:, 0] > 0.21) | (place[:, 2] > 0.14)  # Else it is on the side of the heel.
    off = np.where((place[:, 1] > -0.05) & above, length((place - _USUAL_ANKLE) * [1, 1, 0.6]), np.inf)
    return int(np.argmin(off)) if off.min() < 0.24 else None


def _outer_midfoot(shape: FootShape, front: int) -> int | None:
    """The base of the fifth metatarsal, which serves where its head has no marker."""
    size = shape.reach[front]
    outward = shape.outward - shape.along * shape.outward[front] / max(shape.along[front], 1e-9)
    fits = (shape.reach > 0.38 * size) & (outward > 0.15 * size) & (shape.height < 0.02 * size)
    return _farthest(shape, fits) if fits.any() else None


def _is_heel(shape: FootShape, front: int, expected_m: float | None, *, whole: bool) -> bool:
    """Whether the rear point is the heel, and not the ankle or the back of a cluster on the instep.

    `whole` says that the other points lie where they would on a whole foot.
    """
    size = shape.reach[front]
    share = size / expected_m if expected_m else None
    if size < (0.62 * expected_m if expected_m else _SMALLEST_FOOT_M):
        return False
    if whole:
        return True
    slope_deg = np.degrees(np.arctan2(-shape.height[front], shape.along[front]))
    # A heel that stays high belongs to someone who walks on their toes, and they do not land on it.
    steep = slope_deg > 12 and shape.toes_up_deg > 10
    if share is None:
        return not steep
    return not (share < 0.75 or (slope_deg > 5 and share < 0.85) or (steep and share < 1.0))
