"""Trials that are one recording, saved more than once."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Final

from gaitmark.study.recording import Recording

_MIN_SHARED: Final = 2
_SAME_PLACE_MM: Final = 0.2
"""A file of integers rounds each position by about this much."""
_CELL_MM: Final = 4.0


def find_copies(recordings: Sequence[Recording]) -> Iterator[tuple[int, int]]:
    """The position of each copy, with that of the trial that stands for it.

    That is the one that is not left out, then the longest, then the one in the larger visit, since a folder of
    selected trials must not take them from their visit.
    """
    sizes = Counter(each.circumstances.visit_folder for each in recordings)

    def rank(at: int) -> tuple[bool, int, int, int, str]:
        each = recordings[at]
        left_out = bool(each.circumstances.left_out) if each.stated.include is None else not each.stated.include
        return left_out, -len(each.landmarks), -sizes[each.circumstances.visit_folder], len(each.name), each.name

    known: dict[tuple[int, ...], list[tuple[int, Sequence[float]]]] = {}
    for at in sorted(range(len(recordings)), key=rank):
        cells = [(tuple(int(mm // _CELL_MM) for mm in place), place) for place in recordings[at].landmarks]
        shared = Counter(
            other
            for cell, place in cells
            for other in {other for other, near in known.get(cell, ()) if math.dist(place, near) <= _SAME_PLACE_MM}
        ).most_common(1)
        if shared and shared[0][1] >= max(_MIN_SHARED, len(cells) / 3):
            yield at, shared[0][0]
        else:
            for cell, place in cells:
                known.setdefault(cell, []).append((at, place))
