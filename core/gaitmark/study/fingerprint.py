"""A recording's identity. It survives renaming, cropping, filtering, other axes and other formats.

Each swing of a foot leaves a print: its time, and some distances between where the feet are before, amid and after
it. No two steps are alike to a millimetre, so recordings that share their prints are one recording.
"""

import base64
import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Final

import numpy as np

from gaitmark.events import other
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import cross, length, unit
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

_VERSION: Final = "r1"
"""Edits hold fingerprints, so what a print measures must never change under this name."""
_PRINT: Final = np.dtype([("ms", "<i4"), ("sizes", "<i2", 11)])
_UNITS_PER_M: Final = 4000
_AROUND_S: Final = (0.32, 0.1)
"""How long before and after the middle of a swing the foot is looked at. The second is for a very short recording."""
_BLUR_S: Final = 0.03
_REACH: Final = 2.5
_KEPT_AROUND: Final = 8
_MAX_KEPT: Final = 40


@dataclass(frozen=True)
class Fingerprint:
    """It is text, so that it can stand in a table's cell."""

    digests: tuple[str, ...] = ()
    """Of the exact samples. They are all that a recording without a step has."""
    prints: str = ""

    @classmethod
    def of(cls, motion: Motion) -> "Fingerprint":
        """That of a walker."""
        tries = (
            np.concatenate([_prints_of(foot, motion, each) for foot in motion.feet.values()]) for each in _AROUND_S
        )
        rows = next((each for each in tries if len(each)), np.empty(0, _PRINT))
        tracks = (np.nan_to_num(foot.heel).tobytes() for foot in motion.feet.values())
        return cls((digest_of(*tracks),), _encoded(rows[np.argsort(rows["ms"], kind="stable")]))

    @classmethod
    @lru_cache(maxsize=256)
    def from_text(cls, text: str) -> "Fingerprint | None":
        """The reverse of `str`; None if the text is no fingerprint."""
        version, *rest = text.split(":")
        if version == _VERSION and len(rest) == 2:
            with suppress(ValueError):
                found = cls(tuple(filter(None, rest[0].split("."))), rest[1])
                return found if len(found.rows) or found.digests else None
        return None

    def __str__(self) -> str:
        return f"{_VERSION}:{'.'.join(self.digests)}:{self.prints}"

    @property
    def rows(self) -> Any:
        """The prints by time."""
        return np.frombuffer(base64.urlsafe_b64decode(self.prints), _PRINT)

    @property
    def sizes_m(self) -> Floats:
        """The distances of each print."""
        return np.asarray(self.rows["sizes"] / _UNITS_PER_M)

    @property
    def times_s(self) -> Floats:
        """The middle of each print's swing."""
        return np.asarray(self.rows["ms"] / 1000)

    def has_samples(self, digest: str) -> bool:
        """Whether it was taken from a file with these samples. Nothing has those of a file that cannot be read."""
        return bool(digest) and any(each.startswith(digest) for each in self.digests)

    def in_file(self, digest: str, walker: str = "") -> "Fingerprint":
        """This one with the digest of its file's samples, which no profile changes. `walker` is one of several."""
        own = digest + (walker and digest_of(ascii(walker).encode())[:6])
        return Fingerprint((own, *self.digests), self.prints) if digest else self

    def abridged(self, time_s: float | None = None) -> "Fingerprint":
        """Enough of a long recording's to know it by: the prints around a time, or else some from all over it."""
        rows = self.rows
        if time_s is None:
            kept = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _MAX_KEPT)).round().astype(int))
        else:
            kept = np.sort(np.argsort(np.abs(self.times_s - time_s), kind="stable")[:_KEPT_AROUND])
        return Fingerprint(self.digests, _encoded(rows[kept]))


def digest_of(*parts: bytes | memoryview) -> str:
    """A short hash of some samples."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:16]


def _encoded(rows: Any) -> str:
    return base64.urlsafe_b64encode(rows.tobytes()).decode()


def _prints_of(foot: Foot, motion: Motion, around_s: float) -> Any:
    spans = np.array([(s.start, s.end + 1) for s in foot.swings if s.is_whole], dtype=int).reshape(-1, 2)
    # The centre of a swing's energy is the one instant in it that a filter does not move.
    energy = np.nan_to_num(length(foot.heel_velocity + foot.toe_velocity)) ** 2
    total, moment = (
        np.append(0, np.cumsum(each))[spans] @ [-1, 1] for each in (energy, energy * np.arange(len(energy)))
    )
    middles = moment / total
    beside = motion.feet.get(other(foot.side), foot)
    instants = middles + np.array([[-1], [0], [1]]) * around_s * foot.rate_hz
    points = _blurred(np.stack([foot.heel, foot.toe, beside.heel, beside.toe]), instants, foot.rate_hz)
    heel, toe, (_, far_heel, _), (_, far_toe, _) = points
    ahead = unit((toe[2] - toe[0])[:, :2])
    pairs = ((toe[0], toe[2]), (toe[0], far_toe), (far_toe, toe[2]), (heel[2], toe[2]), (heel[0], heel[2]))
    sizes = np.transpose([
        *length(np.array([first - second for first, second in pairs])),
        *np.abs(cross(ahead, np.array([far_toe, far_heel, toe[1], heel[2]]) - toe[0])),
        *((part[1] - part[2])[:, 2] for part in (heel, toe)),
    ])  # fmt: skip
    # The sign of the first size tells the feet apart.
    sizes[:, 0] *= 1 if foot.side == "left" else -1
    sound = (np.abs(sizes) * _UNITS_PER_M < 2**15).all(axis=1)
    rows = np.empty(np.count_nonzero(sound), _PRINT)
    rows["ms"] = np.round(1000 * (motion.trial.start_s + middles[sound] / foot.rate_hz))
    rows["sizes"] = np.round(sizes[sound] * _UNITS_PER_M)
    return rows


def _blurred(tracks: Floats, instants: Floats, rate_hz: float) -> Floats:
    """Each track's Gaussian average around instants between frames; NaN at a gap or an end."""
    reach = round(_REACH * _BLUR_S * rate_hz)
    frames = np.round(instants).astype(int)[..., None] + np.arange(-reach, reach + 1)
    weights = np.exp(-0.5 * ((frames - instants[..., None]) / (_BLUR_S * rate_hz)) ** 2)
    weights[(frames < 0) | (frames >= tracks.shape[1])] = np.nan
    weights /= weights.sum(axis=-1, keepdims=True)
    return np.asarray((weights[..., None, :] @ tracks.take(frames, axis=1, mode="clip"))[..., 0, :])
