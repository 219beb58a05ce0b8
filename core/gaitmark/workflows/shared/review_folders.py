"""Where reviews lie: as `gaitmark` with their recordings, or beside them as `NAME results` of release 0.3.0."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import Final

from gaitmark.adapters.surroundings.circumstances import circumstances_around
from gaitmark.adapters.tables.edits import FILE_NAME as EDITS
from gaitmark.errors import GaitmarkError, InputError
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_FOLDER, STATE_NAME
from gaitmark.study.namesakes import plain_number
from gaitmark.visit.patient import VisitBrief
from gaitmark.workflows.shared import records

_OLD_ENDING: Final = " results"
_STATE_HEAD_BYTES: Final = 2**16
_MAX_BESIDE: Final = 5000
_MAX_REMEMBERED: Final = 20_000


@dataclass(frozen=True)
class ReviewFolder:
    """A folder that holds a review, or will once somebody makes an edit."""

    path: str

    @classmethod
    def within(cls, recordings: Path) -> "ReviewFolder":
        """The one that belongs to a folder of recordings."""
        return cls(str(recordings / REVIEW_FOLDER))

    @property
    def is_with_its_recordings(self) -> bool:
        """Whether it is renamed, moved and copied with them."""
        return Path(self.path).name == REVIEW_FOLDER

    @property
    def recordings(self) -> Path:
        """The folder from which its edits name their files."""
        return Path(self.path).parent if self.is_with_its_recordings else Path(self.path.removesuffix(_OLD_ENDING))

    @property
    def edits(self) -> Path:
        """Its edits file."""
        return Path(self.path, EDITS)

    @property
    def exists(self) -> bool:
        """Results beside the recordings are a review only if somebody has made an edit there."""
        if not self.is_with_its_recordings:
            return os.path.lexists(self.edits)
        # A lab may have given this name to the output folder of any recordings. The state begins with their paths.
        with suppress(InputError, ValueError, LookupError, TypeError):
            head = files.read_start(Path(self.path, STATE_NAME), _STATE_HEAD_BYTES).partition(b',"profile"')[0]
            run = json.loads(head + b"}")
            return [PureWindowsPath(each).name for each in run["paths"]] == [PureWindowsPath(run["output"]).parent.name]
        return os.path.lexists(self.edits) or os.path.lexists(Path(self.path, STATE_FOLDER))

    def covers(self, recording: str) -> bool:
        """Whether a file lies in its folder of recordings, or below."""
        return recording.startswith(os.path.join(self.recordings, ""))  # noqa: PTH118  It is asked for every file.


def reviews_above(folders: Iterable[Path]) -> list[ReviewFolder]:
    """The reviews of some folders of recordings and of the folders that hold those, the innermost first."""
    above = {each for folder in folders for each in (folder, *folder.parents) if each.name}
    in_order = sorted(above, key=lambda each: (-len(each.parts), each))
    reviews = [*map(ReviewFolder.within, in_order), *(ReviewFolder(f"{each}{_OLD_ENDING}") for each in in_order)]
    return [each for each in reviews if each.exists]


def folders_in(parent: Path) -> list[Path]:
    """A folder's subfolders, as far as they can be listed."""
    with suppress(OSError), os.scandir(parent) as entries:
        return sorted(Path(each.path) for each in islice(entries, _MAX_BESIDE) if each.is_symlink() or each.is_dir())
    return []


def reviews_beside(folders: Iterable[Path]) -> Iterator[ReviewFolder]:
    """The reviews with edits in the folders beside some, from which a recording may have come."""
    for neighbour in (each for parent in sorted({folder.parent for folder in folders}) for each in folders_in(parent)):
        is_old = neighbour.name.endswith(_OLD_ENDING)
        review = ReviewFolder(str(neighbour)) if is_old else ReviewFolder.within(neighbour)
        if os.path.lexists(review.edits):
            yield review


def visit_folder_of(recording: Path, profile: Profile) -> Path | None:
    """The folder that holds a recording's visit. None if its conditions lie in folders beside each other."""
    folder = Path(circumstances_around(recording, profile)[0].visit_folder)
    return folder if recording.is_relative_to(folder) else None


def can_write_in(folder: Path) -> bool:
    """Whether a folder can be written to, or made. Only trying shows that on Windows and on a share."""
    nearest = next((each for each in (folder, *folder.parents) if os.path.lexists(each)), folder)
    with suppress(OSError):
        # The module tempfile would try for ever where Windows denies access.
        probe = nearest / f".{os.urandom(4).hex()}{files.PARTIAL_SUFFIX}"
        probe.touch(exist_ok=False)
        probe.unlink()
        return True
    return False


def _signed_here() -> Path:
    return files.user_folder() / "signed-here.json"


def marks_of(patient: VisitBrief) -> set[str]:
    """So short that hundreds of names share each. The list must not say who the lab's patients are."""
    return {records.digest(each)[:3] for each in (*patient.names, plain_number(patient.details)) if each}


@lru_cache(maxsize=1)
def _remembered(path: Path, _stamp: str) -> dict[str, list[str]]:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        return {str(folder): list(marks) for folder, marks in json.loads(path.read_bytes())["reviews"].items()}
    return {}


def remember_signing(review: Path, patient: VisitBrief) -> None:
    """Note on this PC where a patient's visit was signed."""
    with suppress(GaitmarkError, RuntimeError):
        known = dict(_remembered(_signed_here(), records.file_stamp(_signed_here())))
        marks = sorted({*known.pop(str(review), ()), *marks_of(patient)})
        reviews = dict([*known.items(), (str(review), marks)][-_MAX_REMEMBERED:])
        files.write_text(_signed_here(), json.dumps({"format_version": 1, "reviews": reviews}))


def where_this_pc_has_signed(patient: VisitBrief) -> list[Path]:
    """The reviews in which this PC may have signed a visit of a patient."""
    marks = marks_of(patient)
    with suppress(RuntimeError):
        known = _remembered(_signed_here(), records.file_stamp(_signed_here())) if marks else {}
        return [Path(folder) for folder, own in known.items() if not marks.isdisjoint(own)]
    return []


def _recent_list() -> Path:
    return files.user_folder() / "reviewed-folders.json"


def folders_with_details() -> list[Path]:
    """The reviews in which details were typed on this PC. Release 0.3.0 kept no other list."""
    with suppress(OSError, ValueError, LookupError, TypeError, RuntimeError):
        return [Path(each) for each in json.loads(_recent_list().read_bytes())["folders"]]
    return []


def remember_details(folder: Path) -> None:
    """Note a review in which details were typed. Only its path is kept outside it."""
    if folder not in (recent := folders_with_details()):
        with suppress(GaitmarkError, RuntimeError):
            folders = [*map(str, [folder, *recent])][:2000]
            files.write_text(_recent_list(), json.dumps({"format_version": 1, "folders": folders}))
