"""The variables in a GCD file, in a workbook of Polygon's, and in a JSON file of pyCGM2's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from gaitmark.containers import folded, grouped
from gaitmark.errors import UsageError, suggest
from gaitmark.trial import Floats

_POLYGON_HEADER_ROWS: Final = 3


@dataclass(frozen=True, eq=False)
class Variable:
    """A parameter or a curve, under the file's own name."""

    title: str
    mean: Floats
    sd: Floats
    at_pct: Floats | None = None
    """Where its rows lie in the cycle, if the file says so."""

    @classmethod
    def between(cls, title: str, low: Floats, high: Floats, at_pct: Floats | None = None) -> "Variable":
        """One that is given as its mean less and plus one SD."""
        return cls(title, (low + high) / 2, np.abs(high - low) / 2, at_pct)


def in_gcd(text: str) -> Iterator[Variable]:
    """The number after each name is no count of people that can be trusted, so it is not read."""
    for title, body in re.findall(r"^[^\S\n]*!(\w+)[^\n]*\n([^!$]*)", text + "\n", re.MULTILINE):
        rows = [each.replace(",", ".").split() for each in map(str.strip, body.splitlines()) if each[:1] not in "#"]
        try:
            mean, sd = np.array(rows, dtype=float).T
        except ValueError:
            mean = sd = np.zeros(0)
        yield Variable(title, mean, sd)


def in_workbook(sheets: Sequence[Sequence[Sequence[str]]]) -> Iterator[Variable]:
    """Each has two columns of one name, for its lower and its upper limit."""
    for rows in filter(None, sheets):
        for title, columns in grouped(range(len(rows[0])), rows[0].__getitem__).items():
            cells = [[row[at] for row in rows[_POLYGON_HEADER_ROWS:] if at < len(row) and row[at]] for at in columns]
            try:
                low, high = np.array([[each.replace(",", ".") for each in own] for own in cells], dtype=float)
            except ValueError:
                low = high = np.zeros(0)
            yield from [Variable.between(title, low, high)] if title else ()


def in_json(content: Any, wanted: str | None, warnings: list[str]) -> Iterator[Variable]:
    """Those of one group. Whatever holds no curves, such as metadata, is no group."""
    paths = dict(_groups_in(content))
    has_one_set = len({path[:-1] for path in paths}) == 1
    groups = {" ".join(path[-1:] if has_one_set else path): own for path, own in paths.items()}
    fitting = [name for name in groups if folded(name) == folded(wanted or "free")] or ([] if wanted else [*groups])
    if groups and len(fitting) != 1:
        raise UsageError(f"name one of its groups as the condition. {suggest(wanted or '', groups)}")
    if len(groups) > 1:
        warnings.append(f"The group {fitting[0]} is used. The file has these groups: {', '.join(groups)}.")
    for output, axes in groups[fitting[0]].items() if groups else ():
        for number, axis in enumerate("XYZ", start=1):
            if _has_axes(axes) and axis in axes:
                at_pct, low, high = np.array(axes[axis], dtype=float).T
                # An axis without data is all zero.
                if low.any() or high.any():
                    yield Variable.between(f"{output} ({number})", low, high, at_pct)


def _has_axes(value: Any) -> bool:
    return isinstance(value, dict) and any(isinstance(value.get(axis), list) for axis in "XYZ")


def _groups_in(content: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Mapping[str, Any]]]:
    if isinstance(content, dict) and any(map(_has_axes, content.values())):
        yield path, content
    elif isinstance(content, dict):
        for name, own in content.items():
            yield from _groups_in(own, (*path, name))
