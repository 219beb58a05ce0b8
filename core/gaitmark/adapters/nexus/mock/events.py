"""The mock's event calls."""

import math

import numpy as np

from gaitmark.adapters.nexus.mock.base import MockBase, RefusedError, call
from gaitmark.adapters.nexus.time_bar import NEXUS_LABELS


class MockEvents(MockBase):
    """Each method is the SDK's of that name."""

    def _is_served(self, subject: str, label: str, *, creating: bool) -> bool:
        """False where Nexus would say nothing and do nothing."""
        behaviour = self.behaviour
        refuses_label = behaviour.custom_labels == "unknown" or (creating and behaviour.custom_labels == "refused")
        if refuses_label and label not in NEXUS_LABELS:
            raise RefusedError(f"unknown event {label!r}")
        nameless = behaviour.events_without_subject
        if not subject and (nameless == "served" or (nameless == "listed" and not creating)):
            return True
        active = self._subject(subject).active
        if not active and behaviour.inactive_subjects == "refused":
            raise RefusedError(f"the subject {subject!r} is not active")
        return active or behaviour.inactive_subjects == "served"

    @call(([], []))
    def GetEvents(self, subject: str, context: str, event: str) -> tuple[list[int], list[float]]:
        if not self._is_served(subject, event, creating=False):
            return [], []
        found = [each[3:] for each in reversed(self.trial.events) if each[:3] == (subject, context, event)]
        if self.behaviour.event_order == "by_time":
            found.sort()
        if self.behaviour.whole_frames_read_one_below:
            nearly_a_frame = float(np.float32(0.999999 / self.trial.rate_hz))
            found = [(frame, offset) if offset else (frame - 1, nearly_a_frame) for frame, offset in found]
        return [frame for frame, _ in found], [offset for _, offset in found]

    @call(writes=True)
    def CreateAnEvent(self, subject: str, context: str, event: str, frame: int, offset: float) -> None:
        if not self._is_served(subject, event, creating=True):
            return
        behaviour, trial = self.behaviour, self.trial
        if type(frame) is int and behaviour.long_offsets == "carried":
            whole = math.floor(offset * trial.rate_hz)
            frame, offset = frame + whole, max(0.0, offset - whole / trial.rate_hz)
        if type(frame) is not int or frame < 1 or not 0 <= offset <= 1 / trial.rate_hz:
            raise RefusedError(f"invalid frame {frame!r} or offset {offset!r}")
        if behaviour.frames_outside_range == "refused":
            self._index(frame)
        elif behaviour.frames_outside_range == "moved_inside":
            frame = min(max(frame, trial.first), trial.last)
        if behaviour.offsets != "kept":
            frame, offset = frame + (behaviour.offsets == "rounded" and offset * trial.rate_hz >= 0.5), 0.0
        new = (subject, context, event, frame, float(np.float32(offset)))
        if behaviour.duplicate_events == "kept" or new not in trial.events:
            trial.events.append(new)
        elif behaviour.duplicate_events == "refused":
            raise RefusedError("this event exists")

    @call(writes=True)
    def ClearAllEvents(self) -> None:
        self.trial.events.clear()
