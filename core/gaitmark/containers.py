"""Small helpers for lists."""

import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Items by key, in the order in which each key first comes."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def folded(name: str) -> str:
    """A name as it is compared: capitals, the encoding of accents and kinds of space do not matter."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def first_few(names: Sequence[str], at_most: int) -> str:
    """Some names with commas between them. Those beyond `at_most` are only counted."""
    return ", ".join(names[:at_most]) + f" and {len(names) - at_most} more" * (len(names) > at_most)
