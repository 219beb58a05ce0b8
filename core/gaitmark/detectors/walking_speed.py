"""Walking speed, for the methods whose thresholds follow it."""

from collections.abc import Sequence

import numpy as np

from gaitmark.events import IC, Event, select
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import at_indices, length, mean_of_seen, median
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

_PAUSE_FACTOR = 1.8


def stride_speeds(motion: Motion, foot: Foot, events: Sequence[Event]) -> tuple[Floats, Floats]:
    """The frame at which each of a foot's strides ends, and its speed. Strides over a pause or gap are left out."""
    contacts = motion.trial.index_at([event.time_s for event in select(events, foot.side, IC)])
    places = at_indices(foot.heel - foot.belt_travel, contacts)[:, :2]
    durations = np.diff(contacts) / motion.rate_hz
    speeds = length(np.diff(places, axis=0)) / durations
    usable = (durations < _PAUSE_FACTOR * median(durations)) & np.isfinite(speeds)
    return contacts[1:][usable], speeds[usable]


def mean_speed(motion: Motion, events: Sequence[Event]) -> float:
    """The mean stride speed; with no whole stride, the feet's mean speed over the ground."""
    speeds = np.concatenate([stride_speeds(motion, foot, events)[1] for foot in motion.feet.values()])
    if len(speeds):
        return float(speeds.mean())
    travel = mean_of_seen([length(foot.toe_velocity[:, :2]) for foot in motion.feet.values()])
    return float(np.nansum(travel)) / max(1, int(np.count_nonzero(~np.isnan(travel))))
