"""Small helpers for lists."""

import unicodedata
from collections.abc import Callable, Hashable, Iterable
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
