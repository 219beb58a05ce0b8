"""A recording as other cameras and marker sets would have shown it. Each change is simulated."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from common import Recording
from gaitmark.signals.geometry import unit
from gaitmark.signals.resample import resample
from gaitmark.trial import Trial

Change = Callable[[Recording], Trial | None]
"""Gives None for a recording that it cannot be applied to."""


def as_recorded(each: Recording) -> Trial:
    return each.labelled.trial


def at_rate(rate_hz: float) -> Change:
    def change(each: Recording) -> Trial:
        trial = each.labelled.trial
        # Resampled from capture frame 1, so that the clock stays.
        lead = np.full((trial.first_frame - 1, 3), np.nan)
        markers = {
            role: resample(np.concatenate([lead, t]), trial.rate_hz, rate_hz) for role, t in trial.markers.items()
        }
        return Trial(rate_hz, markers)

    return change


def with_gaps(*, on_events: bool) -> Change:
    def change(each: Recording) -> Trial:
        trial, rng = each.labelled.trial, np.random.default_rng(len(each.name) + each.labelled.trial.frames)
        markers = {role: track.copy() for role, track in trial.markers.items()}
        size = round(0.1 * trial.rate_hz)
        for role, track in markers.items():
            own = [event.time_s for event in each.labelled.reference if role.startswith(event.side)]
            starts = trial.nearest_index(own) - size // 2 if on_events else []
            if not on_events:
                starts = np.arange(rng.integers(trial.rate_hz), trial.frames, round(trial.rate_hz))
            for start in starts:
                track[max(start, 0) : start + size] = np.nan
        return replace(trial, markers=markers)

    return change


def heel_and_toe(each: Recording) -> Trial:
    feet = each.labelled.motion.feet
    markers = {f"{side}_{part}": getattr(foot, part) for side, foot in feet.items() for part in ("heel", "toe")}
    return replace(each.labelled.trial, markers=markers)


def derived_heel(each: Recording) -> Trial | None:
    """The heel marker is taken off, and a point that the ankle and the toe carry stands in for it."""
    markers, feet = dict(each.labelled.trial.markers), each.labelled.motion.feet
    if not all("ankle" in foot.parts and foot.planted.any() for foot in feet.values()):
        return None
    for side, foot in feet.items():
        along = foot.parts["ankle"] - foot.toe
        aside = unit(np.cross(along, [0, 0, 1]))
        axes = np.stack([unit(along), aside, np.cross(aside, unit(along))], axis=1)
        offset = np.nanmedian(np.einsum("fij,fj->fi", axes, foot.heel - foot.toe)[foot.planted], axis=0)
        markers[f"{side}_heel"] = foot.toe + np.einsum("fij,i->fj", axes, offset)
    return replace(each.labelled.trial, markers=markers, derived=frozenset(f"{side}_heel" for side in feet))


def backwards(each: Recording) -> Trial:
    """The recording played backwards, which is a movement that the model was never shown."""
    trial = each.labelled.trial
    return replace(trial, markers={role: track[::-1].copy() for role, track in trial.markers.items()})
