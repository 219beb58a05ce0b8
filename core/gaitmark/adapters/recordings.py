"""Reading a recording, whatever its format."""

from pathlib import Path

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.reader import trials_of
from gaitmark.profile import Profile
from gaitmark.trial import Trial


def open_recording(
    path: Path, name: str, profile: Profile, *, with_plates: bool = True
) -> tuple[C3dFile | None, list[Trial]]:
    """The file if it is one that gaitmark may annotate, and a trial for each walker. Messages call it `name`."""
    file = C3dFile.open(path, name)
    return file, trials_of(file, profile, path, with_plates=with_plates)
