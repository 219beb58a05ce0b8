"""Which walker each edit belongs to.

What is said of a recording follows it, wherever it is copied or moved. What is said of a visit stays in the visit's
folder, which is known by its name or, once it is renamed, by the recordings that it holds.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from gaitmark.analysis.edits import SEEN, Edit
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import folded, grouped
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.same_recording import RecordingIndex

_ON_A_FRAME_S: Final = 0.003

_Found = Mapping[int, Mapping[int, Edit]]
"""For each edit by its place, the walkers that have its recording, each with the edit on their own clock."""


@dataclass(frozen=True)
class Owner:
    """A walker, or a file that could not be read."""

    file: str
    fingerprint: Fingerprint
    subject: str = ""
    alone: bool = True
    rate_hz: float = 0.0

    @classmethod
    def of(cls, walker: PlateHits) -> "Owner":
        """The walker whose first pass gave this."""
        own = walker.recording
        return cls(own.name, own.fingerprint, walker.wearer.subject, own.alone, walker.wearer.rate_hz)


def folder_of(file: str) -> str:
    """The folder part of a file's name in a run, as it is compared."""
    return folded(file.replace("\\", "/")).rpartition("/")[0]


def statement_of(number: int, edit: Edit) -> tuple[object, ...]:
    """What the rows have in common that say one thing of one folder's visit. `number` is the edit's place."""
    return edit.step or number, folder_of(edit.file)


class EditOwners:
    """The walkers of a run."""

    def __init__(self, owners: Sequence[Owner]) -> None:
        self._owners = owners
        self._paths = [folded(each.file.replace("\\", "/")) for each in owners]
        self._folders = [folder_of(each.file) for each in owners]
        self._sizes = Counter(self._folders)
        self._by_name = grouped(range(len(owners)), lambda at: self._paths[at].rpartition("/")[2])
        self._found: dict[str, dict[int, float]] = {}

    @cached_property
    def _index(self) -> RecordingIndex:
        return RecordingIndex([each.fingerprint for each in self._owners])

    def share_out(self, edits: Sequence[Edit]) -> list[dict[int, Edit]]:
        """For each walker their edits on their own clock, by the edits' places in the list."""
        found = {number: dict(self._owners_of(edit)) for number, edit in enumerate(edits)}
        homes = self._homes(edits, found)
        shared: list[dict[int, Edit]] = [{} for _ in self._owners]
        for number, walkers in found.items():
            for at, own in walkers.items():
                if number not in homes or homes[number] == self._folders[at]:
                    shared[at][number] = own
        return shared

    def _homes(self, edits: Sequence[Edit], found: _Found) -> dict[int, str | None]:
        """For each edit of a visit, the folder in which that visit is now, if it is in this run."""
        tied = [number for number, edit in enumerate(edits) if edit.recording]
        of_folder = grouped(tied, lambda number: folder_of(edits[number].file))
        of_visits = grouped((n for n in tied if edits[n].is_of_the_visit), lambda n: statement_of(n, edits[n]))
        homes: dict[int, str | None] = {}
        renamed: dict[str, str | None] = {}
        for rows in of_visits.values():
            named, is_whole = folder_of(edits[rows[0]].file), edits[rows[0]].is_on_every_trial
            held, total = self._held(rows, edits, found)
            # One stray recording among the next patient's is not the visit, although the folder has its name.
            if 2 * held[named] > total or 2 * held[named] >= self._sizes.get(named, 1):
                home: str | None = named
            elif is_whole:
                home = self._moved_to(held, total, must_fill=True)
            else:
                # An edit of one trial says too little, so all that was said in its folder shows where that went.
                if named not in renamed:
                    renamed[named] = self._moved_to(*self._held(of_folder[named], edits, found), must_fill=False)
                home = renamed[named]
            homes |= dict.fromkeys(rows, home)
        return homes

    def _moved_to(self, held: Counter[str], total: int, *, must_fill: bool) -> str | None:
        """The folder that has most of a visit's trials, or none but those, as when only some are analysed."""
        for folder, count in held.most_common():
            if 2 * count > max(total, self._sizes[folder] * must_fill) or count >= self._sizes[folder]:
                return folder
        return None

    def _held(self, rows: Sequence[int], edits: Sequence[Edit], found: _Found) -> tuple[Counter[str], int]:
        """How many of the trials that some edits were made on each folder holds, and how many they were."""
        trials = grouped(rows, lambda number: (edits[number].file, edits[number].subject))
        folders = ({self._folders[at] for number in own for at in found[number]} for own in trials.values())
        return Counter(folder for own in folders for folder in sorted(own)), len(trials)

    def named(self, edit: Edit) -> list[int]:
        """The walkers that an edit names. The folders may be left off a name while it stays clear."""
        wanted = folded(edit.file)
        near = self._by_name.get(wanted.rpartition("/")[2], [])
        found = [at for at in near if self._paths[at] == wanted] if wanted else list(range(len(self._owners)))
        if not found:
            found = [at for at in near if self._paths[at].endswith(f"/{wanted}")]
            found *= len({self._paths[at] for at in found}) == 1
        return [at for at in found if edit.is_for(self._owners[at].subject, alone=self._owners[at].alone)]

    def _owners_of(self, edit: Edit) -> Iterator[tuple[int, Edit]]:
        if not edit.recording:
            yield from ((at, edit) for at in self.named(edit))
            return
        if edit.recording not in self._found:
            wanted = Fingerprint.from_text(edit.recording)
            self._found[edit.recording] = self._index.find(wanted) if wanted else {}
        found = self._found[edit.recording]
        # A copy that names somebody else is counted as theirs, so it does not share this one's edits.
        theirs = [at for at in found if self._owners[at].subject.casefold() in ("", edit.subject.casefold())]
        for at in theirs if theirs and edit.subject else found:
            yield at, _shifted(edit, found[at], self._owners[at].rate_hz)


def _shifted(edit: Edit, by_s: float, rate_hz: float) -> Edit:
    """An edit on the clock of a recording that was cropped and counts its frames anew."""
    if edit.time_s is None and edit.from_s is None:
        return edit
    if rate_hz and abs(by_s - (whole_s := round(by_s * rate_hz) / rate_hz)) <= _ON_A_FRAME_S:
        by_s = whole_s
    time_s, from_s = (None if each is None else each + by_s for each in (edit.time_s, edit.from_s))
    anchor = SEEN if "heel" in edit.anchor and edit.time_s is not None else edit.anchor
    return replace(edit, time_s=time_s, from_s=from_s, anchor=anchor)
