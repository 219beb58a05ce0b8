"""The records of a C3D parameter section, in any of the three byte orders."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitmark.storage.files import decode
from gaitmark.trial import Floats

INTEL, DEC, MIPS = 84, 85, 86
TEXT, BYTE, INTEGER, FLOAT = -1, 1, 2, 4
MAX_DIMENSION: Final = 255
MAX_RECORD_BYTES: Final = 32_767


@dataclass(frozen=True)
class Processor:
    """How a file stores its numbers."""

    code: int

    @property
    def order(self) -> str:
        """The byte order of integers, as `struct` and NumPy write it."""
        return ">" if self.code == MIPS else "<"

    def to_floats(self, words: NDArray[Any]) -> Floats:
        """Floats from the 32-bit words that hold them."""
        native = words.astype(np.uint32, copy=False)
        with np.errstate(invalid="ignore"):
            if self.code == DEC:
                return ((native << 16) | (native >> 16)).view(np.float32).astype(np.float64) / 4
            return native.view(np.float32).astype(np.float64)

    def floats(self, raw: bytes) -> Floats:
        """Floats from bytes."""
        return self.to_floats(np.frombuffer(raw, f"{self.order}u4"))

    def pack_floats(self, values: Sequence[float]) -> bytes:
        """Floats as bytes."""
        with np.errstate(over="ignore"):
            if self.code == DEC:
                words = (np.asarray(values, np.float64) * 4 + 0.0).astype("<f4").view("<u4")
                return ((words << 16) | (words >> 16)).astype("<u4").tobytes()
            return np.asarray(values, f"{self.order}f4").tobytes()

    def pack_integers(self, values: Sequence[int]) -> bytes:
        """16-bit integers, signed or not, as bytes."""
        return struct.pack(f"{self.order}{len(values)}H", *(value & 0xFFFF for value in values))


class Record(NamedTuple):
    """A group (negative `group`) or a parameter, with the bytes that rebuild it."""

    group: int
    name: str
    head: bytes
    """All before the pointer to the next record."""
    body: bytes
    """All after it."""

    @property
    def kind(self) -> int:
        """A parameter's type: TEXT, BYTE, INTEGER or FLOAT."""
        return TEXT if self.body[0] == 255 else self.body[0]

    @property
    def shape(self) -> tuple[int, ...]:
        """A parameter's dimensions, the fastest first."""
        return tuple(self.body[2 : 2 + self.body[1]])

    @property
    def payload(self) -> bytes:
        """A parameter's values as stored."""
        start = 2 + self.body[1]
        return self.body[start : start + abs(self.kind) * math.prod(self.shape)]

    def with_payload(self, payload: bytes) -> "Record":
        """This parameter with other values of the same size."""
        start = 2 + self.body[1]
        return self._replace(body=self.body[:start] + payload + self.body[start + len(payload) :])

    def raw_texts(self) -> list[bytes]:
        """A text parameter's strings, padded as stored."""
        if self.kind != TEXT:
            return []
        payload, width = self.payload, (self.shape or (1,))[0]
        return [payload[at : at + width] for at in range(0, len(payload), width or 1)]

    def numbers(self, processor: Processor) -> Floats:
        """A numeric parameter's values."""
        if self.kind == FLOAT:
            return processor.floats(self.payload)
        if self.kind == TEXT:
            return np.empty(0)
        return np.frombuffer(self.payload, f"{processor.order}i{self.kind}").astype(np.float64)


def clean_text(raw: bytes) -> str:
    """A stored string without its padding."""
    return decode(raw.partition(b"\0")[0]).strip()


def new_group(number: int, name: str) -> Record:
    """The record that opens a group."""
    return Record(-number, name, struct.pack("bb", len(name), -number) + name.encode(), b"\0")


def new_parameter(group: int, name: str, kind: int, shape: Sequence[int], payload: bytes) -> Record:
    """A parameter record."""
    head = struct.pack("bb", len(name), group) + name.encode("latin-1")
    return Record(group, name, head, struct.pack("bB", kind, len(shape)) + bytes(shape) + payload + b"\0")


def parse_records(section: bytes, processor: Processor) -> tuple[list[Record], bytes]:
    """The records of a section, and whatever follows a damaged one."""
    records: list[Record] = []
    at = 0
    byte_order: Any = "big" if processor.code == MIPS else "little"
    while at + 4 <= len(section) and section[at]:
        length, group = struct.unpack_from("bb", section, at)
        pointer = at + 2 + abs(length)
        size = _body_size(section, pointer + 2, is_group=group < 0)
        step = int.from_bytes(section[pointer : pointer + 2], byte_order)
        if size is None or group == 0 or 0 < step < size + 2 or size > 0xFFFF - 260:
            return records, section[at:].rstrip(b"\0")
        # Writers disagree on whether an empty description takes a byte; the pointer settles it.
        described = size + 1 + sum(section[pointer + 2 + size : pointer + 3 + size])
        last = step == 0 or pointer + step > len(section)
        body = section[pointer + 2 : pointer + (2 + described if last else step)]
        name = section[at + 2 : pointer].upper().decode("latin-1").strip()
        records.append(Record(group, name, section[at:pointer], body))
        if last:
            break
        at = pointer + step
    return records, b""


def _body_size(section: bytes, start: int, *, is_group: bool) -> int | None:
    """The bytes of a record between its pointer and its description; None if they make no sense."""
    if is_group:
        return 0 if start < len(section) else None
    if start + 2 > len(section) or section[start] not in (255, BYTE, INTEGER, FLOAT) or section[start + 1] > 7:
        return None
    width = 1 if section[start] == 255 else section[start]
    dimensions = section[start + 1]
    size = 2 + dimensions + width * math.prod(section[start + 2 : start + 2 + dimensions])
    return size if start + size <= len(section) and size >= 2 + dimensions else None


def join_records(records: Sequence[Record], processor: Processor) -> bytes:
    """Records as they stand in a file, each pointing to the next."""
    pointer = struct.Struct(f"{processor.order}H")
    return b"".join(record.head + pointer.pack(len(record.body) + 2) + record.body for record in records)
