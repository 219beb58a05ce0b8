"""Norms from the tables of finished runs on controls."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark import limits
from gaitmark.adapters.tables.reading import read_rows
from gaitmark.containers import folded, grouped
from gaitmark.errors import InputError, UsageError
from gaitmark.gait.curve_kinds import EMG, POINTS
from gaitmark.gait.strides import PARAMETERS
from gaitmark.storage import files
from gaitmark.study.norms import ENOUGH_PEOPLE, NormGroup, Norms, Typical, TypicalCurve
from gaitmark.trial import Floats

_BAND_STARTS: Final = (0, 4, 7, 10, 13, 18, 40, 65, 130)
_MIN_PEOPLE: Final = 3
_MIN_PEOPLE_IN_BAND: Final = 5


@dataclass
class _Walks:
    """One row of `summary.csv`, with its curves. Each value comes with its number of strides."""

    person: tuple[Path, str]
    condition: str
    side: str
    age_years: float | None
    guessed: bool
    parameters: dict[str, tuple[float, Floats]] = field(default_factory=dict)
    curves: dict[str, tuple[float, Floats]] = field(default_factory=dict)


def build_norms(folders: Sequence[str | PathLike[str]], condition: str | None = None) -> tuple[Norms, list[str]]:
    """Norms from output folders, and what the user should know about them. `condition` takes only that one."""
    found = [each for folder in dict.fromkeys(Path(f).resolve() for f in folders) for each in _read(folder)]
    walks = [each for each in found if condition is None or folded(each.condition) == folded(condition)]
    people = {each.person for each in walks}
    if len(people) < _MIN_PEOPLE:
        known = f" The conditions in these runs are {sorted({each.condition for each in found})}." * bool(condition)
        raise UsageError(
            f"There are too few people for norms: {len(people)} with counted strides of straight walking. It takes at "
            f"least {_MIN_PEOPLE}, and {ENOUGH_PEOPLE} are better. Run more controls.{known}"
        )
    aged = [(each, each.age_years) for each in walks if each.age_years is not None]
    bands = {(a, b - 1): [each for each, age in aged if a <= age < b] for a, b in pairwise(_BAND_STARTS)}
    sizes = {ages: len({each.person for each in own}) for ages, own in bands.items() if own}
    ages = (int(min(age for _, age in aged)), int(max(age for _, age in aged))) if aged else None
    norms = Norms(
        format_version=2,
        everyone=_group(walks, ages),
        age_bands=[_group(bands[ages], ages) for ages, size in sizes.items() if size >= _MIN_PEOPLE_IN_BAND],
    )
    return norms, list(_warnings(walks, norms, sizes))


def _warnings(walks: Sequence[_Walks], norms: Norms, sizes: dict[tuple[int, int], int]) -> Iterator[str]:
    if norms.everyone.people < ENOUGH_PEOPLE:
        yield f"{norms.everyone.people} people are too few for firm norms. Use at least {ENOUGH_PEOPLE} if you can."
    for (youngest, oldest), size in sizes.items():
        if size < _MIN_PEOPLE_IN_BAND:
            yield f"Ages {youngest} to {oldest} have {size} people, too few for a band of their own."
    if ageless := {each.person for each in walks if each.age_years is None}:
        yield f"{len(ageless)} people have no age, so they are in no age band. Give age_years in the trial table."
    if "speed_hof" not in norms.everyone.parameters:
        yield "Without leg lengths, the norms cannot be scaled to a patient. Give leg_length_m in the trial table."
    if len(conditions := sorted({each.condition for each in walks})) > 1:
        yield f"The conditions {conditions} are pooled. Choose one with --condition."
    if guessed := {each.person for each in walks if each.guessed}:
        yield f"For {len(guessed)} people the grouping is a guess, so someone may count twice. Check trials.csv."
    if twice := [name for name, count in Counter(name for _, name in {w.person for w in walks}).items() if count > 1]:
        yield f"{len(twice)} names are in more than one folder, and are taken as different people."


def _group(walks: Sequence[_Walks], ages: tuple[int, int] | None) -> NormGroup:
    people = grouped(walks, lambda each: each.person).values()

    def over_people(what: str) -> Iterator[tuple[str, dict[str, Any]]]:
        sides = defaultdict(list)
        for own in people:
            values: Iterator[Any] = (
                (name, walk.side, *each) for walk in own for name, each in getattr(walk, what).items()
            )
            for name, of_name in grouped(values, lambda each: each[0]).items():
                by_side = grouped(of_name, lambda each: each[1]).values()
                sides[name].append([np.average([e[3] for e in s], 0, [e[2] for e in s]) for s in by_side])
        for name, own_sides in sides.items():
            if len(own_sides) >= _MIN_PEOPLE:
                # One side is set against the norms, so the usual difference between the sides adds to their scatter.
                means, within = ([measure(each, 0) for each in own_sides] for measure in (np.mean, np.var))
                spread = np.mean(means, 0), np.sqrt(np.var(means, 0, ddof=1) + np.mean(within, 0))
                mean, sd = (np.round(each, 5 if what == "parameters" else 2).tolist() for each in spread)
                yield name, {"people": len(own_sides), "mean": mean, "sd": sd}

    return NormGroup(
        people=len(people),
        ages=ages,
        parameters={name: Typical(**values) for name, values in over_people("parameters")},
        curves={name: TypicalCurve(**values) for name, values in over_people("curves")},
    )


def _rows(path: Path, required: Sequence[str]) -> Iterator[dict[str, str]]:
    try:
        return (cells for _, cells in read_rows(files.read_text(path, limits.MAX_TABLE_BYTES), path, required))
    except InputError as error:
        raise UsageError(f"{error} Give the output folders of `gaitmark run`.") from error


def _number(cell: str) -> float:
    if not math.isfinite(value := float(cell.replace(",", "."))):
        raise ValueError(cell)
    return value


def _read(folder: Path) -> list[_Walks]:
    walks: dict[tuple[str, ...], _Walks] = {}
    path = folder / "summary.csv"
    try:
        for row in _rows(path, ["folder", "subject", "side", "context", "count", "flags"]):
            if row["context"] == "straight" and _number(row["count"]):
                # The first release had no people, only a subject in each folder.
                person = row.get("person") or f"{row['folder']}/{row['subject']}"
                age = _number(row["age_years"]) if row.get("age_years") else None
                guessed = not {"grouping_guessed", "mixed_markers"}.isdisjoint(row["flags"].split())
                own = _Walks((folder, person), row.get("condition", ""), row["side"], age, guessed)
                for name in (name for name in PARAMETERS if row.get(f"{name}_mean")):
                    own.parameters[name] = _number(row[f"{name}_count"]), np.array(_number(row[f"{name}_mean"]))
                walks[person, row.get("visit", ""), own.condition, row["side"]] = own
        path, key = folder / "curves.csv", ("person", "visit", "condition", "side")
        for row in _rows(path, [*key, "curve", "cycle_pct", "strides", "mean"]) if path.exists() else ():
            # EMG amplitudes are relative, so they have no typical value.
            if (found := walks.get(tuple(row[name] for name in key))) and not row["curve"].startswith(EMG):
                count, curve = found.curves.setdefault(row["curve"], (0.0, np.full(POINTS, np.nan)))
                curve[round(_number(row["cycle_pct"]) / 100 * (POINTS - 1))] = (
                    _number(row["mean"]) if row["mean"] else np.inf
                )
                found.curves[row["curve"]] = max(count, _number(row["strides"])), curve
        if any(np.isnan(curve).any() for own in walks.values() for _, curve in own.curves.values()):
            raise ValueError("a curve is not whole")
        for _, curve in (each for own in walks.values() for each in own.curves.values()):
            # A model may leave the end of the swing blank. The cycle's nearest values then stand in.
            known = np.flatnonzero(np.isfinite(curve))
            curve[:] = np.interp(np.arange(POINTS), known, curve[known])
    except (ValueError, LookupError) as error:
        raise UsageError(f"{path}: it is not as gaitmark wrote it ({str(error)[:80]}). Repeat that run.") from error
    return list(walks.values())
