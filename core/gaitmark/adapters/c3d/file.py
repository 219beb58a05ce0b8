"""A C3D file's header, parameters and samples, read straight from its bytes.

Only the columns asked for are decoded, which is what makes a batch cheaper than loading the files
with ezc3d. The tests hold these values equal to ezc3d's wherever it can open the file.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from gaitmark import limits
from gaitmark.adapters.c3d.records import DEC, INTEL, MIPS, Processor, Record, clean_text, parse_records
from gaitmark.errors import InputError
from gaitmark.storage.files import read_bytes
from gaitmark.trial import Floats

BLOCK: Final = 512
_WORD_MAX: Final = 0xFFFF
_AGAIN: Final = "Restore it from a backup, or export it again."


class C3dFile:
    """A C3D file held in memory. Raises `InputError` if it is foreign, damaged or cut short."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content = content
        self.name = name
        if not content:
            raise InputError(f"{name}: the file is empty. {_AGAIN}")
        if len(content) < 2 or content[1] != 0x50 or content[0] < 2:
            raise InputError(f"{name}: this is not a C3D file. Export the trial as C3D.")
        self.parameters_at = (content[0] - 1) * BLOCK
        if len(content) < self.parameters_at + 4:
            raise InputError(f"{name}: the file is cut short before its parameters. {_AGAIN}")
        code = content[self.parameters_at + 3]
        if code not in (0, INTEL, DEC, MIPS):
            raise InputError(f"{name}: this is not a C3D file, or its header is damaged. {_AGAIN}")
        self.processor = Processor(code or INTEL)
        self._read_layout()
        self._read_frame_range()

    @classmethod
    def open(cls, path: Path, name: str | None = None) -> "C3dFile":
        """Read a file; `name` is what messages call it."""
        return cls(read_bytes(path, limits.MAX_FILE_BYTES), name or str(path))

    def header_word(self, number: int) -> int:
        """A 16-bit word of the header, counted from 1 as the format does."""
        return int(struct.unpack_from(f"{self.processor.order}H", self.content, 2 * (number - 1))[0])

    def _read_layout(self) -> None:
        self.point_count = self.header_word(2)
        self.analog_words = self.header_word(3)
        self.data_at = (self.header_word(9) - 1) * BLOCK
        if self.data_at <= self.parameters_at:
            raise InputError(f"{self.name}: its header is damaged: it does not say where the data is. {_AGAIN}")
        if self.data_at > len(self.content):
            raise InputError(f"{self.name}: the file is cut short before its first frame. {_AGAIN}")
        section = self.content[self.parameters_at + 4 : self.data_at]
        self.records, self.damaged_tail = parse_records(section, self.processor)
        self.groups = {-record.group: record.name for record in self.records if record.group < 0}
        self._parameters: dict[str, Record] = {}
        self._numbers: dict[str, Floats] = {}
        for record in self.records:
            if record.group in self.groups:
                self._parameters.setdefault(f"{self.groups[record.group]}:{record.name}", record)

        header_scale, _, header_rate = self.processor.floats(self.content[12:24]).tolist()
        self.is_float = header_scale < 0
        self.scale = abs(self.number("POINT:SCALE") or header_scale)
        self.rate_hz = float(f"{self.number('POINT:RATE') or header_rate:.6g}")
        self.frame_bytes = (4 * self.point_count + self.analog_words) * (4 if self.is_float else 2)
        if not self.point_count and not self.number("ROTATION:USED"):
            raise InputError(f"{self.name}: it holds no markers. Reconstruct and label the trial, then export it.")
        if not (0 < self.rate_hz < math.inf and (self.is_float or 0 < self.scale < math.inf)):
            raise InputError(f"{self.name}: its header is damaged: it has no valid rate or scale. {_AGAIN}")
        used = self.number("POINT:USED")
        claimed_bytes = (self.header_word(5) - self.header_word(4) + 1) * self.frame_bytes
        header_fits = 0 <= len(self.content) - self.data_at - claimed_bytes <= 2 * BLOCK
        if used is not None and int(used) & _WORD_MAX != self.point_count and not header_fits:
            raise InputError(
                f"{self.name}: it is damaged: the header has {self.point_count} points and the "
                f"parameters {used:g}. {_AGAIN}"
            )
        channels = int(self.number("ANALOG:USED") or 0)
        self.analog_count = channels if channels > 0 and self.analog_words % channels == 0 else 0
        self.analog_per_frame = self.analog_words // self.analog_count if self.analog_count else 0

    def _read_frame_range(self) -> None:
        first, last = self.header_word(4), self.header_word(5)
        # A file of segment poses alone has frames of no bytes.
        held = (len(self.content) - self.data_at) // self.frame_bytes if self.frame_bytes else limits.MAX_FRAMES
        frames = last - first + 1
        # The header counts in 16 bits. Longer trials say their length in one of three other ways.
        start, end = self._long_field("TRIAL:ACTUAL_START_FIELD"), self._long_field("TRIAL:ACTUAL_END_FIELD")
        counted = max(self.number("POINT:LONG_FRAMES") or 0, self.number("POINT:FRAMES") or 0)
        if end > _WORD_MAX and 0 < start <= end and last in (_WORD_MAX, end & _WORD_MAX):
            first, frames = start, end - start + 1
        elif first + counted - 1 > _WORD_MAX:
            frames = int(counted)
        elif last == _WORD_MAX and not self.number("ROTATION:USED"):
            frames = max(frames, held)
        elif held >= frames + _WORD_MAX + 1 and not self.number("ROTATION:USED"):
            frames += (held - frames) // (_WORD_MAX + 1) * (_WORD_MAX + 1)
        if frames > held:
            raise InputError(
                f"{self.name}: the file is cut short: it claims {frames:,} frames and holds {held:,}. {_AGAIN}"
            )
        if not 0 < frames <= limits.MAX_FRAMES:
            raise InputError(
                f"{self.name}: it has {max(frames, 0):,} frames; a trial has 1 to {limits.MAX_FRAMES:,}. "
                "Export it again, in parts if it is too long."
            )
        self.first_frame, self.frames = max(first, 1), frames

    @property
    def poses_at(self) -> int:
        """Where the segment poses of a markerless system begin; 0 if there are none."""
        block = int(self.number("ROTATION:DATA_START") or 0) & _WORD_MAX
        return max(block - 1, 0) * BLOCK if self.number("ROTATION:USED") else 0

    @property
    def has_poses_before_points(self) -> bool:
        """Whether poses lie where a longer parameter section would go, as Nexus stores them."""
        return self.parameters_at < self.poses_at < self.data_at

    def _long_field(self, key: str) -> int:
        words = [int(word) & _WORD_MAX if math.isfinite(word) else 0 for word in self.numbers(key).tolist()]
        return words[0] + (words[1] << 16) if len(words) == 2 else 0

    def record(self, key: str) -> Record | None:
        """The parameter `GROUP:NAME`, in capitals."""
        return self._parameters.get(key)

    def continued(self, key: str) -> Iterator[Record]:
        """A parameter and its continuations: LABELS, LABELS2, LABELS3..."""
        record, part = self.record(key), 1
        while record is not None:
            yield record
            part += 1
            record = self.record(f"{key}{part}")

    def texts(self, key: str) -> list[str]:
        """A parameter's strings; none if it is absent."""
        return [clean_text(raw) for record in self.continued(key) for raw in record.raw_texts()]

    def text(self, key: str) -> str:
        """A parameter's first string, or an empty one."""
        return next(iter(self.texts(key)), "")

    def numbers(self, key: str) -> Floats:
        """A parameter's numbers, flat; none if it is absent."""
        if key not in self._numbers:
            parts = [record.numbers(self.processor) for record in self.continued(key)]
            self._numbers[key] = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
        return self._numbers[key].copy()

    def number(self, key: str) -> float | None:
        """A parameter's first number, if it has a finite one."""
        values = self.numbers(key)
        return float(values[0]) if len(values) and math.isfinite(values[0]) else None

    @cached_property
    def _words(self) -> NDArray[Any]:
        dtype = np.dtype(self.processor.order + ("u4" if self.is_float else "i2"))
        count = self.frames * self.frame_bytes // dtype.itemsize
        return np.frombuffer(self.content, dtype, count, self.data_at).reshape(self.frames, -1)

    def _values(self, words: NDArray[Any]) -> Floats:
        return self.processor.to_floats(words) if self.is_float else words.astype(np.float64)

    def point(self, index: int) -> Floats:
        """One point's track in the file's units, shape (frames, 3), with NaN in gaps."""
        values = self._values(self._words[:, 4 * index : 4 * index + 4])
        track = values[:, :3] * (1.0 if self.is_float else self.scale)
        track[values[:, 3] < 0] = np.nan
        return track

    def analog(self, channels: Sequence[int]) -> Floats:
        """Analog channels, counted from 0, in physical units: shape (samples, channels)."""
        words = self._words[:, 4 * self.point_count :].reshape(self.frames, -1, self.analog_count)
        values = self._values(words[:, :, channels]).reshape(-1, len(channels))
        offsets = self._per_channel("ANALOG:OFFSET", 0.0)[channels]
        if self.text("ANALOG:FORMAT").upper() == "UNSIGNED" or np.any(offsets <= -32767):
            offsets = offsets % 65536
            values = values if self.is_float else values % 65536
        scales = self._per_channel("ANALOG:SCALE", 1.0)[channels] * (self.number("ANALOG:GEN_SCALE") or 1.0)
        with np.errstate(invalid="ignore"):
            return np.asarray((values - offsets) * scales)

    def _per_channel(self, key: str, default: float) -> Floats:
        values = self.numbers(key)[: self.analog_count]
        values = np.where(np.isfinite(values), values, default)
        return np.concatenate([values, np.full(self.analog_count - len(values), default)])
