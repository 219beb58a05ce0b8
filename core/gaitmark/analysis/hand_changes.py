"""What a reviewer's edits have changed in a trial in the end, however many steps that took."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final, Literal

from gaitmark.analysis.edits import Editor, stated_by
from gaitmark.events import IC, Contact, Event
from gaitmark.gait.sequence import DISAGREEMENT_S, EventIndex, plate_events_of
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice

ChangeKind = Literal["added", "moved", "removed", "accepted", "plate", "stride", "range", "left_out", "grouped"]
COUNTED_AS: Final[dict[ChangeKind, tuple[str, str]]] = {
    "added": ("event", "added"),
    "moved": ("event", "moved"),
    "removed": ("event", "removed"),
    "accepted": ("event", "accepted"),
    "plate": ("plate hit", "overruled"),
    "stride": ("stride", "left out"),
    "range": ("trial", "limited in time"),
    "left_out": ("trial", "left out"),
    "grouped": ("trial", "given a condition"),
}


@dataclass(frozen=True)
class HandChange:
    """One change, with a sentence that describes it."""

    kind: ChangeKind
    text: str


def _named(event: Event) -> str:
    return f"{event.side} {'contact' if event.kind == IC else 'foot off'} at {event.time_s:.2f} s"


def hand_changes(editor: Editor, events: Sequence[Event], strides: Sequence[Stride]) -> Iterator[HandChange]:
    """The changes that an editor has made, and those made in the recording after gaitmark had annotated it."""
    for before, after in editor.changed:
        if before and after:
            by_ms = round(1000 * (after.time_s - before.time_s))
            what = f"moved {abs(by_ms)} ms {'later' if by_ms > 0 else 'earlier'}" if by_ms else "accepted"
            yield HandChange("moved" if by_ms else "accepted", f"The {_named(before)} was {what}.")
        elif event := before or after:
            kind: ChangeKind = "added" if after else "removed"
            yield HandChange(kind, f"The {_named(event)} was {kind}.")
    for event in (each for each in events if "moved_by_hand" in each.flags):
        yield HandChange("moved", f"The {_named(event)} was moved there in another program.")
    for contact in editor.overruled.values():
        yield HandChange("plate", f"On plate {contact.plate} at {contact.start_s:.2f} s, {contact.reason}.")
    for at, reason in sorted(editor.left_out.items()):
        why = f": {reason.rstrip('.')}" if reason else ""
        yield HandChange("stride", f"The {strides[at].side} stride from {strides[at].start_s:.2f} s was left out{why}.")
    if editor.span_s:
        yield HandChange("range", "Only the strides from {:.2f} to {:.2f} s are counted.".format(*editor.span_s))
    stated = stated_by(editor.edits)
    if stated.include is False:
        yield HandChange("left_out", "The trial was left out.")
    if stated.condition:
        yield HandChange("grouped", f"The trial was given the condition '{stated.condition}'.")


def against_plates(editor: Editor, contacts: Sequence[Contact]) -> Iterator[Notice]:
    """A notice for each edit that a clean plate hit contradicts, unless the reviewer has accepted it since."""
    measured = EventIndex(plate_events_of(each for each in contacts if each.verdict == "clean"))
    left = EventIndex(after for _, after in editor.changed if after)
    for before, after in editor.changed:
        event = before or after
        hit = event and (measured.twin_of(event) or (after and measured.twin_of(after)))
        if hit and after and not editor.is_accepted(after) and abs(after.time_s - hit.time_s) > DISAGREEMENT_S / 2:
            reason = f"it was set {1000 * abs(after.time_s - hit.time_s):.0f} ms away from that by hand"
            yield notice("edit_against_plate", [hit.key, after.key], what=_named(hit), reason=reason)
        elif hit and not after and before and before.key == hit.key and not left.twin_of(hit):
            yield notice("edit_against_plate", [hit.key], what=_named(hit), reason="it was removed by hand")
