"""What the page draws of a trial, as plain values. Of a long trial it gets one window at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np

from gaitmark import quality
from gaitmark.analysis.edits import Edit, span_of
from gaitmark.analysis.result import Result
from gaitmark.events import SIDES, Event, nearest_frame
from gaitmark.gait.strides import Stride
from gaitmark.plates.load import load_of
from gaitmark.plates.neighbours import is_part_of_a_sum
from gaitmark.plates.placement import why_misplaced
from gaitmark.profile import PlateSettings
from gaitmark.report.timeline import gaps_of, stances_of
from gaitmark.signals.geometry import length, quantile
from gaitmark.trial import Floats
from gaitmark.visit.parameters import shown_parameters

MAX_WINDOW_S: Final = 30.0
_FORCE_RATE_HZ: Final = 500
_LEAD_S: Final = 3.0
_MAX_DOUBTS: Final = 2000


def _plain(values: Floats, decimals: int) -> list[Any]:
    """JSON has no NaN, so a gap is null."""
    return list(np.where(np.isfinite(values), np.round(values, decimals), None).tolist())  # type: ignore[call-overload]


def window_of(result: Result, around_s: float | None) -> tuple[float, float]:
    """The part of a trial in which a foot is seen, or as much of it as fits around a time."""
    trial = result.trial
    tracked = np.flatnonzero(np.any([foot.tracked for foot in result.motion.feet.values()], axis=0))
    times = [
        trial.time_at(tracked[0]),
        trial.time_at(tracked[-1]),
        *(e.time_s for e in result.events[:1] + result.events[-1:]),
    ]
    first, last = max(trial.start_s, min(times) - 0.3), min(trial.end_s, max(times) + 0.3)
    if around_s is None:
        # A long trial may begin with standing.
        around_s = next((each.start_s for each in result.strides), first) + MAX_WINDOW_S / 2 - _LEAD_S
    start = min(max(first, around_s - MAX_WINDOW_S / 2), max(first, last - MAX_WINDOW_S))
    return start, min(last, start + MAX_WINDOW_S)


def why_not_counted(stride: Stride, edits: Sequence[Edit]) -> str:
    """The reasons in words, with the reviewer's own."""
    why = quality.explain(flag for flag in stride.flags if flag in quality.LEFT_OUT_FLAGS)
    if "left_out_by_hand" not in stride.flags:
        return why
    removals = (each for each in edits if (each.action, each.event, each.side) == ("remove", "stride", stride.side))
    own = [each.value for each in removals if abs(each.at_s - stride.start_s) < (stride.end_s - stride.start_s) / 2]
    return f"{why}: {own[-1]}" if own and own[-1] else why


def signals_view(result: Result, window: tuple[float, float]) -> dict[str, Any]:
    """What no edit changes: markers, heights, speeds, forces and gaps."""
    trial, motion = result.trial, result.motion
    first, last = trial.nearest_index(list(window)).tolist()
    span, feet = slice(first, last + 1), list(motion.feet.values())
    markers = dict(motion.trial.markers)
    curves = {}
    for side, foot in motion.levelled.feet.items():
        markers |= {f"{side}_{part}": getattr(motion.feet[side], part) for part in ("heel", "toe")}
        ground = min(quantile(track[span, 2], 0.02) for track in (foot.heel, foot.toe))
        curves[side] = {
            **{f"{part}_height": _plain(getattr(foot, part)[span, 2] - ground, 4) for part in ("heel", "toe")},
            **{f"{part}_speed": _plain(length(getattr(foot, f"{part}_velocity")[span]), 2) for part in ("heel", "toe")},
        }
    lowest = np.nanmin([quantile(foot.toe[span, 2], 0.02) for foot in feet] + [np.inf])
    return {
        "rate_hz": trial.rate_hz,
        "first_frame": trial.first_frame + first,
        "frames": last - first + 1,
        "trial_s": [trial.start_s, trial.end_s],
        "is_part": trial.end_s - trial.start_s > MAX_WINDOW_S,
        "markers": {role: _plain(track[span], 4) for role, track in markers.items()},
        "forward": _plain(motion.forward[span], 3),
        "floor_m": 0.0 if not 0.12 < abs(lowest) < math.inf else lowest - 0.03,
        "curves": curves,
        "plates": [
            {"number": p.number, "corners": p.corners_m.tolist()} for p in trial.plates if not why_misplaced(p, feet)
        ],
        "forces": list(_forces(result, window)),
        "gaps": [[side, a, b] for side in SIDES for a, b in gaps_of(result, side) if a < window[1] and b > window[0]],
    }


def _forces(result: Result, window: tuple[float, float]) -> Iterator[dict[str, Any]]:
    for plate in result.trial.plates:
        if any(contact.plate == plate.number for contact in result.contacts):
            first, last = (max(0, round((time_s - result.trial.start_s) * plate.rate_hz)) for time_s in window)
            # Some seconds around the window are enough to find the plate's zero.
            lead = min(first, round(5 * plate.rate_hz))
            part = replace(
                plate, force_n=plate.force_n[first - lead : last + round(5 * plate.rate_hz)], centre_of_pressure_m=None
            )
            every = max(1, round(plate.rate_hz / _FORCE_RATE_HZ))
            force = load_of(part, PlateSettings(shift_ms=result.force_shift_ms)).force_n[
                lead : lead + last - first : every
            ]
            start_s = result.trial.start_s + first / plate.rate_hz
            yield {
                "plate": plate.number,
                "start_s": start_s,
                "rate_hz": plate.rate_hz / every,
                "newtons": _plain(force, 0),
            }


def _event(event: Event, rate_hz: float) -> dict[str, Any]:
    facts = {"side": event.side, "event": event.kind, "time_s": event.time_s, "frame": event.frame(rate_hz)}
    return facts | {"source": event.source, "confidence": event.confidence, "doubt": quality.explain(event.doubts)}


def findings_view(result: Result, window: tuple[float, float], edits: Sequence[Edit] = ()) -> dict[str, Any]:
    """What an edit can change: events, stances, verdicts, doubts and parameters."""
    rate_hz, (start_s, end_s) = result.trial.rate_hz, window
    doubts = [_event(event, rate_hz) for event in result.doubtful[:_MAX_DOUBTS]]
    doubts += [
        {
            "side": stride.side,
            "event": "stride",
            "time_s": stride.start_s,
            "frame": nearest_frame(stride.start_s, rate_hz),
        }
        | {
            "doubt": quality.explain(f for f in stride.flags if f in quality.STRIDE_FLAGS)
            + ("" if stride.counted else "; it is not counted")
        }
        for stride in result.doubtful_strides[:_MAX_DOUBTS]
    ]
    of_events = [each for each in result.notices if each.concerns == "event"]
    of_doubts = of_events[: len(result.doubtful)][:_MAX_DOUBTS] + of_events[len(result.doubtful) :]
    doubts = [doubt | {"waits": said.is_waiting} for doubt, said in zip(doubts, of_doubts)]
    summary = result.summary
    return {
        "events": [_event(event, rate_hz) for event in result.events if start_s <= event.time_s <= end_s],
        "stances": [
            [side, a, b]
            for side in result.motion.feet
            for a, b in stances_of(result, side)
            if a < end_s and b > start_s
        ],
        "contacts": [
            {
                **{name: getattr(c, name) for name in ("plate", "side", "start_s", "end_s", "verdict", "reason")},
                "used": [e.kind for e in c.events()],
                "neighbour": c.neighbour,
                "is_part": is_part_of_a_sum(c, result.contacts),
            }
            for c in result.contacts
            if c.start_s < end_s and c.end_s > start_s
        ],
        "strides": [
            {
                "side": s.side,
                "event": "stride",
                "time_s": s.start_s,
                "end_s": s.end_s,
                "frame": nearest_frame(s.start_s, rate_hz),
            }
            | {"why_not": why_not_counted(s, edits)}
            | {"left_out": "left_out_by_hand" in s.flags}
            for s in result.strides
            if s.start_s < end_s and s.end_s > start_s
        ],
        "range": span_of(edits),
        "doubts": sorted(doubts, key=lambda doubt: doubt["time_s"]),
        "warnings": result.warnings,
        "notes": result.notes,
        "notices": [
            {"code": each.code, "text": each.worded("page"), "waits": each.is_waiting, "answered_by": each.answered_by}
            for each in result.notices
            if each.concerns != "event"
        ],
        "parameters": [
            {
                "context": context,
                "strides": [summary.spread("stride_time_s", side, context).count for side in SIDES],
                "rows": [
                    [
                        label,
                        unit,
                        *(
                            "" if (mean := summary.spread(name, side, context).mean) is None else f"{mean:.{decimals}f}"
                            for side in SIDES
                        ),
                    ]
                    for name, (label, unit, decimals) in shown_parameters(context).items()
                ],
            }
            for context in summary.contexts
        ],
    }
