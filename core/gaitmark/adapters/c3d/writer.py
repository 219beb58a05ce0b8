"""Putting results into a C3D file by editing its bytes.

ezc3d's writer changes subjects, scales and residuals, so only the EVENT, EVENT_CONTEXT and ANALYSIS
records and the pointers to the data are rewritten. Everything else is copied.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Final

from gaitmark.adapters.c3d.file import BLOCK, C3dFile
from gaitmark.adapters.c3d.marks import mark_of
from gaitmark.adapters.c3d.reader import belongs_to
from gaitmark.adapters.c3d.records import FLOAT, INTEGER, MAX_DIMENSION, Record, join_records
from gaitmark.adapters.c3d.table import ANALYSIS, EVENT, EVENT_CONTEXT, Row, text_of
from gaitmark.adapters.points.event_labels import NEXUS_CONTEXT, NEXUS_LABEL, standard_event
from gaitmark.adapters.points.origin import note_for
from gaitmark.analysis.result import Result
from gaitmark.errors import OutputError
from gaitmark.events import FO, IC, STORED, Event
from gaitmark.gait.nexus_parameters import NEXUS_UNITS
from gaitmark.notices import notice
from gaitmark.storage import files

_ICONS: Final = {IC: 1, FO: 2}
_CONTEXTS: Final[tuple[Row, ...]] = (
    {"LABELS": b"General", "DESCRIPTIONS": b"Other events", "ICON_IDS": (0,), "COLOURS": (255, 164, 0)},
    {"LABELS": b"Left", "DESCRIPTIONS": b"Left side", "ICON_IDS": (1,), "COLOURS": (255, 0, 0)},
    {"LABELS": b"Right", "DESCRIPTIONS": b"Right side", "ICON_IDS": (2,), "COLOURS": (0, 255, 0)},
)
_LABEL_SECTION_KEY: Final = 12345


@dataclass(frozen=True)
class Annotated:
    """A file's new content: the new header and parameters, and the samples as they were."""

    head: bytes
    data: memoryview
    events: int
    warnings: tuple[str, ...]


def annotate_c3d(
    source: str | PathLike[str], target: str | PathLike[str], result: Result | Sequence[Result]
) -> tuple[str, ...]:
    """Write a copy of a C3D file with a result's events and parameters, and give any warnings."""
    if Path(source).resolve() == Path(target).resolve():
        raise OutputError(f"{target}: this is the original. Name another file, or run with --write in-place.")
    annotated = annotate(C3dFile.open(Path(source)), [result] if isinstance(result, Result) else result)
    files.write_bytes(Path(target), annotated.head, annotated.data)
    return annotated.warnings


def annotate(file: C3dFile, results: Sequence[Result]) -> Annotated:
    """The file with each result in place of the stored gait events that it replaces."""
    events, values = EVENT.read(file), ANALYSIS.read(file)
    fresh: list[tuple[float, Row]] = []
    warnings = []
    results = [result for result in results if result.events]
    for result in results:
        subject = _stored_name(file, result.trial.subject)
        events, missing = _without_replaced(events, result, file)
        fresh += [(event.time_s, event_row(event, subject)) for event in missing]
        values, dropped = _with_parameters(values, result, subject, file)
        warnings += dropped
    room = max(0, MAX_DIMENSION - len(events))
    if len(fresh) > room:
        fresh.sort(key=lambda entry: entry[0])
        warnings.append(notice("too_many_events", most=MAX_DIMENSION, count=len(fresh) - room, start_s=fresh[room][0]))
    events = [*events, *(row for _, row in fresh[:room])]
    if not results:
        return Annotated(file.content[: file.data_at], memoryview(file.content)[file.data_at :], len(events), ())

    records = EVENT.rewrite(file, file.records, events)
    contexts = EVENT_CONTEXT.read(file)
    known = {text_of(row, "LABELS").lower() for row in contexts}
    if absent := [row for row in _CONTEXTS if text_of(row, "LABELS").lower() not in known]:
        records = EVENT_CONTEXT.rewrite(file, records, [*contexts, *absent])
    if values or file.record("ANALYSIS:USED"):
        records = ANALYSIS.rewrite(file, records, values)
    return Annotated(head_with(file, records), memoryview(file.content)[file.data_at :], len(events), tuple(warnings))


def _stored_name(file: C3dFile, subject: str) -> bytes:
    """A subject's name in the file's own encoding."""
    stored = [raw for record in file.continued("SUBJECTS:NAMES") for raw in record.raw_texts()]
    spellings = dict(zip(file.texts("SUBJECTS:NAMES"), stored))
    return spellings.get(subject, subject.encode()).partition(b"\0")[0].strip()


def _without_replaced(rows: list[Row], result: Result, file: C3dFile) -> tuple[list[Row], list[Event]]:
    """The file's event rows that stay unchanged, and the events that need a new row."""
    staying, present = [], set()
    for row in rows:
        mark = mark_of(row)
        event = standard_event(mark)
        if event and belongs_to(mark.subject, result.trial.subject, file, alone=result.trial.alone):
            if result.replaces(event):
                continue
            present.add(event.key)
        staying.append(row)
    return staying, [event for event in result.events if event.key not in present]


def event_row(event: Event, subject: bytes) -> Row:
    """An event as Nexus stores it."""
    return {
        "CONTEXTS": NEXUS_CONTEXT[event.side].encode(),
        "LABELS": NEXUS_LABEL[event.kind].encode(),
        "DESCRIPTIONS": note_for(event).encode(),
        "SUBJECTS": subject,
        "TIMES": divmod(event.time_s, 60),
        "ICON_IDS": (_ICONS[event.kind],),
    }


def _with_parameters(rows: list[Row], result: Result, subject: bytes, file: C3dFile) -> tuple[list[Row], list[str]]:
    """Rows with Nexus's parameters renewed. A parameter that the new events do not give is removed."""
    renewed: dict[tuple[str, str], Row] = {
        (NEXUS_CONTEXT[side].lower(), name.lower()): {
            "NAMES": name.encode(),
            "SUBJECTS": subject,
            "CONTEXTS": NEXUS_CONTEXT[side].encode(),
            "UNITS": NEXUS_UNITS[name].encode(),
            "VALUES": (value,),
        }
        for side, values in result.nexus_parameters.items()
        for name, value in values.items()
    }
    changed = {event.side for event in result.events if event.source != STORED or event.is_own}
    outdated = {(side, name.lower()) for side in changed for name in NEXUS_UNITS}
    staying: list[Row] = []
    stale = 0
    for row in rows:
        key = (text_of(row, "CONTEXTS").lower(), text_of(row, "NAMES").lower())
        own = belongs_to(text_of(row, "SUBJECTS"), result.trial.subject, file, alone=result.trial.alone)
        if not own or not (key in renewed or key in outdated):
            staying.append(row)
        elif key not in renewed:
            stale += 1
    warning = notice("parameters_dropped", count=stale)
    return [*staying, *renewed.values()], [warning] if stale else []


def head_with(file: C3dFile, records: list[Record]) -> bytes:
    """The header and parameter section, with the data block moved back if the records need the room."""
    if file.has_poses_before_points:
        raise OutputError(f"{file.name}: writing to it would harm its segment poses. Use the tables of `gaitmark run`.")
    processor = file.processor
    size = 4 + len(join_records(records, processor)) + len(file.damaged_tail) + 2
    blocks = math.ceil(size / BLOCK)
    extra = _label_section(file)
    shift = max(0, blocks + len(extra) // BLOCK - (file.data_at - file.parameters_at) // BLOCK)
    blocks = (file.data_at - file.parameters_at - len(extra)) // BLOCK + shift
    if shift and (blocks > MAX_DIMENSION or file.header_word(9) + shift > 0x7FFF):
        raise OutputError(f"{file.name}: its parameter section has no room for the events. Use --write none.")
    if shift:
        records = [_moved(file, record, shift) if record.name == "DATA_START" else record for record in records]
    before = bytearray(file.content[: file.parameters_at + 4])
    before[16:18] = processor.pack_integers([file.header_word(9) + shift])
    if extra:
        before[296:298] = processor.pack_integers([file.header_word(149) + shift])
    before[-2] = min(blocks, MAX_DIMENSION)
    section = join_records(records, processor) + file.damaged_tail
    return bytes(before) + section.ljust(blocks * BLOCK - 4, b"\0") + extra


def _label_section(file: C3dFile) -> bytes:
    """The blocks between parameters and data that a header may point to."""
    start = (file.header_word(149) - 1) * BLOCK
    records_end = file.parameters_at + 4 + len(join_records(file.records, file.processor))
    present = file.header_word(148) == _LABEL_SECTION_KEY and records_end <= start < file.data_at
    return file.content[start : file.data_at] if present else b""


def _moved(file: C3dFile, record: Record, shift: int) -> Record:
    """A DATA_START parameter that points some blocks further into the file."""
    if record.group < 0 or record.kind not in (INTEGER, FLOAT) or len(record.payload) != record.kind:
        return record
    block = float(record.numbers(file.processor)[0])
    if record.kind == FLOAT:
        return record.with_payload(file.processor.pack_floats([block + shift]))
    return record.with_payload(file.processor.pack_integers([int(block) + shift])) if block else record
