"""Stance and swing over foot speed and vertical force."""

import math
from collections.abc import Iterator
from typing import Any, Final

import numpy as np

from gaitmark.analysis.result import Result
from gaitmark.events import FO, IC, SHORT_NAME, SIDES, Event, Side, select
from gaitmark.plates.load import Load, load_of
from gaitmark.profile import PlateSettings
from gaitmark.report.drawing import Scale, path
from gaitmark.signals.geometry import length, quantile, runs, seen

WIDTH: Final = 960
_LEFT, _RIGHT = 66, 950
_ROW_S: Final = 10.0
_MAX_ROWS: Final = 3
_BAR_Y: Final = {"left": 34, "right": 70}
_SPEED_Y: Final = (96, 166)
_FORCE_Y: Final = (182, 252)
_POINTS: Final = 900


def timeline_rows(result: Result) -> tuple[list[dict[str, Any]], bool]:
    """Rows of at most ten seconds, and whether they show all. A long trial shows its start and its doubts."""
    trial = result.trial
    tracked = np.flatnonzero(np.any([foot.tracked for foot in result.motion.feet.values()], axis=0))
    start_s, end_s = trial.time_at(tracked[0]), trial.time_at(max(tracked[-1], tracked[0] + 1))
    count = math.ceil((end_s - start_s) / _ROW_S)
    edges = np.linspace(start_s, end_s, count + 1)
    doubts = np.histogram([event.time_s for event in result.doubtful], edges)[0]
    shown = sorted({0, *(1 + np.argsort(-doubts[1:], kind="stable")[: _MAX_ROWS - 1]).tolist()})
    loads = [
        load_of(plate, PlateSettings(shift_ms=result.force_shift_ms))
        for plate in trial.plates
        if any(c.plate == plate.number for c in result.contacts)
    ]
    return [_row(result, loads, Scale(edges[at], edges[at + 1], _LEFT, _RIGHT)) for at in shown], count <= _MAX_ROWS


def _row(result: Result, loads: list[Load], x: Scale) -> dict[str, Any]:
    trial, feet = result.trial, result.motion.feet
    first, last = trial.nearest_index([x.low, x.high])
    frames = np.arange(first, last + 1, max(1, (last - first) // _POINTS))
    speeds = {side: length(foot.heel_velocity + foot.toe_velocity)[frames] / 2 for side, foot in feet.items()}
    top_speed = np.fmax(0.5, quantile(np.concatenate(list(speeds.values())), 0.999))
    speed = Scale(0, 1.05 * top_speed, *_SPEED_Y[::-1])
    force = Scale(0, 1.05 * max([100.0, *(contact.peak_n for contact in result.contacts)]), *_FORCE_Y[::-1])
    frame_px = x.pixels(trial.start_s + frames / trial.rate_hz)
    bottom = _FORCE_Y[1] if loads else _SPEED_Y[1]
    return {
        "width": WIDTH,
        "bottom": bottom,
        "x": x,
        "bar_y": _BAR_Y,
        "speed": speed,
        "force": force if loads else None,
        "speeds": {
            side: path(frame_px, speed.pixels(np.minimum(values, speed.high))) for side, values in speeds.items()
        },
        "forces": [trace for load in loads for trace in _force_traces(result, load, x, force)],
        "stances": [
            (side, x(a), x(b)) for side in feet for a, b in stances_of(result, side) if a < x.high and b > x.low
        ],
        "gaps": [(side, x(a), x(b)) for side in SIDES for a, b in gaps_of(result, side) if a < x.high and b > x.low],
        "turns": [(x(t.start_s), x(t.end_s), t) for t in result.turns if t.start_s < x.high and t.end_s > x.low],
        "events": [(x(e.time_s), e, _tooltip(e, trial.rate_hz)) for e in result.events if x.low <= e.time_s <= x.high],
    }


def _force_traces(result: Result, load: Load, x: Scale, y: Scale) -> Iterator[tuple[str, str, float, float, int]]:
    """For each contact: its style, its line, where its plate's number goes, and the number."""
    rate_hz, start_s = load.plate.rate_hz, result.trial.start_s
    for contact in result.contacts:
        first_s, last_s = max(contact.start_s - 0.05, x.low), min(contact.end_s + 0.05, x.high)
        if contact.plate == load.plate.number and first_s < last_s:
            step = max(1, int((x.high - x.low) * rate_hz / _POINTS))
            samples = np.arange(
                round((first_s - start_s) * rate_hz),
                min(round((last_s - start_s) * rate_hz), len(load.force_n)),
                step,
            )
            line = path(x.pixels(start_s + samples / rate_hz), y.pixels(np.clip(load.force_n[samples], 0, y.high)))
            style = contact.side if contact.events() and contact.side else "unused"
            yield style, line, x((first_s + last_s) / 2), y(0) - 4, contact.plate


def stances_of(result: Result, side: Side) -> Iterator[tuple[float, float]]:
    """From each contact to the foot off after it; at the ends, as far as the foot is seen."""
    events = select(result.events, side)
    tracked = np.flatnonzero(result.motion.feet[side].tracked)
    if events and events[0].kind == FO:
        yield result.trial.time_at(tracked[0]), events[0].time_s
    yield from ((a.time_s, b.time_s) for a, b in zip(events, events[1:]) if (a.kind, b.kind) == (IC, FO))
    if events and events[-1].kind == IC:
        yield events[-1].time_s, result.trial.time_at(tracked[-1])


def gaps_of(result: Result, side: Side) -> list[tuple[float, float]]:
    """The spans in which the foot was not seen, bridged or not."""
    trial, foot = result.trial, result.motion.feet.get(side)
    hidden = np.ones(trial.frames, dtype=bool) if foot is None else ~foot.tracked
    for part in ("heel", "toe") if foot else ():
        track = trial.markers.get(f"{side}_{part}")
        if foot and track is not None and foot.parts[part] is getattr(foot, part):
            hidden |= ~seen(track)
    return [(trial.time_at(start - 0.5), trial.time_at(end - 0.5)) for start, end in runs(hidden).tolist()]


def _tooltip(event: Event, rate_hz: float) -> str:
    facts = [
        f"{event.side} {SHORT_NAME[event.kind]}",
        f"frame {event.frame(rate_hz)}",
        f"{event.time_s:.3f} s",
        event.source,
    ]
    facts += [f"confidence {event.confidence:.2f}"] if event.confidence is not None else []
    return ", ".join([*facts, *filter(None, [event.contact]), *event.flags])
