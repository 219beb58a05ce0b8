"""Random windows around labelled events, as other labs, markers and patients might have shown them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.detectors.learned.features import FOOT_M, OWN, POINTS, points_of
from gaitmark.detectors.learned.windows import CENTRE, INSTANTS_S, windows_at
from gaitmark.events import FO, IC, KINDS, Kind, Side, select
from gaitmark.signals.motion import Motion
from gaitmark.signals.resample import resample
from gaitmark.training import stairs
from gaitmark.training.augment import (
    ANKLE,
    CUTOFFS_HZ,
    FIFTH,
    HALLUX,
    HEEL,
    OTHER_HEEL,
    OTHER_TOE,
    PELVIS,
    TOE,
    filtered_points,
)
from gaitmark.training.examples import Example, lab_names
from gaitmark.trial import Floats, Indices

_OTHER_RATES_HZ: Final = (60.0, 100.0)
_AS_RECORDED_SHARE: Final = 0.45
_FIRST_GUESS_SD_S: Final[dict[Kind, float]] = {IC: 0.01, FO: 0.02}
_MARKER_SHIFT: Final[dict[Kind, float]] = {IC: 0.6, FO: 1.0}
"""Forefoot markers and shoes differ widely between labs, and it is the foot off that depends on them."""


@dataclass(frozen=True, eq=False)
class Windows:
    """Some windows, how far ahead of its centre each one's event lies, and the number of its lab."""

    windows: Floats
    ahead_s: Floats
    labs: Indices


class WindowDrawer:
    """Holds every labelled foot end to end in one array, so that a whole batch is cut in one step."""

    def __init__(self, examples: Sequence[Example]) -> None:
        labs = lab_names(examples)
        tracks: list[Floats] = []
        rows: dict[Kind, list[Floats]] = {kind: [] for kind in KINDS}
        frames = 0
        for example in examples:
            motion = example.motion
            for side, foot in motion.feet.items():
                if not (foot.has_heel and (events := select(example.exact, side))):
                    continue
                starts, rates_hz = [], []
                for track, rate_hz in _variants(motion, side):
                    gap = np.full((round(0.6 * rate_hz), len(POINTS), 3), np.nan, dtype=np.float32)
                    tracks += [gap, track, gap]
                    starts.append(frames + len(gap))
                    rates_hz.append(rate_hz)
                    frames += len(track) + 2 * len(gap)
                for event in events:
                    if foot.tracked[motion.trial.nearest_index([event.time_s])[0]]:
                        indices = np.array(starts) + (event.time_s - motion.trial.start_s) * np.array(rates_hz)
                        facts = np.broadcast_arrays(indices, rates_hz, example.weight, labs.index(example.lab))
                        rows[event.kind].append(np.stack(facts))
        self._points = np.concatenate(tracks) if tracks else np.empty(0)
        self._events = {kind: np.stack(own, axis=1) for kind, own in rows.items() if own}
        self._cumulative = {kind: np.cumsum(own[2, :, 0]) for kind, own in self._events.items()}

    @property
    def kinds(self) -> list[Kind]:
        """The kinds of event that have labels."""
        return list(self._events)

    def draw(self, kind: Kind, rng: np.random.Generator, size: int, *, altered: bool = True) -> Windows:
        """Windows a little off their events; unless `altered` is false, with markers moved, lost and noisy."""
        events, cumulative = self._events[kind], self._cumulative[kind]
        chosen = np.searchsorted(cumulative, rng.random(size) * cumulative[-1])
        level = events.shape[2] - 2
        variant = np.where(rng.random(size) < _AS_RECORDED_SHARE, 0, rng.integers(1, level, size))
        variant = np.where(rng.random(size) < stairs.SHARE, level + rng.integers(2, size=size), variant)
        indices, rates_hz, _, labs = events[:, chosen, variant]
        slower = (rng.random(size) < 0.05) * rng.uniform(0.1, 0.6, size)
        rates_hz = rates_hz * np.exp(rng.normal(0, 0.1, size) - slower)
        ahead_s = rng.normal(0, _FIRST_GUESS_SD_S[kind], size)
        windows = windows_at(self._points, indices - ahead_s * rates_hz, rates_hz)
        if altered:
            _derive_heels(windows, rng)
            _move_markers(windows, rng, _MARKER_SHIFT[kind])
            _lose_markers(windows, rng)
            _bridge_gaps(windows, rng)
            windows *= np.exp(rng.normal(0, 0.12, size) + rng.normal(0, 0.08, (2, 1, 1, size))).astype(np.float32)
            noisy = np.flatnonzero(rng.random(size) < 0.35)
            noise = rng.standard_normal((2, OWN, len(INSTANTS_S), len(noisy)), dtype=np.float32)
            windows[:, :OWN, :, noisy] += np.exp(rng.uniform(-9.5, -7.3, len(noisy))).astype(np.float32) * noise
        return Windows(windows, ahead_s.astype(np.float32), labs.astype(int))


def _variants(motion: Motion, side: Side) -> list[tuple[Floats, float]]:
    """A foot as recorded, as labs that filter would export it, as other cameras would catch it, and on stairs."""
    points, rate_hz = points_of(motion, side), motion.rate_hz
    filtered = [(filtered_points(motion, side, cutoff_hz), rate_hz) for cutoff_hz in CUTOFFS_HZ]
    caught = [(resample(points, rate_hz, other), other) for other in _OTHER_RATES_HZ]
    return [(points, rate_hz), *filtered, *caught, *((each, rate_hz) for each in stairs.flights(motion, side))]


def _derive_heels(windows: Floats, rng: np.random.Generator) -> None:
    """In a few windows, let the ankle and the toe carry the heel, as they do where it has no marker."""
    chosen = np.flatnonzero(rng.random(windows.shape[-1]) < 0.05)
    heel, toe, ankle = (windows[0, at][:, chosen] + 1j * windows[1, at][:, chosen] for at in (HEEL, TOE, ANKLE))
    with np.errstate(invalid="ignore", divide="ignore"):
        derived = toe + (ankle - toe) * ((heel - toe) / (ankle - toe)).mean(axis=0)
    derived = np.where(np.isfinite(derived), derived, heel)
    windows[0, HEEL][:, chosen], windows[1, HEEL][:, chosen] = derived.real, derived.imag


def _move_markers(windows: Floats, rng: np.random.Generator, amount: float) -> None:
    """Let another forefoot marker stand in for the toe, and stick each marker elsewhere on the foot."""
    size = windows.shape[-1]
    stand_ins = rng.choice([TOE, HALLUX, FIFTH], size, p=[0.75, 0.1, 0.15])
    for point in (HALLUX, FIFTH):
        reach = np.hypot(*(windows[:, point, CENTRE] - windows[:, HEEL, CENTRE]))
        chosen = np.flatnonzero((stand_ins == point) & (reach > 0.5 * FOOT_M))
        windows[:, TOE, :, chosen] = windows[:, point, :, chosen]
        windows[:, point, :, chosen] = np.nan
        windows[..., chosen] *= FOOT_M / reach[chosen]
    along = (windows[:, TOE] - windows[:, HEEL])[:, None]
    up = np.stack([-along[1], along[0]])
    spread = amount * np.array([[0.04, 0.08, 0.04, 0.04, 0.04], [0.08, 0.07, 0.04, 0.04, 0.04]])
    shifts = rng.normal(0, spread[:, :, None, None], (2, OWN, 1, size)).astype(np.float32)
    windows[:, :OWN] += shifts[0] * along + shifts[1] * up


def _lose_markers(windows: Floats, rng: np.random.Generator) -> None:
    """Take markers off, and let some trials begin or end within the window."""
    size = windows.shape[-1]
    windows[:, HALLUX:, :, rng.random(size) < 0.15] = np.nan
    windows[:, OTHER_HEEL : OTHER_TOE + 1, :, rng.random(size) < 0.2] = np.nan
    for point, share in ((HALLUX, 0.4), (FIFTH, 0.4), (ANKLE, 0.28), (PELVIS, 0.3)):
        windows[:, point, :, rng.random(size) < share] = np.nan
    side = rng.choice([-1, 0, 1], size, p=[0.04, 0.92, 0.04])
    windows[:, :, INSTANTS_S[:, None] * side > rng.uniform(0, 0.2, size)] = np.nan


def _bridge_gaps(windows: Floats, rng: np.random.Generator) -> None:
    """In a few windows, replace up to 0.12 s of the foot by the cubic that would bridge a gap there."""
    chosen = np.flatnonzero(rng.random(windows.shape[-1]) < 0.07)
    start_s = rng.uniform(-0.12, 0.02)
    first, last = np.searchsorted(INSTANTS_S, [start_s, start_s + rng.uniform(0.04, 0.12)])
    foot = windows[:, :OWN, :, chosen]
    span_s = INSTANTS_S[last] - INSTANTS_S[first]
    step = foot[:, :, [last]] - foot[:, :, [first]]
    bend_in, bend_out = (
        (foot[:, :, [at + 1]] - foot[:, :, [at - 1]]) * span_s / (INSTANTS_S[at + 1] - INSTANTS_S[at - 1]) - step
        for at in (first, last)
    )
    share = ((INSTANTS_S[first:last] - INSTANTS_S[first]) / span_s)[:, None]
    bend = (1 - share) * ((1 - share) * bend_in - share * bend_out)
    windows[:, :OWN, first:last, chosen] = foot[:, :, [first]] + share * (step + bend)
