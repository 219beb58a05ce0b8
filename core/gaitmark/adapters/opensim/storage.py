"""OpenSim's own kind of table, whose header ends with `endheader`, turned into the layouts that the readers know."""

import re
from collections.abc import Sequence
from typing import Final

_HEADER_LINES: Final = 200
_BETWEEN_NUMBERS: Final = str.maketrans({",": "\t", "~": None, "[": None, "]": None})


def _header_of(lines: Sequence[str]) -> tuple[dict[str, str], int]:
    """The header's values by their keys in lower case, and the line of the column names; 0 if there is no header."""
    head = [line.strip() for line in lines[:_HEADER_LINES]]
    end = next((at for at, line in enumerate(head[:-1]) if line.lower() == "endheader"), -1)
    pairs = (line.partition("=") for line in head[: end + 1])
    return {key.strip().lower(): value.strip() for key, _, value in pairs}, end + 1


def with_vectors_spread(lines: Sequence[str]) -> Sequence[str]:
    """A table in which a cell holds x,y,z, with three columns for each such cell. Any other stays as it is."""
    header, at = _header_of(lines)
    if header.get("datatype", "").lower() != "vec3":
        return lines
    time, *names = lines[at].strip().split("\t")
    spread = "\t".join([time, *(f"{name}_{axis}" for name in names for axis in "123")])
    return [*lines[:at], spread, *(line.translate(_BETWEEN_NUMBERS) for line in lines[at + 1 :])]


def as_trc(lines: Sequence[str]) -> Sequence[str]:
    """A table of markers, with columns such as LHEE_1 to LHEE_3, as a TRC file has it. Any other stays as it is."""
    spread = with_vectors_spread(lines)
    header, at = _header_of(spread)
    names = spread[at].strip().split("\t")[1:] if at else []
    parts = [re.fullmatch(r"(.+)_([123xyz])", name, re.IGNORECASE) for name in names]
    if not names or len(names) % 3 or not all(parts):
        return lines
    labels = "\t\t\t".join(found[1] for found in parts[::3] if found)
    head = ["DataRate\tUnits", f"{header.get('datarate', '0')}\t{header.get('units', '')}", f"Frame#\tTime\t{labels}"]
    rows = (f"{number}\t{line}" if line.strip() else "" for number, line in enumerate(spread[at + 1 :], start=1))
    return [*[""] * (at + 1 - len(head)), *head, *rows]
