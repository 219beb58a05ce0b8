"""A file's prepared walkers, kept on disk from the first pass to the second so that they are made only once.

The file is a line of JSON followed by the arrays' bytes. It can name no class but those listed here.
"""

import json
import math
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.errors import OutputError
from gaitmark.events import Event
from gaitmark.notices import Notice
from gaitmark.signals.foot import Foot, Footfall
from gaitmark.signals.motion import Motion
from gaitmark.signals.scale import Scale
from gaitmark.signals.swings import Swing
from gaitmark.storage import files
from gaitmark.trial import ButtonEvents, Circumstances, Emg, Plate, Trial

SUFFIX: Final = ".prepared"
_SPARE_BYTES: Final = 2 * 2**30
_ALIGNMENT: Final = 8


@dataclass(frozen=True)
class Prepared:
    """What the second pass needs of a file."""

    key: str
    """The settings and the state of the file for which it holds."""
    can_be_annotated: bool
    walkers: tuple[tuple[Trial, Motion], ...]


_STORED: Final = (Prepared, Trial, Motion, Foot, Footfall, Scale, Swing, Plate, Event, Circumstances, Emg, ButtonEvents)
_CLASSES: Final = {each.__name__: each for each in _STORED}
_PLAIN: Final = frozenset({str, int, float, bool, type(None)})
_COLLECTIONS: Final = {each.__name__: each for each in (tuple, list, frozenset)}


def leave(path: Path, prepared: Prepared) -> None:
    """Store prepared walkers, if the disk has room to spare. Without them the second pass reads the file again."""
    arrays: dict[int, tuple[int, Any]] = {}

    tree = _plain(prepared, arrays)
    head = json.dumps([[(each.dtype.str, each.shape) for _, each in arrays.values()], tree]).encode()
    with suppress(OSError, OutputError):
        if shutil.disk_usage(path.parent).free > _SPARE_BYTES:
            with files.staged(path) as partial, partial.open("wb") as file:
                file.write(head + b" " * (-(len(head) + 1) % _ALIGNMENT) + b"\n")
                for _, array in arrays.values():
                    file.writelines([np.ascontiguousarray(array).data, bytes(-array.nbytes % _ALIGNMENT)])


def take(path: Path, key: str) -> Prepared | None:
    """The walkers that were left under a key, if there are any. Their file is removed."""
    arrays: list[Any] = []

    with suppress(OSError, ValueError, LookupError, TypeError):
        with path.open("rb") as file:
            layout, tree = json.loads(file.readline())
            content, start = np.fromfile(file, np.uint8), 0
        path.unlink()
        for dtype, shape in layout:
            arrays.append(array := np.frombuffer(content.data, dtype, math.prod(shape), start).reshape(shape))
            start += array.nbytes + -array.nbytes % _ALIGNMENT
        prepared = _built(tree, arrays)
        return prepared if isinstance(prepared, Prepared) and prepared.key == key else None
    return None


def _plain(value: Any, arrays: dict[int, tuple[int, Any]]) -> Any:
    """A value as JSON can hold it. Its arrays are added to `arrays`, and named by their number."""
    if type(value) in _PLAIN:
        return value
    kind = type(value).__name__
    if isinstance(value, Notice):
        return ["notice", value.stored]
    if isinstance(value, np.ndarray):
        # One array under two names stays one, since `Foot.has_heel` goes by that.
        return ["array", arrays.setdefault(id(value), (len(arrays), value))[0]]
    if kind in _CLASSES:
        state = value.__getstate__() if isinstance(value, Motion) else vars(value)
        return [kind, {name: _plain(each, arrays) for name, each in state.items()}]
    if isinstance(value, Mapping):
        return ["dict", [[_plain(key, arrays), _plain(each, arrays)] for key, each in value.items()]]
    if kind in _COLLECTIONS:
        return [kind, [_plain(each, arrays) for each in value]]
    return value.item() if isinstance(value, np.generic) else value


def _built(value: Any, arrays: list[Any]) -> Any:
    """The reverse of `_plain`."""
    if not isinstance(value, list):
        return value
    kind, content = value
    if kind == "array":
        return arrays[content]
    if kind == "notice":
        return Notice.of(content)
    if kind == "dict":
        return {_built(key, arrays): _built(each, arrays) for key, each in content}
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind](_built(each, arrays) for each in content)
    made: Any = object.__new__(_CLASSES[kind])
    vars(made).update((name, _built(each, arrays)) for name, each in content.items())
    return made
