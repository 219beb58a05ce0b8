"""Which walker each edit belongs to: the recording that it was made on, or else the file that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from gaitmark.analysis.edits import SEEN, Edit
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import folded, grouped
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.same_recording import RecordingIndex

_ON_A_FRAME_S: Final = 0.003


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


class EditOwners:
    """The walkers of a run."""

    def __init__(self, owners: Sequence[Owner]) -> None:
        self._owners = owners
        self._paths = [folded(each.file.replace("\\", "/")) for each in owners]
        self._by_name = grouped(range(len(owners)), lambda at: self._paths[at].rpartition("/")[2])
        self._found: dict[str, dict[int, float]] = {}

    @cached_property
    def _index(self) -> RecordingIndex:
        return RecordingIndex([each.fingerprint for each in self._owners])

    def share_out(self, edits: Sequence[Edit]) -> list[dict[int, Edit]]:
        """For each walker their edits on their own clock, by the edits' places in the list."""
        shared: list[dict[int, Edit]] = [{} for _ in self._owners]
        for number, edit in enumerate(edits):
            for at, own in self._owners_of(edit):
                shared[at][number] = own
        return shared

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
    if rate_hz and abs(by_s - (whole_s := round(by_s * rate_hz) / rate_hz)) <= _ON_A_FRAME_S:
        by_s = whole_s
    time_s, from_s = (None if each is None else each + by_s for each in (edit.time_s, edit.from_s))
    anchor = SEEN if "heel" in edit.anchor and edit.time_s is not None else edit.anchor
    return replace(edit, time_s=time_s, from_s=from_s, anchor=anchor)
