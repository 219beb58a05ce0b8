"""A reviewer's corrections, applied in order. One that does not fit its recording is reported and not applied."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, Final, Literal

import numpy as np

from gaitmark import quality
from gaitmark.analysis.edit_checks import EVENT_ACTIONS, Action, checked_fields
from gaitmark.containers import grouped
from gaitmark.events import MANUAL, SHORT_NAME, STORED, Contact, Event, Kind, Side, in_order
from gaitmark.gait.sequence import nearest
from gaitmark.gait.strides import Stride
from gaitmark.notices import notice
from gaitmark.signals.motion import Motion
from gaitmark.study.details import DETAILS, NUMBERS
from gaitmark.study.recording import Stated

_SAME_STEP_S: Final = 0.2
"""Another method puts the same event within this."""
_ANCHOR: Final = re.compile(r"(left|right) heel at (-?\d+\.\d+) s: (-?\d+) (-?\d+) mm")
_SAME_PLACE_M: Final = 0.03
_SAME_CLICK_S: Final = 0.01
SEEN: Final = "seen"
"""The anchor of an edit that was made on the page, once its fingerprint has shown the recording."""
WHOLE_VISIT: Final = "visit"
"""The anchor of a name that was typed for a whole visit, and so also for the trials that come later."""
HISTORY_ACTIONS: Final = ("sign", "compare", "other_patient")
_OF_THE_VISIT: Final = frozenset(("person", "visit", "answer", "reviewed", "review", *HISTORY_ACTIONS, *DETAILS))


@dataclass(frozen=True)
class Edit:
    """One correction. `docs/review.md` says which fields each action needs.

    It takes what a row of `edits.csv` takes, such as `Left` and `Yes`, and refuses what that refuses.
    """

    action: Action
    side: Side | None = None
    event: Kind | Literal["stride"] | None = None
    time_s: float | None = None
    from_s: float | None = None
    file: str = ""
    subject: str = ""
    value: str = ""
    """A plate's number, yes or no, a name, a detail, a reason, or a notice's code."""
    anchor: str = ""
    """Where a heel was at one instant, which shows whether the recording is still the same.
    In an answer, the facts that were answered."""
    login: str = field(default="", compare=False)
    recording: str = ""
    """The fingerprint of the recording that it was made on. Without one it goes by `file`."""
    edited_at: str = field(default="", compare=False)
    step: str = field(default="", compare=False)
    """The edits that one action on a visit's screen made have the same, and are undone together."""

    def __post_init__(self) -> None:
        plain = checked_fields(self.action, self.side, self.event, self.time_s, self.from_s, self.value)
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        what = (
            f"plate {self.value}"
            if self.action == "plate"
            else f"{self.side} {SHORT_NAME.get(self.event or '', self.event)}"
        )
        return f"{'overrule' if self.action == 'plate' else self.action} {what} at {self.at_s:.3f} s"

    def is_for(self, subject: str, *, alone: bool) -> bool:
        """Whether it is about a walker of its file. The only walker need not be named."""
        return self.subject.casefold() == subject.casefold() or (alone and not self.subject)

    @property
    def is_of_the_visit(self) -> bool:
        """Whether it stays with its visit when its recording is copied or moved."""
        return self.action in _OF_THE_VISIT

    @property
    def is_on_every_trial(self) -> bool:
        """Whether the page wrote it for each trial that its visit then had."""
        return bool(self.step) and (self.action in (*HISTORY_ACTIONS, *DETAILS) or self.anchor == WHOLE_VISIT)

    @property
    def effect(self) -> tuple[object, ...]:
        """What it does, whoever made it and however it finds its recording."""
        return self.action, self.side, self.event, self.time_s, self.from_s, self.value

    @property
    def at_s(self) -> float:
        """The time at which it looks for what it changes."""
        return next((each for each in (self.from_s, self.time_s) if each is not None), 0.0)


def anchor_at(motion: Motion, time_s: float) -> str:
    """The anchor for an edit at some time."""
    side, foot = max(motion.feet.items(), key=lambda each: np.count_nonzero(each[1].tracked))
    frames = np.flatnonzero(foot.tracked)
    frame = frames[np.argmin(np.abs(frames - motion.trial.index_at([time_s])))]
    x, y = 1000 * foot.heel[frame, :2]
    return f"{side} heel at {motion.trial.time_at(frame):.4f} s: {x:.0f} {y:.0f} mm"


def why_unfit(edit: Edit, motion: Motion) -> str | None:
    """Why an edit cannot be meant for a recording, if it cannot."""
    trial = motion.trial
    if edit.time_s is not None and not trial.holds(edit.time_s):
        return f"the recording runs from {trial.start_s:.2f} to {trial.end_s:.2f} s"
    if anchor := _ANCHOR.fullmatch(edit.anchor):
        foot, time_s = motion.feet.get("left" if anchor[1] == "left" else "right"), float(anchor[2])
        heel = foot.heel[trial.nearest_index([time_s])[0], :2] if foot and trial.holds(time_s) else np.full(2, np.nan)
        if not np.abs(heel - np.array([anchor[3], anchor[4]], dtype=float) / 1000).max() < _SAME_PLACE_M:
            return "the recording has changed since"
    return None


def stated_by(edits: Iterable[Edit]) -> Stated:
    """What some edits say of their trial's person, visit and condition, and whether it is included."""
    values: dict[str, Any] = {
        edit.action: edit.value == "yes" if edit.action == "include" else edit.value or None
        for edit in edits
        if edit.action in ("include", "person", "visit", "condition", *DETAILS)
    }
    numbers: dict[str, Any] = {name: float(values[name]) for name in NUMBERS if values.get(name)}
    return Stated(**values | numbers)


def names_of_the_visit(edits: Iterable[Edit]) -> Stated:
    """The person and the visit that some edits state for a whole visit, unless their trial has been moved since."""
    latest = {edit.action: edit for edit in edits if edit.action in ("person", "visit")}
    return stated_by(edit for edit in latest.values() if edit.anchor == WHOLE_VISIT)


def span_of(edits: Iterable[Edit]) -> tuple[float, float] | None:
    """The seconds to which some edits limit their trial, if they do."""
    ranges = [(edit.from_s, edit.time_s) for edit in edits if edit.action == "range"]
    start_s, end_s = ranges[-1] if ranges else (None, None)
    return None if start_s is None or end_s is None else (start_s, end_s)


def is_reviewed(edits: Iterable[Edit]) -> bool:
    """Whether someone has marked the trial as reviewed."""
    return reduce(lambda said, edit: edit.value != "no" if edit.action == "reviewed" else said, edits, False)


@dataclass
class Editor:
    """Applies one walker's edits at each stage of the analysis, and collects those that do not fit."""

    edits: Sequence[Edit]
    motion: Motion
    unfit: list[str] = field(default_factory=list)
    removed: list[Event] = field(default_factory=list)
    changed: list[tuple[Event | None, Event | None]] = field(default_factory=list)
    """Each event as it was before the first edit of it, and as it is after the last."""
    first_edits: dict[Event, Edit] = field(default_factory=dict)
    """The edit that first touched each event of the recording."""
    overruled: dict[int, Contact] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    """The reason for each stride that was left out, by its place."""
    _accepted: set[tuple[Side, Kind, float]] = field(default_factory=set)

    @property
    def span_s(self) -> tuple[float, float] | None:
        """The seconds to which the trial is limited, if it is."""
        return span_of(self.edits)

    def is_accepted(self, event: Event) -> bool:
        """Whether the reviewer has accepted an event where it now is."""
        return event.key in self._accepted

    def _fitting(self, *actions: str, strides: bool = False) -> Iterable[Edit]:
        for edit in (each for each in self.edits if each.action in actions and (each.event == "stride") == strides):
            if reason := why_unfit(edit, self.motion):
                self._report(edit, reason, asks=edit.anchor != SEEN)
            else:
                yield edit

    def _report(self, edit: Edit, reason: str, *, asks: bool = True) -> None:
        """An edit in a part that was cropped away has nothing left to change, so it asks nothing."""
        self.unfit.append(notice("edit_unfit", edit.effect, what=str(edit), reason=reason).settled(needs_answer=asks))

    def contacts(self, contacts: Sequence[Contact], unedited: Sequence[Contact] = ()) -> tuple[Contact, ...]:
        """Contacts with the reviewer's verdicts. `unedited` are the same as they would be judged without any."""
        judged, contacts = list(contacts), unedited or contacts
        for edit in self._fitting("plate"):
            own = [at for at, contact in enumerate(judged) if overrules(edit, contact.plate, contact.start_s)]
            if not own:
                self._report(edit, "the plate has no contact there")
            for at in own[-1:]:
                contact = contacts[at].without_events("marked_invalid", "the reviewer marked it invalid")
                if edit.side:
                    contact = contacts[at].given_to(edit.side, f"the reviewer gave it to the {edit.side} foot")
                judged[at] = self.overruled[at] = contact
        return tuple(judged)

    def events(self, events: Sequence[Event]) -> list[Event]:
        """Events in order, with those that were added, moved or accepted as `manual`."""
        by_foot = grouped(in_order(events), lambda event: (event.side, event.kind))
        for edit in self._fitting(*EVENT_ACTIONS):
            assert edit.side and edit.event and edit.event != "stride"
            own = by_foot.setdefault((edit.side, edit.event), [])
            time_s = edit.at_s if edit.time_s is None else edit.time_s
            # An annotated file that is read as a recording already holds the event where it was moved to.
            old = nearest(own, edit.at_s, _SAME_STEP_S) or (
                edit.action == "move" and nearest(own, time_s, _SAME_STEP_S)
            )
            # The page knows the very time of a lab's event. One further off is its neighbour, and may be true.
            is_labs = old and old.source == STORED and not old.origin
            if (
                old
                and is_labs
                and edit.action == "remove"
                and edit.anchor
                and abs(old.time_s - edit.at_s) > _SAME_CLICK_S
            ):
                continue
            if old:
                own.remove(old)
                self.removed.append(old)
                self.first_edits.setdefault(old, edit)
            elif edit.action != "add" and not edit.anchor:
                self._report(edit, "there is no such event there")
                continue
            new = None
            if edit.action != "remove":
                twin = nearest(own, time_s, 0.001)
                own[:] = in_order(
                    [*(e for e in own if e is not twin), new := Event(edit.side, edit.event, time_s, MANUAL)]
                )
                self._accepted |= {new.key} if edit.action == "accept" else set()
            self._note_change(old or None, new)
        return in_order(event for own in by_foot.values() for event in own)

    def _note_change(self, old: Event | None, new: Event | None) -> None:
        earlier = next((pair for pair in self.changed if old and pair[1] is old), None)
        if earlier:
            self.changed.remove(earlier)
        self.changed.append((earlier[0] if earlier else old, new))

    def settled(self, events: Iterable[Event]) -> list[Event]:
        """Someone has looked at a manual event, so it needs no second look. Accepting it lifts every doubt."""

        def flags_of(event: Event) -> tuple[str, ...]:
            staying = quality.HARMLESS_FLAGS | (frozenset() if event.key in self._accepted else quality.REJECTING_FLAGS)
            return tuple(flag for flag in event.flags if flag in staying)

        return [replace(event, flags=flags_of(event)) if event.source == MANUAL else event for event in events]

    def strides(self, strides: Sequence[Stride]) -> list[Stride]:
        """Strides, with those marked that were accepted, left out, or lie outside the trial's time range.

        Accepting makes a step into place count, and one that was left out, but no other.
        """
        marked = list(strides)
        for edit in self._fitting("accept", "remove", strides=True):
            own = [
                at for at, s in enumerate(strides) if s.side == edit.side and abs(s.start_s - edit.at_s) <= _SAME_STEP_S
            ]
            if not own and edit.action == "remove":
                self._report(edit, "no stride starts there")
            for at in own:
                if edit.action == "remove":
                    self.left_out[at] = edit.value
                else:
                    self.left_out.pop(at, None)
                    marked[at] = replace(
                        strides[at], flags=tuple(sorted({*strides[at].flags, "accepted"} - {"not_walking"}))
                    )
        start_s, end_s = self.span_s or (-np.inf, np.inf)
        for at, stride in enumerate(marked):
            if at in self.left_out:
                stride = stride.flagged("left_out_by_hand")
            if stride.start_s < start_s - _SAME_CLICK_S or stride.end_s > end_s + _SAME_CLICK_S:
                stride = stride.flagged("outside_range")
            marked[at] = stride
        return marked


def overrules(edit: Edit, plate: int, start_s: float) -> bool:
    """Whether an edit is a verdict on the contact that starts on a plate at some time."""
    return edit.action == "plate" and edit.value == str(plate) and abs(start_s - edit.at_s) <= _SAME_STEP_S / 2
