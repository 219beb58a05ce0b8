"""The one estimate of how far a person's marker events lie from their plate events.

It says which hits are out of line, and by how much the steps without a plate are corrected.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, SIDES, Kind, Side
from gaitmark.trial import Floats, Mask


@dataclass(frozen=True)
class ErrorSpread:
    """Standard deviations of a detector's error in ms: between people, between one's feet, between steps."""

    person: float
    side: float
    step: float


ERROR_SPREAD: Final[dict[Kind, ErrorSpread]] = {IC: ErrorSpread(5.0, 2.0, 4.0), FO: ErrorSpread(7.0, 4.0, 6.0)}
WRONG_SHARE: Final = 0.1
_OFFSETS_MS: Final = np.arange(-100.0, 100.5)
_WIDER: Final = {1.0: 0.87, 3.0: 0.12, 9.0: 0.01}
"""How many people or feet differ from the others by some times the usual spread, as one that drags its toes."""
_SCATTERS: Final = {0.6: 0.35, 1.0: 0.45, 1.8: 0.2}
"""How many people's steps scatter by some times the usual."""


@dataclass(frozen=True, eq=False)
class Offset:
    """For one kind of event, in ms."""

    by_side: dict[Side, float]
    wrong_chances: Floats
    """For each hit, the chance that it shows something other than this offset and its scatter."""


def estimate_offset(
    kind: Kind, apart_ms: Floats, is_left: Mask, slack: Floats | float = 1.0, wrong_share: Floats | float = WRONG_SHARE
) -> Offset:
    """The likeliest offset of each foot. `slack` is how much less exact than the model's usual event each one is.

    An offset is the person's plus the foot's own, both drawn around zero. So few hits move it little, and one
    foot's hits speak partly for the other. Any hit may be wrong: one alone is discounted, but two that agree count.
    """
    slack, share = (np.broadcast_to(each, apart_ms.shape)[:, None] for each in (slack, wrong_share))
    sds = ERROR_SPREAD[kind].step * slack * np.reshape([*_SCATTERS], (-1, 1, 1))
    wrong = share / len(_OFFSETS_MS)
    fits = (1 - share) * _bell(apart_ms[:, None] - _OFFSETS_MS, sds) + wrong  # By scatter, hit and offset.
    logs = np.stack([np.log(fits[:, own]).sum(axis=1) for own in (is_left, ~is_left)])
    feet = np.exp(np.maximum(logs - logs.max(axis=(1, 2), keepdims=True), -300))
    prior = _prior(kind, round(float(np.median(slack)), 1), len(apart_ms) > 1)
    beliefs = feet * (feet[::-1] @ prior) * np.reshape([*_SCATTERS.values()], (-1, 1))  # By foot, scatter and offset.
    beliefs /= beliefs.sum(axis=(1, 2), keepdims=True)
    middles = (float(np.interp(0.5, np.cumsum(belief.sum(axis=0)), _OFFSETS_MS + 0.5)) for belief in beliefs)
    return Offset(dict(zip(SIDES, middles)), np.einsum("hso,sho->h", beliefs[np.where(is_left, 0, 1)], wrong / fits))


@lru_cache(maxsize=16)
def _prior(kind: Kind, slack: float, several_hits: bool) -> Floats:
    """How common each pair of a left and a right offset is. One hit alone cannot show an unusual offset."""
    shares = [share * (several_hits or factor == 1) for factor, share in _WIDER.items()]
    spread, factors = ERROR_SPREAD[kind], slack * np.reshape([*_WIDER], (-1, 1, 1))
    person = np.average(_bell(_OFFSETS_MS, factors * spread.person), 0, shares)
    side = np.average(_bell(_OFFSETS_MS[:, None] - _OFFSETS_MS, factors * spread.side), 0, shares)
    return np.asarray((side * person) @ side)


def _bell(values: Floats, sd: Floats | float) -> Floats:
    return np.asarray(np.exp(-0.5 * np.minimum((values / sd) ** 2, 100)) / (sd * np.sqrt(2 * np.pi)))
