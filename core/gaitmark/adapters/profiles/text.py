"""Profiles as YAML that a person can read."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from gaitmark.adapters.profiles.loading import default_profile
from gaitmark.profile import Profile


def to_yaml(values: Mapping[str, Any]) -> str:
    """Values as YAML, with lists on one line."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    Dumper.add_representer(list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True))
    return yaml.dump(dict(values), Dumper=Dumper, sort_keys=False, allow_unicode=True, width=110)


def commented_yaml(sections: Iterable[tuple[Iterable[str], Mapping[str, Any]]]) -> str:
    """Groups of values, each under its lines of comment."""
    return "\n".join(
        "".join(f"# {line}\n" for text in comments for line in textwrap.wrap(text, 100))
        + (to_yaml(values) if values else "")
        for comments, values in sections
    )


def starter_text(shipped: str, name: str) -> str:
    """A shipped profile under a new name, without the aliases, which later releases add to."""
    own = shipped.partition("\n# Labels of the common marker sets")[0].partition("\n")[2]
    named = re.sub(r"(?m)^name: .*\n", lambda _: to_yaml({"name": name}), own)
    return (
        "# A gaitmark profile. Settings left out here keep their defaults; `gaitmark site show` prints them all.\n"
        + named
    )


def profile_text(profile: Profile, comment: str) -> str:
    """A profile as YAML, with only what it sets otherwise than the default."""

    def own(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
        differing = {key: value for key, value in values.items() if value != defaults.get(key)}
        groups = (key for key, value in differing.items() if isinstance(value, dict) and defaults.get(key))
        return differing | {key: own(values[key], defaults[key]) for key in groups}

    values = own(profile.model_dump(mode="json"), default_profile().model_dump(mode="json"))
    return commented_yaml([([comment], {"format_version": profile.format_version, **values})])
