"""A trained model on disk: a NumPy archive of plain numbers with a JSON description. It cannot hold code."""

import hashlib
import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tokenize import TokenError
from typing import Any, Final

import numpy as np

from gaitmark import limits
from gaitmark.errors import UsageError
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

FORMAT_VERSION: Final = 3
"""Format 2 added the timers, and format 3 heights from the resting place. A model gets the oldest that fits."""
SHIPPED: Final = Path(__file__).with_name("gaitmark.npz")
EARLIER: Final = {
    "cfe1528f9d78ac5f07683dbeee10e905f849be97787cff9eeb04d35789176b65": SHIPPED.with_name("gaitmark-0.1.npz"),
    "d01ec1dd8fac567b5403cfca2ac5910adaa55c2b2ca9e72d244102d1fafa6c6c": SHIPPED.with_name("gaitmark-0.2.npz"),
}
"""The models of earlier releases by their SHA-256, kept for the profiles that were calibrated with them."""
_DESCRIPTION: Final = "description.json"


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A recipe's name and settings, and its weights."""

    description: Mapping[str, Any]
    weights: Mapping[str, Floats]
    sha256: str = ""

    @property
    def recipe(self) -> str:
        """Which kind of network it is."""
        return str(self.description["recipe"])

    @property
    def has_timers(self) -> bool:
        """Whether timers set the exact time of the events that its main network finds."""
        return bool(self.description.get("timer_width"))

    @property
    def heights_from_rest(self) -> bool:
        """Whether its main network measures heights from each stance's own resting place."""
        return bool(self.description.get("heights_from_rest"))

    def was_fitted_to(self, motion: Motion) -> bool:
        """Whether a recording was among those that it was trained on."""
        return fingerprint(motion) in self.description.get("trials", "")

    def to_bytes(self) -> bytes:
        """The file's content; the same model always gives the same bytes."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            version = FORMAT_VERSION if self.heights_from_rest else 1 + self.has_timers
            description = {"format_version": version, **self.description}
            archive.writestr(zipfile.ZipInfo(_DESCRIPTION), json.dumps(description, indent=1))
            for name, values in self.weights.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, np.asarray(values, dtype=np.float32), allow_pickle=False)
        return buffer.getvalue()


def fingerprint(motion: Motion) -> str:
    """A mark of a recording that tells nothing about it, so that a model knows what it was fitted to."""
    sizes = [
        motion.trial.frames,
        *(round(foot.length_m, 4) for foot in motion.feet.values()),
        motion.trial.first_frame,
    ]
    paths = [round(swing.path_m, 2) for foot in motion.feet.values() for swing in foot.swings[:2]]
    return hashlib.sha256(repr((sizes, paths)).encode()).hexdigest()[:8]


def load_model(path: str | Path | None = None) -> ModelFile:
    """A model file, or the shipped one. It is read once, until it changes."""
    path = Path(path or SHIPPED)
    try:
        status = path.stat()
        if status.st_size > limits.MAX_MODEL_BYTES:
            raise ValueError("it is too large")
        return _load(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise UsageError(
            f"{path}: the model cannot be read ({error.strerror}). Check 'model' in the profile."
        ) from error
    except (
        ValueError,
        KeyError,
        TypeError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
        TokenError,
    ) as error:
        raise UsageError(
            f"{path}: this is no model for this gaitmark ({error}). Make one with `gaitmark train`."
        ) from error


@lru_cache(maxsize=8)
def _load(path: Path, _changed_ns: int, _size: int) -> ModelFile:
    content = path.read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_MODEL_BYTES:
            raise ValueError("it unpacks to too much")
        description = json.loads(archive.read(_DESCRIPTION))
        if description["format_version"] > FORMAT_VERSION:
            raise ValueError("its format is newer; upgrade gaitmark")
        if description["recipe"] not in ("gaitmark", "intellevent", "deepevent", "kim"):
            raise ValueError("its recipe is unknown")
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        weights = {name.removesuffix(".npy"): _floats(archive.read(name)) for name in names}
    return ModelFile(description, weights, hashlib.sha256(content).hexdigest())


def _floats(raw: bytes) -> Floats:
    """An array of finite 32-bit floats. Its header is checked first, since it may claim any type and size."""
    stream = io.BytesIO(raw)
    np.lib.format.read_magic(stream)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype != np.float32 or 4 * math.prod(shape) != len(raw) - stream.tell():
        raise ValueError("it holds something other than weights")
    values = np.frombuffer(raw, np.float32, offset=stream.tell()).reshape(shape, order="F" if fortran_order else "C")
    if not np.isfinite(values).all():
        raise ValueError("its weights are not finite")
    return values.copy()
