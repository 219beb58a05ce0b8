"""A lab's norms as a YAML file."""

from pathlib import Path

import yaml
from pydantic import ValidationError

from gaitmark import limits
from gaitmark.adapters.profiles.loading import parse_yaml
from gaitmark.errors import InputError, ProfileError
from gaitmark.profile import CHILDREN, Profile
from gaitmark.storage import files
from gaitmark.study.norms import FORMAT_VERSION, Norms

_HEAD = "# Typical values for straight walking, made by `gaitmark norms`. Each person counts once.\n"
_REMEDY = "Make it again with `gaitmark norms`, or correct `norms` in the profile."


def write_norms(path: Path, norms: Norms) -> None:
    """Write norms. A different file in the way is kept as a backup."""
    text = _HEAD + yaml.safe_dump(norms.model_dump(mode="json"), sort_keys=False, default_flow_style=None, width=110)
    files.write_keeping_backup(path, text)


def read_norms(path: Path) -> Norms:
    """The norms in a file."""
    try:
        values = parse_yaml(files.read_text(path, limits.MAX_PROFILE_BYTES), str(path))
    except InputError as error:
        raise ProfileError(f"{error} {_REMEDY}") from error
    if isinstance(version := values.get("format_version"), int) and version > FORMAT_VERSION:
        raise ProfileError(f"{path}: these norms are from a newer gaitmark. Upgrade gaitmark.")
    try:
        return Norms.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"]))[:80]
        raise ProfileError(f"{path}: this is no file of norms ({where}: {problem['msg']}). {_REMEDY}") from error


def norms_of(profile: Profile) -> Norms | str | None:
    """What a profile names: a lab's own norms, `children`, or nothing."""
    return read_norms(Path(profile.norms)) if profile.norms and profile.norms != CHILDREN else profile.norms
