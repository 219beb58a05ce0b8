"""The note that gaitmark leaves with each event that it writes, and reading such events back.

A note reads `gaitmark/1 left IC 1.23450s model 0.93 near_gap`: the format's version, the side, kind and time as
they were written, the source, the confidence if there is one, and the flags.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from gaitmark import quality
from gaitmark.events import MANUAL, SHORT_NAME, STORED, Event

_NOTE: Final = re.compile(
    r"gaitmark/\d+ (?P<which>\w+ \w+) (?P<time>-?\d{1,6}\.\d+)s (?P<source>[\w-]+)"
    r"(?: (?P<confidence>[01]\.\d+))?(?P<flags>(?: [a-z_]+)*)",
    re.ASCII,
)
FIRST_RELEASE_NOTES: Final = ("The foot lands", "The foot leaves the ground")
"""Release 0.1 left these, which say nothing more than that the event is gaitmark's."""

_MAX_LENGTH: Final = 128
"""255 notes of this length just fit one C3D parameter."""
_SAME_TIME_S: Final = 0.0005
_MIN_SHIFTED_TOGETHER: Final = 4


def note_for(event: Event) -> str:
    """The note for an event; empty for one of the lab's own."""
    source = event.origin if event.is_own else event.source
    if source == STORED:
        return ""
    words = ["gaitmark/1", event.side, SHORT_NAME[event.kind], f"{event.time_s:.5f}s", str(source)]
    words += [] if event.confidence is None else [f"{event.confidence:.2f}"]
    words += sorted(event.flags, key=lambda flag: (flag not in quality.REJECTING_FLAGS, flag))
    while len(" ".join(words)) > _MAX_LENGTH:
        words.pop()
    return " ".join(words)


def is_own_note(note: str) -> bool:
    """Whether any release of gaitmark left a note."""
    return bool(_NOTE.match(note)) or note in FIRST_RELEASE_NOTES


def time_in(note: str) -> float | None:
    """The time that a note gives for its event."""
    match = _NOTE.match(note)
    return float(match["time"]) if match else None


def with_time(note: str, time_s: float) -> str:
    """A note with another time."""
    match = _NOTE.match(note)
    return f"{note[: match.start('time')]}{time_s:.5f}{note[match.end('time') :]}" if match else note


def with_origins(events: Sequence[Event], notes: Sequence[str], rate_hz: float | None = None) -> list[Event]:
    """Stored events with what their notes say. One that is no longer where its note says was moved by hand."""
    matches = [_NOTE.match(note) for note in notes]
    shifts = sorted(event.time_s - float(match["time"]) for event, match in zip(events, matches) if match)
    # A program that crops a trial and counts its frames anew moves nearly all events alike, which no hand does.
    usual_s = shifts[len(shifts) // 2] if shifts else 0.0
    alike = sum(abs(shift - usual_s) <= _SAME_TIME_S for shift in shifts)
    cropped_s = usual_s if alike >= max(_MIN_SHIFTED_TOGETHER, 0.75 * len(shifts)) else 0.0
    return [
        _read_back(event, match, cropped_s, rate_hz)
        if match
        else replace(event, origin="gaitmark")
        if note in FIRST_RELEASE_NOTES
        else event
        for event, note, match in zip(events, notes, matches)
    ]


def _read_back(event: Event, note: re.Match[str], cropped_s: float, rate_hz: float | None) -> Event:
    same_event = note["which"] == f"{event.side} {SHORT_NAME[event.kind]}"
    if not same_event or not is_in_place(event.time_s, float(note["time"]) + cropped_s, rate_hz):
        return replace(event, source=MANUAL, origin=note["source"], flags=("moved_by_hand",))
    confidence = min(1.0, float(note["confidence"])) if note["confidence"] else None
    source = MANUAL if note["source"] == MANUAL else STORED
    return replace(event, source=source, origin=note["source"], confidence=confidence).flagged(*note["flags"].split())


def is_in_place(time_s: float, written_s: float, rate_hz: float | None = None) -> bool:
    """Whether an event is where it was written, or on the nearest frame, since some programs keep whole frames."""
    if abs(time_s - written_s) <= _SAME_TIME_S:
        return True
    if not rate_hz:
        return False
    frames = time_s * rate_hz
    return abs(frames - round(frames)) < 0.01 and abs(frames - written_s * rate_hz) <= 0.505
