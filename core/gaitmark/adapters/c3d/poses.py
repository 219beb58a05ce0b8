"""Feet from the segment poses that Theia3D writes into a C3D file's ROTATION group, in place of markers."""

import math
from typing import Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.walkers import Points, Walker, labelled_subjects
from gaitmark.errors import InputError
from gaitmark.events import SIDES
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.signals.geometry import median, median_distance
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import Floats

_WORDS_PER_POSE: Final = 17
"""A 4 by 4 matrix, column by column, and a word that is negative in a gap."""
_HEEL_BEHIND_ANKLE: Final = 0.42
"""As a share of how far the toes begin ahead of it."""
_LONGEST_FOOT_M: Final = 1.0
MARKERLESS: Final = notice("markerless")


def segment_labels(file: C3dFile) -> list[str]:
    """The labels of the segments whose poses the file holds."""
    return file.texts("ROTATION:LABELS")[: max(int(file.number("ROTATION:USED") or 0), 0)]


def posed_walker(file: C3dFile, points: Points, profile: Profile) -> Walker | None:
    """The walker that a file's poses show; None if it has no poses of feet, or has foot markers as well."""
    labels = segment_labels(file)
    segments = {normalise(label).removesuffix("4X4"): at for at, label in enumerate(labels)}
    sides = [side for side in SIDES if f"{side[0].upper()}FOOT" in segments]
    if not sides or any(subject.feet for subject in labelled_subjects(points, profile)):
        return None
    tracks: dict[str, Floats] = {}
    chosen: dict[str, str] = {}
    for side in sides:
        letter = side[0].upper()
        foot_at, toes_at = segments[f"{letter}FOOT"], segments.get(f"{letter}TOES")
        if toes_at is None:
            raise InputError(f"{file.name}: it has a pose for the {side} foot but none for its toes. Export both.")
        (axes, ankle), (_, toe) = _pose(file, foot_at), _pose(file, toes_at)
        heel = ankle + np.einsum("fij,i->fj", axes, _heel_offset(file, letter, axes, ankle, toe))
        tracks |= {f"{side}_heel": heel, f"{side}_toe": toe, f"{side}_ankle": ankle}
        chosen |= {
            f"{side}_heel": f"heel from {labels[foot_at]}",
            f"{side}_toe": labels[toes_at],
            f"{side}_ankle": labels[foot_at],
        }
    if "PELVIS" in segments:
        tracks["pelvis"], chosen["pelvis"] = _pose(file, segments["PELVIS"])[1], labels[segments["PELVIS"]]
    own = dict(enumerate(points.labels))
    warnings = [MARKERLESS]
    if (whole := _shape_of_poses(file)[0]) < file.frames:
        cut = notice("cut_short", stated=file.frames, count=whole)
        warnings.append(cut if whole < file.frames - 1 else cut.at_stake())
    return Walker(points.subject_of(""), own, tracks, chosen, frozenset(tracks), tuple(warnings))


def _shape_of_poses(file: C3dFile) -> tuple[int, int, int, int]:
    """The frames that the file holds whole, the poses in a frame, the segments, and the words of a pose."""
    count, per_frame = int(file.number("ROTATION:USED") or 0), max(int(file.number("ROTATION:RATIO") or 1), 1)
    frames = min(file.frames, (len(file.content) - file.poses_at) // (4 * per_frame * count * _WORDS_PER_POSE))
    if file.poses_at <= file.parameters_at or 2 * frames <= file.frames:
        raise InputError(f"{file.name}: its segment poses are cut short or damaged. Export it again.")
    return frames, per_frame, count, _WORDS_PER_POSE


def _pose(file: C3dFile, segment: int) -> tuple[Floats, Floats]:
    """A segment's axes, shape (frames, axis, 3), and its origin."""
    shape = _shape_of_poses(file)
    words = np.frombuffer(file.content, f"{file.processor.order}u4", math.prod(shape), file.poses_at)
    values = file.processor.to_floats(words.reshape(shape)[:, 0, segment])
    values = np.pad(values, ((0, file.frames - len(values)), (0, 0)), constant_values=np.nan)
    values[~(np.abs(values[:, :16]) < 1e8).all(axis=1) | (values[:, 16] < 0)] = np.nan
    matrix = values[:, :16].reshape(-1, 4, 4)
    return matrix[:, :3, :3], blank_invalid(matrix[:, 3, :3])


def _heel_offset(file: C3dFile, letter: str, axes: Floats, ankle: Floats, toe: Floats) -> Floats:
    """The heel in the foot's own axes, of which the second points forward: as stated, or else in proportion."""
    stated_m = file.numbers(f"THEIA3D:{letter}HEEL_POS")
    if len(stated_m) == 3 and 0 < np.abs(stated_m).max() < _LONGEST_FOOT_M:
        # It is in metres, also in a file that Nexus has saved again in millimetres.
        return stated_m * (1000.0 if median_distance(ankle, toe) > _LONGEST_FOOT_M else 1.0)
    _, ahead, up = (median(each) for each in np.einsum("fij,fj->if", axes, toe - ankle))
    return np.array([0.0, -_HEEL_BEHIND_ANKLE * ahead, up])
