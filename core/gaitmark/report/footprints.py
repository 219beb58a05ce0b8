"""Footprints from above, on the plates' outlines."""

from typing import Any, Final

import numpy as np

from gaitmark.analysis.result import Result
from gaitmark.events import FO, IC, Side, select
from gaitmark.plates.placement import sole, why_misplaced
from gaitmark.report.drawing import path
from gaitmark.signals.geometry import dot, length, seen, unit
from gaitmark.trial import Floats

_WIDTH, _MAX_HEIGHT, _MARGIN = 960, 300, 22
_MAX_PX_PER_M: Final = 190
_MAX_PRINTS: Final = 40
_NEAR_M: Final = 1.0


def footprint_plan(result: Result) -> dict[str, Any] | None:
    """Soles and plates in pixels, turned so that the walk runs from left to right."""
    prints = sorted(
        ((time_s, side, outline) for side in result.motion.feet for time_s, outline in _prints(result, side)),
        key=lambda each: each[0],
    )
    if not prints or not result.trial.has_depth:
        return None
    on_belt = bool(result.belt_speed_m_s)
    shown = (
        list({side: (t, side, outline) for t, side, outline in prints[:6]}.values())
        if on_belt
        else prints[:_MAX_PRINTS]
    )
    feet = list(result.motion.feet.values())
    plates = [plate for plate in result.trial.plates if not why_misplaced(plate, feet)]
    soles = np.stack([outline for _, _, outline in shown])
    near = [length(soles[:, 0] - plate.corners_m[:, :2].mean(axis=0)).min() < _NEAR_M for plate in plates]
    plates = [plate for plate, shown_too in zip(plates, near) if shown_too or on_belt]
    turn = _turn_to_walk(soles, [plate.corners_m[:, :2] for plate in plates])
    corners = np.concatenate([soles.reshape(-1, 2), *(plate.corners_m[:, :2] for plate in plates)]) @ turn
    low, size = corners.min(axis=0), np.maximum(np.ptp(corners, axis=0), 0.3)
    scale = min((_WIDTH - 2 * _MARGIN) / size[0], _MAX_HEIGHT / size[1], _MAX_PX_PER_M)

    def pixels(points: Floats) -> Floats:
        return np.asarray((points @ turn - low) * scale + [(_WIDTH - scale * size[0]) / 2, _MARGIN])

    def shape(points: Floats) -> str:
        return path(*pixels(points).T) + "Z"

    labels: dict[tuple[int, int], list[int]] = {}
    for plate in plates:
        x, y = pixels(plate.corners_m[:, :2]).min(axis=0) / 12
        labels.setdefault((round(x), round(y)), []).append(plate.number)
    return {
        "width": _WIDTH,
        "height": round(scale * size[1] + 2 * _MARGIN + 8),
        "metre_px": round(scale, 1),
        "plates": [shape(plate.corners_m[:, :2]) for plate in plates],
        "plate_labels": [(12 * x + 7, 12 * y + 17, ", ".join(map(str, numbers))) for (x, y), numbers in labels.items()],
        "soles": [(side, shape(outline), *np.round(pixels(outline).mean(axis=0), 1)) for _, side, outline in shown],
        "left_out": len(prints) - len(shown),
        "on_belt": on_belt,
    }


def _prints(result: Result, side: Side) -> list[tuple[float, Floats]]:
    """The time and the outline of each stance, where the foot is stillest in it."""
    foot, trial = result.motion.feet[side], result.trial
    events = select(result.events, side)[: 2 * _MAX_PRINTS]
    starts = [trial.start_s] * (bool(events) and events[0].kind == FO) + [e.time_s for e in events if e.kind == IC]
    unrest = np.where(foot.planted, dot(foot.heel_velocity, foot.heel_velocity), np.inf)
    prints = []
    for start_s in starts:
        end_s = next((event.time_s for event in events if event.time_s > start_s), trial.end_s)
        first, last = trial.nearest_index([start_s, end_s])
        frame = first + np.argmin(unrest[first : last + 1])
        if np.isfinite(unrest[frame]):
            prints.append((start_s, _outline(sole(foot, np.array([frame]))[0], foot.heel[frame, :2])))
    return [(time_s, outline) for time_s, outline in prints if seen(outline).all()]


def _outline(points: Floats, heel: Floats) -> Floats:
    """A rounded sole through the heel marker, the ball and the toe tip."""
    along, across = points[3] - heel, (points[1] - points[2]) / 2
    profile = np.array([[0, 0.35], [0.06, 0.8], [0.2, 0.95], [0.45, 0.95], [0.72, 1.4], [0.9, 1.15], [1.02, 0.45]])
    both = np.concatenate([profile, profile[::-1] * [1, -1]])
    return np.asarray(heel + both[:, :1] * along + both[:, 1:] * across)


def _turn_to_walk(soles: Floats, plates: list[Floats]) -> Floats:
    """The matrix to page axes, whose Y runs down: along the longest reach of the walk, squared up with the plates."""
    centres = soles.mean(axis=1)
    reach = centres - centres[0]
    ahead = unit(reach[np.argmax(dot(reach, reach))] + 2 * (soles[0, 6:8].mean(axis=0) - soles[0, 0]))
    if np.ptp(centres, axis=0).max() < 0.8:
        ahead = unit((soles[:, 6:8].mean(axis=1) - soles[:, 0]).sum(axis=0))
    if plates:
        edges = unit(np.roll(plates[0], -1, axis=0) - plates[0])
        ahead = edges[np.argmax(edges @ ahead)]
    return np.array([[ahead[0], ahead[1]], [ahead[1], -ahead[0]]])
