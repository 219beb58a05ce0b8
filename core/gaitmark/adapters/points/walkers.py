"""The walkers among a recording's points: by their labels, and where those do not settle it, by how they move."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitmark import limits
from gaitmark.adapters.points.assemble import stated_scale, vocabulary_of
from gaitmark.adapters.points.markers import (
    assign_roles,
    has_foot,
    no_feet_error,
    side_named_by,
    split_repeated,
    split_subjects,
)
from gaitmark.adapters.points.stand_ins import with_forefoot_stand_ins
from gaitmark.errors import InputError, NoGaitError
from gaitmark.events import SIDES, other
from gaitmark.feet_by_motion.cloud import UnsureError
from gaitmark.feet_by_motion.finder import FoundFeet, find_feet
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.geometry import length, seen
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import FOOT_PARTS, PELVIS_ROLES, ROLES, Floats


@dataclass(frozen=True, eq=False)
class Points:
    """The labelled points of a recording in any format."""

    name: str
    rate_hz: float
    unit: str
    labels: Sequence[str]
    load: Callable[[int], Floats]
    """The track at a position in `labels`, in the recording's unit and axes."""
    subject_of: Callable[[str], str] = str
    """The name of the subject whose labels carry a prefix."""
    not_places: Callable[[], Collection[str]] = tuple
    """The labels of angles, forces and the like."""


@dataclass(frozen=True, eq=False)
class Walker:
    """One person's tracks by role, still in the recording's unit and axes."""

    subject: str
    points: Mapping[int, str]
    """All their labels without the prefix, by position."""
    tracks: Mapping[str, Floats]
    labels: Mapping[str, str]
    derived: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()
    vertical_axis: str = ""
    """Which way is up, if the motion has shown it already."""

    @property
    def feet(self) -> int:
        """How many of their feet have the markers that events need."""
        return sum(has_foot(self.tracks, side) for side in SIDES)


def find_walkers(points: Points, profile: Profile) -> list[Walker]:
    """Each subject that has feet. Raises `MissingMarkerError` if neither labels nor motion show any."""
    subjects = labelled_subjects(points, profile)
    known = [subject for subject in subjects if subject.feet]
    if known:
        return [_with_other_foot(subject, points) for subject in known]
    if not limits.MIN_RATE_HZ <= points.rate_hz <= limits.MAX_RATE_HZ:
        raise InputError(
            f"{points.name}: the capture rate is {points.rate_hz:g} Hz; gait events need "
            f"{limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ} Hz. Export the trial at its capture rate."
        )
    if len(subjects) > 1:
        # Each cluster may have been tracked as an object of its own, with its name as the prefix.
        subjects.append(Walker("", {at: label.replace(":", "_") for at, label in enumerate(points.labels)}, {}, {}))
    walkers: list[Walker] = []
    doubts = []
    for subject in subjects:
        try:
            if not (walkers and subject is subjects[-1]):
                walkers.append(by_motion(subject, points))
        except UnsureError as doubt:
            doubts.append(doubt)
    if not walkers:
        tracks = {role: track for subject in subjects for role, track in subject.tracks.items()}
        reason = max(doubts, key=lambda doubt: doubt.progress, default="")
        error = no_feet_error(points.name, points.labels, tracks, str(reason))
        raise NoGaitError(str(error)) if _stands_still(points) else error
    return walkers


def _stands_still(points: Points) -> bool:
    """Whether several points are seen, and hardly any leaves its place, as in a standing trial."""
    skipped = set(points.not_places())
    tracks = (blank_invalid(points.load(at)) for at, label in enumerate(points.labels) if label not in skipped)
    places = [track[seen(track)] for track in tracks if seen(track).any()]
    if len(places) < 4:
        return False
    body = length(np.ptp([own[0] for own in places], axis=0))
    return bool(np.median([length(np.ptp(own, axis=0)) for own in places]) < 0.1 * body)


def labelled_subjects(points: Points, profile: Profile) -> list[Walker]:
    """Every subject, with the roles that labels give it, even if it is a prop or has no feet."""
    vocabulary = vocabulary_of(profile)
    sets = {
        prefix: split_repeated(own, points.load, vocabulary)
        for prefix, own in split_subjects(points.labels, vocabulary).items()
    }
    warnings = (notice("repeated_labels"),) if any(len(people) > 1 for people in sets.values()) else ()
    subjects = []
    for prefix, people in sets.items():
        name = points.subject_of(prefix)
        for number, own in enumerate(people, start=1):
            subject = f"{name or 'Walker'} {number}" if len(people) > 1 else name
            roles = with_forefoot_stand_ins(assign_roles(own, points.load, vocabulary), own, points.load)
            subjects.append(Walker(subject, own, *roles, warnings=warnings))
    return subjects


def _with_other_foot(walker: Walker, points: Points) -> Walker:
    """A walker whose labels give one foot, with the other too if the motion shows it."""
    settled = next(side for side in SIDES if has_foot(walker.tracks, side))
    taken = sum(not role.startswith(other(settled)) or role in PELVIS_ROLES for role in walker.tracks)
    if walker.feet == 2 or len(walker.points) - taken < 2 or points.rate_hz < limits.MIN_RATE_HZ:
        return walker
    try:
        return by_motion(walker, points)
    except UnsureError:
        return walker


def by_motion(walker: Walker, points: Points) -> Walker:
    """A subject with the roles that its labels lack. Raises `UnsureError` if the motion does not show them."""
    skipped = {label.rpartition(":")[2] for label in points.not_places()}
    positions = {label: at for at, label in reversed(list(walker.points.items()))}
    found = find_feet(
        [at for at, label in walker.points.items() if label not in skipped],
        points.load,
        points.rate_hz,
        stated_scale(points.unit),
        {role: positions[label] for role, label in walker.labels.items()},
    )
    _check_sides(found, walker.points)
    settled = [f"{side}_{part}" for side in SIDES if has_foot(walker.tracks, side) for part in FOOT_PARTS]
    settled += [*walker.tracks, *(PELVIS_ROLES if walker.tracks.keys() & PELVIS_ROLES else ())]
    chosen = {role: found.points[role] for role in ROLES if role in found.points and role not in settled}
    derived = {role: point for role, point in found.derived.items() if role not in settled}

    labels = {role: walker.points[at] for role, at in chosen.items()}
    tracks = {role: blank_invalid(points.load(at)) for role, at in chosen.items()}
    lines = ", ".join(f"{role}: {json.dumps(label, ensure_ascii=False)}" for role, label in labels.items())
    warnings = [notice("feet_by_motion", sorted(labels.items()), labels=lines)] if labels else []
    for role, point in derived.items():
        *first, last = (walker.points[at] for at in point.carriers)
        sources = f"{', '.join(first)} and {last}"
        tracks[role] = point.track(points.load, found.vertical_axis, points.rate_hz)
        labels[role] = f"{role.partition('_')[2]} from {sources}"
        warnings.append(notice("marker_worked_out", [*first, last], role=role.replace("_", " "), labels=sources))
    return replace(
        walker,
        tracks={**walker.tracks, **tracks},
        labels={**walker.labels, **labels},
        derived=frozenset(derived),
        warnings=(*walker.warnings, *warnings),
        vertical_axis=found.vertical_axis,
    )


def _check_sides(found: FoundFeet, labels: Mapping[int, str]) -> None:
    """Labels such as LFT1 and RFT1 name no part, but they do name a side, and mirrored axes would exchange it."""
    for side in SIDES:
        own = [at for role, at in found.points.items() if role.startswith(side) and role not in PELVIS_ROLES]
        own += [at for role, point in found.derived.items() if role.startswith(side) for at in point.carriers]
        if side_named_by([labels[at] for at in set(own)], list(labels.values())) == other(side):
            raise UnsureError("the labels and the motion disagree on which foot is the left one", 6)
