"""Every flag, what it means, and what it does to a stride, a mean and a written file.

The tables, the report, the terminal, C3D files and Nexus all ask this module, and none decides by itself.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Final


class Effect(Enum):
    """What a flag does. An event's flags pass to every stride that uses the event."""

    NOTE = "It is only a remark."
    CHECK = "It needs a look. The stride is counted."
    REJECT = "It needs a look. The stride is not counted, and gives no parameter to a C3D file or to Nexus."
    SET_ASIDE = "The stride is not counted, and needs no look."


@dataclass(frozen=True)
class Flag:
    """A flag's effect, and its meaning in plain words."""

    effect: Effect
    meaning: str


_OF_EVENTS: Final = {
    "near_gap": Flag(Effect.CHECK, "a marker gap was bridged, or the track breaks, nearby"),
    "marker_spike": Flag(Effect.CHECK, "a marker jumped nearby and was repaired"),
    "labels_repaired": Flag(Effect.CHECK, "left and right labels were exchanged nearby and were put back"),
    "substitute_marker": Flag(Effect.CHECK, "another marker stood in for a missing one, so the time is less exact"),
    "low_confidence": Flag(Effect.CHECK, "the foot's motion does not show the exact moment clearly"),
    "near_edge": Flag(Effect.CHECK, "it is too near the start or end of the trial to be sure"),
    "other_foot_pattern": Flag(Effect.CHECK, "it was found from the other foot's plate hit, since this foot has none"),
    "plate_marker_disagree": Flag(Effect.CHECK, "the plate and the markers give clearly different times for it"),
    "disbelieved": Flag(Effect.REJECT, "the detector itself gives this event almost no chance of being right"),
    "sides_swapped": Flag(Effect.REJECT, "the left foot walks on the right, so the labels may be exchanged"),
    "backwards": Flag(Effect.REJECT, "the foot moves heel first: backward walking, or heel and toe labels exchanged"),
    "not_alternating": Flag(Effect.REJECT, "the same foot's event before or after it is missing"),
    "stored_contradicted": Flag(Effect.REJECT, "it came with the file, and the plates or markers show another time"),
    "custom_label": Flag(Effect.NOTE, "it is stored under a label other than the standard one"),
    "moved_by_hand": Flag(Effect.NOTE, "gaitmark wrote it, and someone has moved it since"),
}
_OF_STRIDES: Final = {
    "irregular": Flag(Effect.CHECK, "the stride takes a far longer or shorter time than its neighbours"),
    "opposite_events_missing": Flag(Effect.CHECK, "the other foot does not land and lift once within the stride"),
    "no_double_support": Flag(Effect.REJECT, "both feet are in the air once, but not in the steps around it"),
    "events_missing": Flag(Effect.REJECT, "the foot does not lift just once between these two contacts"),
    "foot_hidden": Flag(Effect.SET_ASIDE, "the foot is hidden between these two contacts, so a step may be missing"),
    "not_walking": Flag(Effect.SET_ASIDE, "the person does not walk here, or only steps into place"),
    "left_out_by_hand": Flag(Effect.SET_ASIDE, "a reviewer has left this stride out"),
    "outside_range": Flag(Effect.SET_ASIDE, "it lies outside the time to which a reviewer has limited the trial"),
    "sideways": Flag(Effect.REJECT, "the person steps to the side, and does not walk forwards"),
    "belt_unsteady": Flag(Effect.REJECT, "the belt's speed changes abruptly, so the stride's length is not known"),
    "feet_together": Flag(Effect.NOTE, "both feet swing together, so the stride has no step or support phases"),
    "accepted": Flag(Effect.NOTE, "a reviewer has looked at this stride's doubts"),
    "impossible": Flag(Effect.REJECT, "nobody can take a stride with these times and lengths"),
}
_OF_TRIALS: Final = {
    "trial_left_out": Flag(Effect.SET_ASIDE, "the trial is marked to be left out"),
    "duplicate_trial": Flag(Effect.SET_ASIDE, "the trial is a copy of another, which is counted instead"),
}
_OF_SUMMARIES: Final = {
    "grouping_guessed": Flag(Effect.CHECK, "gaitmark guessed which trials belong to this person and condition"),
    "mixed_markers": Flag(Effect.NOTE, "you grouped these trials together, but their markers sit differently"),
}
FLAGS: Final = _OF_EVENTS | _OF_STRIDES | _OF_TRIALS | _OF_SUMMARIES
TRIAL_FLAGS: Final = frozenset(_OF_TRIALS)
UNWANTED_FLAGS: Final = TRIAL_FLAGS | {"left_out_by_hand", "outside_range"}
"""Nothing of a stride with one of these is reported, and nothing about it is asked."""
STRIDE_FLAGS: Final = frozenset(
    name for name, flag in _OF_STRIDES.items() if flag.effect in (Effect.CHECK, Effect.REJECT)
)
"""The doubts that a stride can earn by itself."""


def flags_with(*effects: Effect) -> frozenset[str]:
    """The names of the flags that have one of these effects."""
    return frozenset(name for name, flag in FLAGS.items() if flag.effect in effects)


MEANINGS: Final = {name: flag.meaning for name, flag in FLAGS.items()}
HARMLESS_FLAGS: Final = flags_with(Effect.NOTE, Effect.SET_ASIDE)
REJECTING_FLAGS: Final = flags_with(Effect.REJECT)
LEFT_OUT_FLAGS: Final = flags_with(Effect.REJECT, Effect.SET_ASIDE)


def doubts(flags: Iterable[str]) -> tuple[str, ...]:
    """The flags that call for a second look. A flag that this release does not know is one of them."""
    return tuple(flag for flag in flags if flag not in HARMLESS_FLAGS)


def is_counted(flags: Iterable[str]) -> bool:
    """Whether a stride with these flags enters the means and the curves."""
    return LEFT_OUT_FLAGS.isdisjoint(flags)


def gives_parameters(flags: Iterable[str]) -> bool:
    """Whether a stride with these flags may give its own trial's parameters in a C3D file or in Nexus."""
    return is_counted(flag for flag in flags if flag not in TRIAL_FLAGS)


def explain(flags: Iterable[str]) -> str:
    """Some flags in plain words."""
    return "; ".join(MEANINGS.get(flag, flag) for flag in flags)


@dataclass(frozen=True)
class Attention:
    """How many things of each kind wait for an answer."""

    failed_files: int = 0
    warned_trials: int = 0
    events: int = 0
    strides: int = 0
    other_warnings: int = 0

    @classmethod
    def of_codes(cls, waiting: Sequence[str]) -> "Attention":
        """For the codes of one trial's notices that wait."""
        events, strides = waiting.count("doubtful_event"), waiting.count("doubtful_stride")
        return cls(0, min(1, len(waiting) - events - strides), events, strides)

    def __add__(self, more: "Attention") -> "Attention":
        return Attention(*(own + added for own, added in zip(vars(self).values(), vars(more).values())))

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def headline(self) -> str:
        """The words that open a report, and that close a command's output."""
        return "Needs attention" if self else "Nothing is flagged"

    @property
    def counts(self) -> str:
        """What needs a look, as a list in words."""
        counts = (
            (self.failed_files, "failed file", "failed files"),
            (self.warned_trials, "trial with a warning", "trials with warnings"),
            (self.events, "event to check", "events to check"),
            (self.strides, "stride to check", "strides to check"),
            (self.other_warnings, "other warning", "other warnings"),
        )
        return ", ".join(f"{count} {one if count == 1 else many}" for count, one, many in counts if count)

    def __str__(self) -> str:
        return f"{self.headline}: {self.counts}." if self else f"{self.headline}."
