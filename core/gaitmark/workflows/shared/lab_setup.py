"""The profile and norms that this PC remembers. The page and the Nexus buttons both use them."""

import datetime
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Final

from gaitmark.adapters.profiles import load_profile
from gaitmark.errors import GaitmarkError, InputError, ProfileError
from gaitmark.profile import Profile
from gaitmark.storage import files

FORMAT_VERSION: Final = 1
_MAX_EARLIER: Final = 20
_CHOOSE_AGAIN: Final = "Put it back, or choose again under Lab set-up on the review page."


@dataclass(frozen=True)
class LabChoice:
    """Each is a path or a name. Empty stands for the default profile, and for the profile's own norms."""

    profile: str = ""
    norms: str = ""

    def load(self) -> Profile:
        """The profile with those norms."""
        profile = load_profile(self.profile or None)
        return profile.model_copy(update={"norms": self.norms}) if self.norms else profile


@dataclass(frozen=True)
class LabSetup:
    """What `lab.json` holds."""

    choices: tuple[LabChoice, ...] = ()
    """The one that holds is the last. The others are what taking back leads to."""
    pipelines: str = ""
    """The folder in which the buttons were installed last."""
    installed_site: str | None = None
    """The profile that they were installed with, if that is known."""

    @property
    def choice(self) -> LabChoice:
        """The one that holds."""
        return self.choices[-1] if self.choices else LabChoice()

    def with_choice(self, choice: LabChoice) -> "LabSetup":
        """The same after a further choice."""
        return self if choice == self.choice else replace(self, choices=(*self.choices, choice)[-_MAX_EARLIER:])


def _path() -> Path:
    return files.user_folder() / "lab.json"


def load_setup() -> LabSetup:
    """This PC's. A damaged file is an error, since the default profile would give other numbers in silence."""
    try:
        path = _path()
    except RuntimeError:
        return LabSetup()
    if not os.path.lexists(path):
        return LabSetup()
    try:
        stored = json.loads(files.read_bytes(path, 2**20))
        if stored["format_version"] > FORMAT_VERSION:
            raise ProfileError(f"{path}: it is from a newer gaitmark. Upgrade gaitmark.")
        choices = tuple(LabChoice(str(each["profile"]), str(each["norms"])) for each in stored["choices"])
        return LabSetup(choices, str(stored["pipelines"]), stored["installed_site"])
    except (InputError, ValueError, LookupError, TypeError) as error:
        raise ProfileError(f"{path}: the note of the lab's profile is damaged. {_CHOOSE_AGAIN}") from error


def setup_or_new() -> LabSetup:
    """The same for making a new choice, which mends a damaged file."""
    with suppress(ProfileError):
        return load_setup()
    return LabSetup()


def save_setup(setup: LabSetup) -> None:
    """Replace this PC's."""
    files.write_text(_path(), json.dumps({"format_version": FORMAT_VERSION, **asdict(setup)}, indent=1), durable=True)


def new_file(kind: str) -> Path:
    """Where to write a profile or norms. No file has this name, so nothing is ever overwritten."""
    folder, name = files.user_folder() / "lab", f"{kind} {datetime.date.today().isoformat()}"
    paths = (folder / f"{name}{f' ({number})' if number > 1 else ''}.yaml" for number in count(1))
    return next(each for each in paths if not os.path.lexists(each))


def chosen_profile() -> Profile | None:
    """The lab's profile with its norms, if someone has chosen either."""
    choice = load_setup().choice
    if choice == LabChoice():
        return None
    try:
        return choice.load()
    except ProfileError as error:
        raise ProfileError(f"The lab's profile cannot be used. {error} {_CHOOSE_AGAIN}") from error


def lab_profile(site: str | None = None) -> Profile:
    """The profile that is named, or else the lab's, or else the default."""
    return load_profile(site) if site else chosen_profile() or load_profile(None)


def absolute_site(site: str | None) -> str:
    """A profile's path or name, as it holds from any working folder."""
    return str(Path(site).resolve()) if site and Path(site).is_file() else site or ""


def note_installation(pipelines: Path, site: str | None) -> None:
    """The profile that the buttons are installed with is the lab's from then on."""
    with suppress(GaitmarkError, RuntimeError):
        setup = replace(setup_or_new(), pipelines=str(pipelines), installed_site=absolute_site(site))
        save_setup(setup.with_choice(replace(setup.choice, profile=absolute_site(site))) if site else setup)


def site_for_buttons(installed: str | None) -> str | None:
    """The profile of pipelines that were installed with one, or None if they use the lab's.

    They do, unless they are a second set with a profile of its own.
    """
    with suppress(GaitmarkError, RuntimeError):
        setup = load_setup()
        if installed and setup.installed_site is None:
            # An earlier release installed them, or another login did.
            first = () if any(each.profile for each in setup.choices) else (replace(setup.choice, profile=installed),)
            save_setup(setup := replace(setup, choices=(*setup.choices, *first), installed_site=installed))
        return installed if installed and installed != setup.installed_site else None
    return installed
