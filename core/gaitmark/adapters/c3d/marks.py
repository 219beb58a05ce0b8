"""The events stored in a C3D file."""

import math
from typing import Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.records import clean_text
from gaitmark.adapters.c3d.table import EVENT, Row, text_of
from gaitmark.adapters.points.event_labels import Mark

_HEADER_SLOTS: Final = 18


def mark_of(row: Row) -> Mark:
    """A row of the EVENT group; its time is NaN if it has none."""
    minutes, seconds = row.get("TIMES", (math.nan, math.nan))
    subject, context, label, note = (text_of(row, name) for name in ("SUBJECTS", "CONTEXTS", "LABELS", "DESCRIPTIONS"))
    return Mark(subject, context, label, 60 * minutes + seconds, note)


def read_marks(file: C3dFile) -> list[Mark]:
    """Every event in the EVENT group."""
    return [mark for mark in map(mark_of, EVENT.read(file)) if math.isfinite(mark.time_s)]


def read_header_marks(file: C3dFile) -> list[Mark]:
    """The events in the header's own slots, which older files use."""
    count = file.header_word(151)
    if count > _HEADER_SLOTS:
        return []
    times = file.processor.floats(file.content[304 : 304 + 4 * count]).tolist()
    labels = [clean_text(file.content[396 + 4 * slot : 400 + 4 * slot]) for slot in range(count)]
    return [Mark("", "", label, time_s) for label, time_s in zip(labels, times) if math.isfinite(time_s)]
