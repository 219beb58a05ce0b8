"""What a reviewer's edits have changed in a trial in the end, however many steps that took."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final, Literal

from gaitmark.analysis.edits import Edit, Editor, stated_by
from gaitmark.analysis.stored import is_at_the_time_of
from gaitmark.events import IC, MANUAL, SAME_EVENT_S, STORED, Contact, Event
from gaitmark.gait.sequence import DISAGREEMENT_S, EventIndex, plate_events_of
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.trial import Trial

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


def hand_changes(
    editor: Editor, events: Sequence[Event], strides: Sequence[Stride], deleted: Sequence[Event] = ()
) -> Iterator[HandChange]:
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
        if event.origin == STORED:
            yield HandChange("added", f"The {_named(event)} was set in Nexus.")
        else:
            yield HandChange("moved", f"The {_named(event)} was moved there in another program.")
    for event in (each for each in deleted if not EventIndex(events).twin_of(each)):
        yield HandChange("removed", f"The {_named(event)} was removed in Nexus.")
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


def changed_in_both(editor: Editor, trial: Trial) -> Iterator[Notice]:
    """A notice for each event that an edit and someone in Nexus have changed, each without seeing the other."""
    deleted = EventIndex(trial.from_button.removed)
    for before, after in editor.changed:
        if before and _has_moved_unseen(before, editor.first_edits[before], trial.rate_hz):
            if not (after and is_at_the_time_of(before, after, trial.rate_hz)):
                yield _in_both(before, before, after, trial.rate_hz)
        elif after and not before and (gone := deleted.twin_of(after)):
            edit = next(each for each in editor.edits if _is_about(each, after))
            # Adding an event where Nexus has none is a choice, unless it was this very event that was deleted.
            if edit.action != "add" or gone.origin == MANUAL:
                yield _in_both(after, None, after, trial.rate_hz)


def _is_about(edit: Edit, event: Event) -> bool:
    times_s = (each for each in (edit.from_s, edit.time_s) if each is not None)
    is_near = any(abs(each - event.time_s) <= SAME_EVENT_S for each in times_s)
    return (edit.side, edit.event) == (event.side, event.kind) and is_near


def _has_moved_unseen(event: Event, edit: Edit, rate_hz: float) -> bool:
    """The page knows the very time of the event that it changes. A typed edit need not."""
    is_labs = event.source == STORED and not event.origin and bool(edit.anchor) and edit.action != "add"
    was_seen = is_at_the_time_of(event, replace(event, time_s=edit.at_s), rate_hz)
    return (is_labs or "moved_by_hand" in event.flags) and not was_seen


def _in_both(event: Event, in_nexus: Event | None, on_page: Event | None, rate_hz: float) -> Notice:
    frames = [each and each.frame(rate_hz) for each in (in_nexus, on_page)]
    nexus, page = (f"put at frame {frame}" if frame else "removed" for frame in frames)
    return notice(
        "changed_in_both",
        [event.side, event.kind, *frames],
        what=_named(event),
        in_nexus=nexus,
        on_page=page,
        side=event.side,
        event=event.kind,
        nexus_s=in_nexus.time_s if in_nexus else "",
        page_s=on_page.time_s if on_page else "",
    )
