"""The questions of a visit that have one cause are asked as one, and one answer settles them all."""

from collections.abc import Sequence
from typing import Final

from gaitmark.notices import Notice

_CAUSES: Final = {
    "the labels of a foot's markers seem to be wrong": ("sides_swapped", "backwards", "labels_repaired"),
    "the plates, the file's events and the markers disagree": ("stored_contradicted", "plate_marker_disagree"),
    "a marker is hidden or jumps nearby": ("substitute_marker", "marker_spike", "near_gap"),
    "the foot's motion does not show the exact moment clearly": ("disbelieved", "low_confidence", "near_edge"),
    "a step seems to be missing, or does not fit those around it": (
        "not_alternating", "events_missing", "opposite_events_missing", "no_double_support", "irregular", "impossible",
    ),
}  # fmt: skip
"""Each with the flags that it gives. A doubt with several flags has the first cause that fits."""
_SAME_CAUSE: Final = {
    "foot_left_out": "foot_lost",
    "step_unused": "plate_faulty",
    "forces_misfit": "plates_out_of_sync",
    "leg_differs": "details_unlikely",
    "mass_differs": "details_unlikely",
    "sides_swapped": next(iter(_CAUSES)),
}
_EACH_BY_ITSELF: Final = ("details_differ", "other")


def cause_of_doubt(flags: Sequence[str], reason: str) -> str:
    """Why an event or a stride is in doubt, in words that fit all with that cause."""
    return next((words for words, own in _CAUSES.items() if not set(own).isdisjoint(flags)), reason)


def cause_of(notice: Notice) -> str:
    """What the other notices with one cause have in common."""
    return notice.wording if notice.code in _EACH_BY_ITSELF else _SAME_CAUSE.get(notice.code, notice.code)
