"""Finding a recording among many by its fingerprint."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.trial import Floats, Indices

_WEIGHTS: Final = np.array([1, 2, 2, 2, 1, 2, 2, 1, 1.5, 0.5, 0.4])
"""A filter changes the places where the feet rest least, and the heights in a swing most."""
_SAME_PRINT_M: Final = 0.011
"""Two prints of one swing differ by less after a filter of 6 Hz or more."""
_EXACT_M: Final = 0.001
_SAME_TIME_S: Final = 0.004
_AGREEING_SHARE: Final = 0.6
_NEIGHBOURS: Final = 16
_MAX_COMPARED: Final = 200_000


class RecordingIndex:
    """Some recordings, among which another is found without comparing it with each."""

    def __init__(self, fingerprints: Sequence[Fingerprint]) -> None:
        self._by_digest: dict[str, list[int]] = {}
        for at, each in enumerate(fingerprints):
            for digest in each.digests:
                self._by_digest.setdefault(digest, []).append(at)
        self._holders = list(grouped(range(len(fingerprints)), lambda at: fingerprints[at].prints).values())
        distinct = [Fingerprint(), *(fingerprints[own[0]] for own in self._holders)]
        self._times_s = [each.times_s for each in distinct[1:]]
        self._all_times_s = np.concatenate([each.times_s for each in distinct])
        self._points = np.concatenate([each.sizes_m for each in distinct]) * _WEIGHTS
        self._owners = np.repeat(np.arange(len(self._holders)), [len(each) for each in self._times_s])

    def find(self, wanted: Fingerprint) -> dict[int, float]:
        """The position of each recording that is the one wanted, with the seconds by which its clock reads later."""
        found = {at: 0.0 for digest in wanted.digests for at in self._by_digest.get(digest, ())}
        times_s, points = wanted.times_s, wanted.sizes_m * _WEIGHTS
        ours, theirs = self._near(points)
        apart_m = np.linalg.norm(points[ours] - self._points[theirs], axis=1)
        shifts_s, owners = self._all_times_s[theirs] - times_s[ours], self._owners[theirs]
        for owner in set(owners.tolist()):
            own = owners == owner
            if (shift_s := _shift_s(shifts_s[own], apart_m[own], times_s, self._times_s[owner])) is not None:
                found |= dict.fromkeys(self._holders[owner], shift_s)
        return found

    def _near(self, points: Floats) -> tuple[Indices, ...]:
        """The pairs of a given print and a known one that are alike."""
        if len(points) * len(self._points) <= _MAX_COMPARED and len(self._holders) ** 2 <= _MAX_COMPARED:
            return np.nonzero(np.linalg.norm(points[:, None] - self._points, axis=2) <= _SAME_PRINT_M)
        apart_m, nearest = self._tree.query(points, _NEIGHBOURS, distance_upper_bound=_SAME_PRINT_M)
        return np.nonzero(np.isfinite(apart_m))[0], nearest[np.isfinite(apart_m)]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree  # Slow to import, and one visit has no need of it.

        return KDTree(self._points)


def is_same(text: str, recording: Fingerprint) -> bool:
    """Whether a stored fingerprint is that of a recording."""
    wanted = Fingerprint.from_text(text) or Fingerprint()
    return not set(wanted.digests).isdisjoint(recording.digests) or bool(RecordingIndex([recording]).find(wanted))


def _shift_s(shifts_s: Floats, apart_m: Floats, first_s: Floats, second_s: Floats) -> float | None:
    """The shift between two recordings' clocks, if most of the prints that they should share agree on one."""
    ordered = np.sort(shifts_s)
    votes = np.searchsorted(ordered, ordered + _SAME_TIME_S, "right") - np.arange(len(ordered))
    agreeing, start = int(votes.max()), int(votes.argmax())
    shift_s = float(ordered[start : start + agreeing].mean())
    both = (first_s + shift_s, second_s)
    start_s, end_s = max(each[0] for each in both) - _SAME_TIME_S, min(each[-1] for each in both) + _SAME_TIME_S
    shared = min(np.count_nonzero((each >= start_s) & (each <= end_s)) for each in both)
    fewer, same_clock = min(map(len, both)), abs(shift_s) <= _SAME_TIME_S
    # Among thousands of recordings a swing or two can resemble a stranger's, but not exactly or at the same time.
    clues = agreeing + same_clock + (apart_m.min() <= _EXACT_M) + 2 * (2 * agreeing > fewer)
    return shift_s * (not same_clock) if clues >= 4 and agreeing >= _AGREEING_SHARE * shared else None
