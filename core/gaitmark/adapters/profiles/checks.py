"""Checking a profile's keys and values, with the nearest valid word for each mistake."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from gaitmark.detectors import METHODS, STORED
from gaitmark.errors import ProfileError, suggest
from gaitmark.profile import CHILDREN, FORMAT_VERSION, Profile
from gaitmark.trial import CENTRAL_ROLES, ROLES, SIDED_PARTS

_PYDANTICS_OWN = re.compile(r"\[key\]|[\w-]+\[.*\]")
"""Pydantic puts the members of a union into an error's location too."""

Model = TypeVar("Model", bound=BaseModel)


def build_profile(values: Mapping[str, Any], source: str, folder: Path) -> Profile:
    """A checked profile, with its paths made absolute from `folder`."""
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ProfileError(f"{source}: its format version is {version}, from a newer gaitmark. Upgrade gaitmark.")
    profile = _validate(Profile, values, source)
    _require(profile.markers, ROLES, "markers", source)
    _require(profile.aliases, (*SIDED_PARTS, *CENTRAL_ROLES, "toe_or_hallux"), "aliases", source)
    _require([profile.method], (*METHODS, STORED), "method", source)
    _require(filter(None, [profile.foot_off_method]), METHODS, "foot_off_method", source)
    _require(profile.methods, METHODS, "methods", source)
    _require(profile.offsets_ms, [name for name in METHODS if name != "auto"], "offsets_ms", source)
    methods = {}
    for name, settings in profile.methods.items():
        _validate(METHODS[name].settings, settings, source, ("methods", name))
        methods[name] = {
            key: str(folder / value) if key in ("file", "folder") and value else value
            for key, value in settings.items()
        }
    paths = {"model": profile.model and str(folder / profile.model)}
    paths |= {"norms": str(folder / profile.norms)} if profile.norms and profile.norms != CHILDREN else {}
    return profile.model_copy(update={"methods": methods, **paths})


def _require(words: Iterable[str], valid: Iterable[str], key: str, source: str) -> None:
    valid = list(valid)
    for word in words:
        if word not in valid:
            raise ProfileError(f"{source}: {key}: '{word}' is unknown. {suggest(word, valid)}")


def _validate(model: type[Model], values: Mapping[str, Any], source: str, at: Sequence[str] = ()) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = dict.fromkeys(_describe(problem, model, at) for problem in error.errors()[:5])
        raise ProfileError("\n".join(f"{source}: {problem}" for problem in problems)) from error


def _describe(problem: Mapping[str, Any], model: type[BaseModel], at: Sequence[str]) -> str:
    location = [str(part) for part in problem["loc"] if not _PYDANTICS_OWN.fullmatch(str(part))] or ["profile"]
    key = ".".join([*at, *location])
    if problem["type"] == "extra_forbidden":
        return f"'{key}' is no setting. {suggest(location[-1], _keys_beside(model, location))}"
    given = str(problem["input"])[:60]
    if problem["type"] == "literal_error":
        choices = re.findall("'(.*?)'", problem["ctx"]["expected"])
        return f"{key}: '{given}' is not valid. {suggest(given, choices)}"
    if re.fullmatch(r"-?\d+,\d+", given):
        return f"{key}: '{given}' has a decimal comma. Write {given.replace(',', '.')}."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    reason = reason.partition(", unable to")[0].replace("a valid number", "a number")
    return f"{key}: '{given}' is not valid: {reason}."


def _keys_beside(model: type[BaseModel], location: Sequence[str]) -> list[str]:
    """The valid keys of the group in which `location` ends."""
    for part in location[:-1]:
        if part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)
