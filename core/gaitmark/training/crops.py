"""Random crops of single feet with their targets, for gaitmark's own network."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

import numpy as np

from gaitmark.detectors.learned.features import POINTS, RATE_HZ, features_of, points_of
from gaitmark.errors import InputError
from gaitmark.events import FO, Side, select
from gaitmark.signals.motion import Motion
from gaitmark.signals.resample import cubic_at, resample
from gaitmark.training import augment, stairs
from gaitmark.training.examples import Example, lab_names
from gaitmark.trial import Floats, Indices, Mask

CROP_FRAMES: Final = 144
_SLOW_RATE_HZ: Final = 60.0
_FAR: Final = 1e4


@dataclass(eq=False)
class _Track:
    """One foot of one example. Times count from its first frame."""

    motion: Motion
    side: Side
    points: Floats
    times_s: Floats
    is_off: Mask
    is_exact: Mask
    sound: Mask
    """For each span between events, and the two outside them, whether its phase is certain."""

    @cached_property
    def slowly_caught(self) -> Floats:
        """The points as slow cameras would have caught them."""
        return resample(self.points, self.motion.rate_hz, _SLOW_RATE_HZ)

    @cached_property
    def on_stairs(self) -> list[Floats]:
        """The points as they might be on a flight of stairs, up and down."""
        return stairs.flights(self.motion, self.side)

    def variant(self, rng: np.random.Generator) -> tuple[Floats, float]:
        """The points and their rate: as recorded, filtered, or caught by slow cameras."""
        chance = rng.random()
        if chance < 0.45:
            return self.points, self.motion.rate_hz
        if chance > 0.93:
            return self.slowly_caught, _SLOW_RATE_HZ
        cutoff_hz = float(rng.choice(augment.CUTOFFS_HZ))
        return augment.filtered_points(self.motion, self.side, cutoff_hz), self.motion.rate_hz


@dataclass(frozen=True, eq=False)
class Batch:
    """Features, and per frame what the network should say. The last axis of `ahead` and `exact` is the kind."""

    features: Floats
    stance: Floats
    known: Floats
    """1 where the phase, and so the absence of an event, is certain."""
    ahead: Floats
    """Frames to the nearest event."""
    exact: Floats
    """How far that event's time is to be trusted, from 0 to 1."""
    labs: Indices = field(default_factory=lambda: np.empty(0, dtype=int))
    """The number of each crop's lab."""


class Cropper:
    """Draws batches, each crop around one labelled event."""

    def __init__(
        self, examples: Sequence[Example], marker_shift: float = 1.0, *, heights_from_rest: bool = False
    ) -> None:
        self._heights_from_rest = heights_from_rest
        self._marker_shift, names = marker_shift, lab_names(examples)
        self._tracks, weights, labs = [], [], []
        for example in examples:
            for side, foot in example.motion.feet.items():
                if foot.has_heel and (labels := select(example.exact or example.rough, side)):
                    self._tracks.append(_track(example, side))
                    weights.append(example.weight * len(labels))
                    labs.append(names.index(example.lab))
        if not self._tracks:
            raise InputError(
                "No labelled event is on a foot with a heel marker. Check the trials with `gaitmark inspect`."
            )
        self._chances, self._labs = np.array(weights) / sum(weights), np.array(labs)

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        """A batch of augmented crops."""
        points = np.empty((size, CROP_FRAMES, len(POINTS), 3), dtype=np.float32)
        stance, known = np.zeros((2, size, CROP_FRAMES), dtype=np.float32)
        ahead, exact = (
            np.full((size, CROP_FRAMES, 2), _FAR, np.float32),
            np.zeros((size, CROP_FRAMES, 2), np.float32),
        )
        chosen = rng.choice(len(self._tracks), size, p=self._chances)
        for row, track in enumerate(self._tracks[at] for at in chosen):
            times, pace = _draw_times(track, rng)
            source, rate_hz = track.variant(rng)
            if on_stairs := rng.random() < stairs.SHARE:
                source, rate_hz = track.on_stairs[rng.integers(2)], track.motion.rate_hz
            points[row] = cubic_at(source, times * rate_hz)
            if on_stairs and rng.random() < 0.3:
                augment.bridge_gap(points[row], rng, slice(augment.TOE, augment.TOE + 1), longest_s=0.25)
            if rng.random() < 0.25:
                augment.leave_volume(points[row, :: rng.choice([-1, 1])], rng)
            augment.move_markers(points[row], rng, self._marker_shift)
            augment.reshape_walk(points[row], rng)
            augment.add_noise(points[row], rng)
            span = np.searchsorted(track.times_s, times)
            stance[row] = np.concatenate([track.is_off[:1], ~track.is_off])[span]
            known[row] = track.sound[span] & ~np.isnan(points[row, :, 0, 0] + points[row, :, 1, 0])
            for kind in (0, 1):
                own = track.is_off == kind
                if own.any():
                    distance = (track.times_s[own] - times[:, None]) * (RATE_HZ / pace)
                    nearest = np.abs(distance).argmin(axis=1)
                    ahead[row, :, kind] = np.clip(distance[np.arange(CROP_FRAMES), nearest], -_FAR, _FAR)
                    # A step played at another pace is no longer quite a real one.
                    exact[row, :, kind] = track.is_exact[own][nearest] * min(pace, 1.0) ** 2
        features = features_of(points, heights_from_rest=self._heights_from_rest)
        seen = ~np.isnan(points[:, :, 0, 0] + points[:, :, 1, 0])
        return Batch(features, stance, known, ahead, exact * seen[..., None], self._labs[chosen])


def _draw_times(track: _Track, rng: np.random.Generator) -> tuple[Floats, float]:
    """The recording's time in each frame of a crop, and the pace at which it runs."""
    frames = np.arange(CROP_FRAMES) - CROP_FRAMES / 2
    stances = np.flatnonzero(~track.is_off[:-1] & track.is_off[1:])
    if rng.random() < 0.04 and len(stances):
        # Standing: the middle of a stance, all but frozen.
        at = rng.choice(stances)
        pace = 0.03
        return np.interp(0.4, [0, 1], track.times_s[at : at + 2]) + frames * pace / RATE_HZ, pace
    pace = augment.draw_pace(rng)
    centre = rng.choice(track.times_s[track.is_exact] if track.is_exact.any() else track.times_s)
    return centre + (frames + rng.uniform(-0.4, 0.4) * CROP_FRAMES) * pace / RATE_HZ, pace


def _track(example: Example, side: Side) -> _Track:
    motion = example.motion
    foot, events = motion.feet[side], select(example.rough, side)
    times = np.array([event.time_s for event in events]) - motion.trial.start_s
    is_off = np.array([event.kind == FO for event in events])
    exact = set(example.exact)
    # A span is certain if its two ends differ in kind and the foot does in it what that phase should.
    bounds = np.concatenate([[0], np.round(times * motion.rate_hz).astype(int), [motion.trial.frames]])
    in_stance = np.concatenate([is_off[:1], ~is_off])
    against = [
        np.count_nonzero((foot.swinging if standing else foot.planted)[first:last]) / motion.rate_hz
        for first, last, standing in zip(bounds, bounds[1:], in_stance)
    ]
    sound = np.array(against) < np.where(in_stance, 0.3, 0.05)
    sound[[0, -1]] &= np.array(against)[[0, -1]] < 0.17
    sound[1:-1] &= is_off[:-1] != is_off[1:]
    is_exact = np.array([event in exact for event in events])
    return _Track(motion, side, points_of(motion, side), times, is_off, is_exact, sound)
