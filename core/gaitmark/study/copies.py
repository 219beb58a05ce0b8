"""Trials that are one recording, saved more than once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Final

from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.recording import Recording
from gaitmark.study.same_recording import RecordingIndex

_WHOLE_SHARE: Final = 0.95
_FILTERED_SHARE: Final = 0.6


def is_filtered(twin: Recording, beside: Recording) -> bool:
    """Whether one copy of a recording is clearly smoother than another."""
    return twin.jitter_mm < _FILTERED_SHARE * beside.jitter_mm


def find_copies(recordings: Sequence[Recording]) -> Iterator[list[int]]:
    """The positions of each recording's files, if it has several, with the best to stand for it first."""
    sizes = Counter(each.circumstances.visit_folder for each in recordings)

    def ranked(own: Sequence[int]) -> list[int]:
        longest_s = max(recordings[at].duration_s for at in own)
        roughest = max((recordings[at] for at in own), key=lambda each: each.jitter_mm)

        def rank(at: int) -> tuple[object, ...]:
            each = recordings[at]
            return (
                # A word in a name speaks of that file, as when the uncut trials lie in a folder "do not use".
                each.circumstances.left_out in ("file_name", "folder") and not each.stated.include,
                -min(each.duration_s, _WHOLE_SHARE * longest_s),
                not each.has_plates,
                # A marker's raw track shows the landing more sharply. A raw pose from video is only noisier.
                is_filtered(each, roughest) != each.is_markerless,
                # A folder of selected trials must not take them from their visit.
                -sizes[each.circumstances.visit_folder],
                len(each.name),
                each.name,
            )

        return sorted(own, key=rank)

    longest_first = sorted(range(len(recordings)), key=lambda at: (-recordings[at].duration_s, recordings[at].name))
    return map(ranked, _alike(tuple(each.fingerprint for each in recordings), tuple(longest_first)))


@lru_cache(maxsize=1)
def _alike(fingerprints: tuple[Fingerprint, ...], order: tuple[int, ...]) -> list[list[int]]:
    """It is asked again after every edit, none of which changes it."""
    index, found = RecordingIndex(fingerprints), []
    placed: set[int] = set()
    for at in order:
        if at not in placed:
            own = {at, *index.find(fingerprints[at])} - placed
            placed |= own
            found += [sorted(own)] * (len(own) > 1)
    return found
