"""Profiles as YAML that a person can read."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import yaml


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
