"""From a recording's labels to marker roles."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.errors import MissingMarkerError
from gaitmark.events import SIDES, Side
from gaitmark.notices import notice
from gaitmark.signals.geometry import median_distance, seen
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import CENTRAL_ROLES, FOOT_PARTS, FOREFOOT_PARTS, Floats

AMBIGUOUS_TOE: Final = "toe_or_hallux"
SideMarks = tuple[tuple[str, ...], tuple[str, ...]]
"""How one language marks left and right."""
_ENGLISH: Final[SideMarks] = (("L", "LEFT", "LT", "PLEFT"), ("R", "RIGHT", "RT", "PRIGHT"))  # Xsens begins with p.
_FOREIGN_WORDS: Final[SideMarks] = (
    ("GAUCHE", "LINKS", "LINKE", "LINKER", "IZQ", "IZQUIERDO", "IZQUIERDA", "SX", "SINISTRO", "SINISTRA"),
    ("DROIT", "DROITE", "RECHTS", "RECHTE", "RECHTER", "DER", "DERECHO", "DERECHA", "DX", "DESTRO", "DESTRA"),
)
# These also stand for distal, inferior, superior or a plural, so they count only if they give both feet.
_FOREIGN_LETTERS: Final[tuple[SideMarks, ...]] = (
    (("G",), ("D", "DR")),
    (("LI",), ("RE",)),
    (("I", "IZ", "IZDO", "IZDA"), ("D", "DE", "DCHO", "DCHA")),
    (("S", "SN", "SIN"), ("D", "DS", "DES")),
)
_MAX_LABELS_SHOWN: Final = 100
_HALLUX_REACH: Final = 1.15
"""A marker this much further from the heel than a metatarsal head sits on the toes."""
_OVERLAP_SHARE: Final = 0.2
_SAME_MARKER_SHARE: Final = 0.005
"""Of the distance that a marker covers in the trial, since its unit is not yet known."""
_SEPARATORS: Final = re.compile(r"[\W_]+")


@lru_cache(maxsize=8192)
def normalise(label: str) -> str:
    """A label without case or separators."""
    return _SEPARATORS.sub("", label).upper()


@lru_cache(maxsize=512)
def _spellings(sides: tuple[str, ...], aliases: tuple[str, ...]) -> tuple[str, ...]:
    words = [normalise(alias) for alias in aliases]
    return (
        *(mark + word for word in words for mark in sides),
        *(word + mark for word in words for mark in sides),
    )


@dataclass(frozen=True)
class Vocabulary:
    """A lab's own labels by role, and the common aliases by body part."""

    own: Mapping[str, tuple[str, ...]]
    aliases: Mapping[str, tuple[str, ...]]

    def candidates(self, marks: SideMarks = _ENGLISH) -> dict[str, tuple[str, ...]]:
        """Normalised labels for each role, best first."""
        found = {role: tuple(map(normalise, self.aliases.get(role, ()))) for role in CENTRAL_ROLES}
        for part, aliases in self.aliases.items():
            if part not in CENTRAL_ROLES:
                found |= {f"{side}_{part}": _spellings(own, aliases) for side, own in zip(SIDES, marks)}
        for role, labels in self.own.items():
            found[role] = (*(normalise(label.rpartition(":")[2]) for label in labels), *found.get(role, ()))
        return found


def split_subjects(labels: Sequence[str], vocabulary: Vocabulary) -> dict[str, dict[int, str]]:
    """Labels without their prefixes, by subject and position. The subject of bare labels is empty."""
    subjects: dict[str, dict[int, str]] = {}
    for index, label in enumerate(labels):
        subject, _, bare = label.rpartition(":")
        subjects.setdefault(subject.strip(), {})[index] = bare
    candidates = vocabulary.candidates()
    heels = {*candidates.get("left_heel", ()), *candidates.get("right_heel", ())}
    if len(subjects) > 1 or any(normalise(label.rpartition(":")[2]) in heels for label in labels):
        return subjects
    # Other systems join the prefix with any separator, so a heel marker shows where it ends.
    prefixes = {
        label[: gap.end()]
        for label in labels
        for gap in _SEPARATORS.finditer(label)
        if normalise(label[gap.end() :]) in heels
    }
    by_prefix = {
        prefix.rstrip(" _.-:"): {
            at: label[len(prefix) :] for at, label in enumerate(labels) if label.startswith(prefix)
        }
        for prefix in sorted(prefixes)
    }
    return by_prefix or subjects


def assign_roles(
    labels: Mapping[int, str], load: Callable[[int], Floats], vocabulary: Vocabulary
) -> tuple[dict[str, Floats], dict[str, str]]:
    """Each role's track and label. `load` gives the track at a label's position, and is called sparingly."""
    found = _assign(labels, load, vocabulary, _ENGLISH)
    for marks in (_FOREIGN_WORDS, *_FOREIGN_LETTERS):
        if any(has_foot(found[0], side) for side in SIDES):
            break
        foreign = _assign(labels, load, vocabulary, marks)
        count = Counter(role.partition("_")[0] for role in foreign[0].keys() - found[0].keys())
        feet = [has_foot(foreign[0], side) for side in SIDES]
        sure = marks is _FOREIGN_WORDS or all(feet) or (not any(feet) and count["left"] == count["right"])
        if sure and len(foreign[0]) > len(found[0]):
            found = foreign
    return found


def _assign(
    labels: Mapping[int, str], load: Callable[[int], Floats], vocabulary: Vocabulary, marks: SideMarks
) -> tuple[dict[str, Floats], dict[str, str]]:
    positions: dict[str, list[int]] = {}
    for index, label in labels.items():
        positions.setdefault(normalise(label), []).append(index)
    claimed = {normalise(label): role for role, own in vocabulary.own.items() for label in own}
    tracks, chosen = {}, {}
    for role, words in vocabulary.candidates(marks).items():
        present = (positions[w] for w in filter(positions.__contains__, words) if claimed.get(w, role) == role)
        best = _best_seen(present, load)
        if best:
            tracks[role], chosen[role] = best[1], labels[best[0]]
    for side in SIDES:
        ambiguous = f"{side}_{AMBIGUOUS_TOE}"
        if ambiguous in tracks:
            role = _role_of_toe_label(tracks, side)
            track, label = tracks.pop(ambiguous), chosen.pop(ambiguous)
            if role not in tracks or (role not in vocabulary.own and _seen(track) > 2 * _seen(tracks[role])):
                tracks[role], chosen[role] = track, label
    return tracks, chosen


def joined(pieces: Sequence[Floats]) -> Floats:
    """One track from those under one label. Where two are seen at once, the one that is seen for longer counts."""
    track, *others = sorted(pieces, key=_seen, reverse=True) if len(pieces) > 1 else pieces
    for piece in (piece for piece in others if not _are_apart(track, piece)):
        track = np.where(np.isnan(track), piece, track)
    return track


def _are_apart(first: Floats, second: Floats) -> bool:
    """Whether two tracks are mostly seen together, in different places: they are then two markers."""
    together = seen(first) & seen(second)
    if np.count_nonzero(together) <= _OVERLAP_SHARE * min(_seen(first), _seen(second)):
        return False
    reach = np.ptp(first[seen(first)], axis=0).max()
    return bool(median_distance(first, second) > _SAME_MARKER_SHARE * reach)


def split_repeated(
    labels: Mapping[int, str], load: Callable[[int], Floats], vocabulary: Vocabulary
) -> list[dict[int, str]]:
    """The labels of each person, where a recording holds the same marker set more than once.

    The first of each repeated label goes to the first person, and so on.
    """
    if len({normalise(label) for label in labels.values()}) == len(labels):
        return [dict(labels)]
    candidates = vocabulary.candidates()
    known = set().union(*candidates.values())
    positions = grouped(
        (at for at, label in labels.items() if normalise(label) in known), lambda at: normalise(labels[at])
    )
    tracks = {at: blank_invalid(load(at)) for own in positions.values() if len(own) > 1 for at in own}
    doubled = [own for own in positions.values() if len(own) > 1 and _are_apart(tracks[own[0]], tracks[own[1]])]
    if 2 * len(doubled) <= len(positions):
        return [dict(labels)]
    people: list[dict[int, str]] = [{} for _ in range(min(map(len, doubled)))]
    for own in grouped(labels, lambda at: normalise(labels[at])).values():
        for person, at in zip(people, own):
            person[at] = labels[at]
    return people


def _seen(track: Floats) -> int:
    return len(track) - int(np.count_nonzero(np.isnan(track[:, 0])))


def _best_seen(labels: Iterable[Sequence[int]], load: Callable[[int], Floats]) -> tuple[int, Floats] | None:
    """The first label with data, given the positions of each, unless a later one is seen in twice as many frames."""
    best, best_seen = None, 0
    for positions in labels:
        index, track = positions[0], joined([blank_invalid(load(at)) for at in positions])
        if _seen(track) > 2 * best_seen:
            best, best_seen = (index, track), _seen(track)
        if 2 * best_seen >= len(track):
            break
    return best


def _role_of_toe_label(tracks: Mapping[str, Floats], side: Side) -> str:
    heel = tracks.get(f"{side}_heel")
    head = tracks.get(f"{side}_toe", tracks.get(f"{side}_first_metatarsal"))
    if heel is not None and head is not None:
        reach = median_distance(heel, tracks[f"{side}_{AMBIGUOUS_TOE}"])
        if reach > _HALLUX_REACH * median_distance(heel, head):
            return f"{side}_hallux"
    return f"{side}_toe"


def has_foot(tracks: Mapping[str, Floats], side: Side) -> bool:
    """Whether a foot has a rear marker and a forefoot marker."""
    rear = f"{side}_heel" in tracks or f"{side}_ankle" in tracks
    return rear and any(f"{side}_{part}" in tracks for part in FOREFOOT_PARTS)


def side_named_by(labels: Sequence[str], others: Sequence[str]) -> Side | None:
    """The side of some labels, if most have a twin among `others` that differs only in the mark of its side."""
    twins = set(map(normalise, others))
    for marks in (_ENGLISH, _FOREIGN_WORDS, *_FOREIGN_LETTERS):
        for side, own, opposite in zip(SIDES, marks, marks[::-1]):
            mirrored = [
                any(
                    (word.startswith(mark) and twin + word[len(mark) :] in twins)
                    or (word.endswith(mark) and word[: -len(mark)] + twin in twins)
                    for mark in own
                    for twin in opposite
                )
                for word in map(normalise, labels)
            ]
            if 2 * sum(mirrored) > len(mirrored):
                return side
    return None


def no_feet_error(
    name: str, labels: Sequence[str], tracks: Mapping[str, Floats], doubt: str = ""
) -> MissingMarkerError:
    """Say which marker was not found, why the motion did not show it, what the recording has, and how to name it."""
    on_the_feet = {role.partition("_")[2] for role in tracks} & set(FOOT_PARTS)
    part, usual = (
        ("toe", "LTOE, L_FM2, LMT5") if any("heel" in role for role in tracks) else ("heel", "LHEE, L_FCC, LCAL")
    )
    shown = ", ".join(labels[:_MAX_LABELS_SHOWN])
    if len(labels) > _MAX_LABELS_SHOWN:
        shown += f" and {len(labels) - _MAX_LABELS_SHOWN} more, which `gaitmark inspect` lists"
    motion = f"Its motion does not show the feet either: {doubt}. " if doubt else ""
    if on_the_feet == {"ankle"}:
        motion = "Of the feet it has only the ankles, and events need a point on each forefoot too. " + (
            "" if "no walk" in doubt else motion
        )
    return MissingMarkerError(
        f"{name}: no {part} marker with data. Looked for {usual} and the like; the trial has {shown or 'no labels'}. "
        f"{motion}Label the trial, or name the markers in your profile:  "
        f"markers: {{left_{part}: LABEL, right_{part}: LABEL}}"
    )


def unused_marker_warnings(own: Mapping[str, Sequence[str]], used: Iterable[Mapping[str, str]]) -> list[str]:
    """A warning for each role whose labels in a profile (`own`) no trial has. `used` is each trial's `labels`."""
    found = {(role, normalise(label)) for labels in used for role, label in labels.items()}
    return [
        notice("label_unused", labels, labels=" or ".join(labels), role=role.replace("_", " "))
        for role, labels in own.items()
        if labels and not any((role, normalise(label.rpartition(":")[2])) in found for label in labels)
    ]
