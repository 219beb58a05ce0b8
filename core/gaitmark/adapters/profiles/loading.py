"""Profiles from YAML files."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import Any, Final

import yaml

from gaitmark import limits
from gaitmark.adapters.profiles.checks import build_profile
from gaitmark.errors import InputError, ProfileError, suggest
from gaitmark.profile import Profile
from gaitmark.storage.files import read_text

_SHIPPED: Final = "gaitmark.site_config"
_SafeLoader: Final = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_QUOTING_HINT: Final = "Indent with spaces, put a space after each colon, and write paths in single quotes."


def shipped_profiles() -> dict[str, str]:
    """The text of each profile that comes with gaitmark, by name."""
    files = sorted(resources.files(_SHIPPED).iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".yaml"): file.read_text("utf-8") for file in files if file.name.endswith(".yaml")}


@cache
def _default_values() -> dict[str, Any]:
    return parse_yaml(resources.files(_SHIPPED).joinpath("default.yaml").read_text("utf-8"), "default")


@cache
def default_profile() -> Profile:
    """The profile that applies when a lab names none."""
    return Profile(**_default_values())


def load_profile(site: str | PathLike[str] | None = None) -> Profile:
    """Load a YAML file, or a shipped profile by its name. What it does not set keeps its default."""
    if site is None:
        return default_profile()
    path = Path(site)
    if path.is_file():
        try:
            text = read_text(path, limits.MAX_PROFILE_BYTES)
        except InputError as error:
            raise ProfileError(str(error)) from error
    elif str(site) in (shipped := shipped_profiles()):
        text = shipped[str(site)]
    else:
        raise ProfileError(f"{site}: there is no such profile file or shipped profile. {suggest(str(site), shipped)}")
    return profile_from({"name": path.stem, **parse_yaml(text, str(site))}, str(site), path.resolve().parent)


def profile_from(values: Mapping[str, Any], source: str = "profile", folder: Path | None = None) -> Profile:
    """The default profile, changed by some values from YAML. Paths are relative to `folder`."""
    return build_profile(_overlay(_default_values(), values), source, folder or Path.cwd())


def _overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        if isinstance(base.get(key), dict) and (value is None or isinstance(value, dict)):
            merged[key] = _overlay(base[key], value or {})
        else:
            merged[key] = value
    return merged


def parse_yaml(text: str, source: str) -> dict[str, Any]:
    """The settings in YAML text. Refuses what is too deep, too large or says one thing twice."""
    try:
        _check_depth(text, source)
        root = yaml.compose(text, Loader=_SafeLoader)
        _check_nodes(root, source)
        values = root and yaml.constructor.SafeConstructor().construct_document(root)
    except (yaml.YAMLError, ValueError, OverflowError, AttributeError, LookupError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise ProfileError(f"{source}{where}: this is not valid YAML ({problem}). {_QUOTING_HINT}") from error
    if values is None:
        raise ProfileError(f"{source}: it holds no settings. Restore it, or start one with `gaitmark site init`.")
    if not isinstance(values, dict):
        raise ProfileError(f"{source}: a profile is a list of 'key: value' lines. {_QUOTING_HINT}")
    return {str(key): value for key, value in values.items()}


def _check_depth(text: str, source: str) -> None:
    """Count nesting on the event stream, before anything recurses into it."""
    depth = 0
    for event in yaml.parse(text, Loader=_SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.MAX_PROFILE_DEPTH:
            raise ProfileError(f"{source}: it is nested over {limits.MAX_PROFILE_DEPTH} deep. Check the brackets.")


def _check_nodes(root: yaml.Node | None, source: str) -> None:
    """Walk the values with anchors expanded, since a few lines of them can stand for billions.

    On the way, what YAML would misread is marked as text.
    """
    waiting, seen = [(root, 0)], 0
    while waiting:
        node, depth = waiting.pop()
        seen += 1
        if seen + len(waiting) > limits.MAX_PROFILE_VALUES or depth > limits.MAX_PROFILE_DEPTH:
            raise ProfileError(f"{source}: it expands to too many values. Write them out without anchors.")
        if isinstance(node, yaml.ScalarNode):
            _keep_as_typed(node)
        elif isinstance(node, yaml.SequenceNode):
            waiting += [(item, depth + 1) for item in node.value]
        elif isinstance(node, yaml.MappingNode):
            keys = set()
            for key, value in node.value:
                if not isinstance(key, yaml.ScalarNode) or key.value in keys:
                    what = (
                        f"'{key.value}' is set twice. Keep one." if isinstance(key.value, str) else "a key is no word."
                    )
                    raise ProfileError(f"{source}, line {key.start_mark.line + 1}: {what}")
                if node.flow_style and key.value.isdigit() and value.value == "":
                    raise ProfileError(
                        f"{source}, line {key.start_mark.line + 1}: a number there seems to have a decimal comma. "
                        "Write it with a point, as 1.2."
                    )
                keys.add(key.value)
                _keep_as_typed(key)
                waiting.append((value, depth + 1))


def _keep_as_typed(node: yaml.ScalarNode) -> None:
    """YAML takes ON for true and 010 for 8. As text they stay labels, and a setting can still read its own type."""
    if node.tag.endswith((":bool", ":int")) and not re.fullmatch(r"(?i)true|false|[-+]?(0|[1-9]\d*)", node.value):
        node.tag = "tag:yaml.org,2002:str"
