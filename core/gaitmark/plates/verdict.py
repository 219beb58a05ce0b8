"""The verdict on one contact, and on each of its two ends, from the footfalls during its load."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, KINDS, Cause, Contact, Kind, Side, Verdict, other
from gaitmark.plates.load import Load, LoadPeriod
from gaitmark.plates.placement import is_above, is_under, place
from gaitmark.plates.signal_faults import has_shoulder, why_noisy
from gaitmark.signals.foot import Foot, Footfall
from gaitmark.signals.geometry import median, quantile
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import LOADED_TRAVEL_M
from gaitmark.trial import Plate

WHOLE_FOOT: Final = "one whole foot"

_OVERHANG_M: Final = -0.008
_NEAR_EDGE_M: Final = 0.02
_UNLOADED_REST_S: Final = 0.12


@dataclass(frozen=True, eq=False)
class _Tread:
    """A footfall during a load, and how far inside the plate's edge the parts of that foot lie."""

    foot: Foot
    footfall: Footfall
    most_m: float
    least_m: float
    ends_m: dict[Kind, float]
    """Of the part that lands first, and of the toes as they leave."""
    tip_m: float = 1.0


def judge_contact(
    period: LoadPeriod, load: Load, motion: Motion, *, placed: bool = True, neighbours: Sequence[Plate] = ()
) -> Contact:
    """A period of load as a contact. A plate that is not `placed` has no usable outline."""
    times = [motion.trial.start_s + sample / load.plate.rate_hz for sample in (period.start, period.end)]
    span: dict[Kind, int] = dict(zip(KINDS, motion.trial.nearest_index(times).tolist()))
    treads = [t for foot in motion.feet.values() for t in _treads(foot, span, period, load, placed, neighbours)]
    on_plate = [tread for tread in treads if tread.most_m > _NEAR_EDGE_M]
    main = max(on_plate, key=lambda t: min(t.footfall.end, span[FO]) - max(t.footfall.start, span[IC]), default=None)
    noise, cut = why_noisy(period, load), {IC: period.start <= load.recorded[0], FO: period.end >= load.recorded[1]}
    verdict: Verdict
    cause: Cause = ""
    if any(cut.values()):
        whose = "trial's" if period.start == 0 or period.end >= len(load.force_n) else "force recording's"
        verdict, reason = "cut", f"cut by the {whose} {'start' if cut[IC] else 'end'}"
    elif noise:
        verdict, reason = "noisy", noise
    elif main is None or main.foot.tracked[span[IC] : span[FO] + 1].mean() < 0.5:
        verdict, reason = "no_foot", "no tracked foot stands on the plate"
    elif any(tread.foot is not main.foot for tread in on_plate):
        verdict, reason = "both_feet", "both feet touch the plate"
    else:
        verdict, reason, cause = _judge_lone_foot(on_plate, span)
    facts = (load.plate.number, times[0], times[1], period.peak_n, main.foot.side if main else None, verdict, reason)
    if noise or main is None:
        return Contact(*facts)
    landing, lifting = (
        main.foot.side if verdict == "clean" else None if cut[kind] else _alone(kind, treads, span, motion)
        for kind in KINDS
    )
    # An aid may stay on the plate after the foot, or the toes may just reach over its edge.
    toes_m = max(on_plate, key=lambda tread: tread.footfall.end).tip_m
    suspect = KINDS if has_shoulder(period, load) else KINDS[1:] * (toes_m < 1.5 * _NEAR_EDGE_M)
    return Contact(*facts, landing, lifting, suspect, cause=cause)


def _treads(
    foot: Foot, span: dict[Kind, int], period: LoadPeriod, load: Load, placed: bool, neighbours: Sequence[Plate]
) -> Iterator[_Tread]:
    for footfall in foot.footfalls_between(span[IC], span[FO]):
        frames = np.linspace(max(footfall.start, span[IC]), min(footfall.end - 1, span[FO]), 12).round().astype(int)
        if placed and not is_above(foot, footfall, load.plate):
            at = place(foot, load.plate, frames, neighbours)
            # With one plate behind another under a belt, a load ends when the foot rides on to the next.
            last = slice(-6, None) if foot.belt_velocity is None else slice(-2, None)
            ends_m: dict[Kind, float] = {
                IC: median(at.first_m[:6]),
                FO: median(np.minimum(at.tip_m - 0.002, at.forefoot_m)[last]),
            }
            yield _Tread(foot, footfall, at.most_m.max(), quantile(at.least_m, 0.25), ends_m, median(at.tip_m[last]))
        elif load.centre_m is not None and (placed or np.isnan(load.plate.corners_m).all()):
            # Steps may be mounted on a plate, or merely stand over it. Its outline says nothing, but the load does.
            samples = np.clip(frames * load.plate.rate_hz / foot.rate_hz, period.start, period.end - 1).astype(int)
            heavy = load.force_n[samples] > period.peak_n / 2
            if 2 * np.sum(is_under(foot, load.centre_m[samples], frames)[heavy]) > heavy.sum():
                yield _Tread(foot, footfall, 1.0, 1.0, dict.fromkeys(KINDS, 1.0))


def _judge_lone_foot(treads: Sequence[_Tread], span: dict[Kind, int]) -> tuple[Verdict, str, Cause]:
    """A marker gap may part one stance into several footfalls."""
    overhang_m = min(tread.least_m for tread in treads)
    if treads[-1].ends_m[FO] < _OVERHANG_M and (overhang_m >= _OVERHANG_M or treads[0].ends_m[IC] > 0):
        carried = treads[-1].foot.belt_velocity is not None
        return "partly_off", "the belt carries the foot off the plate" if carried else "toes over the edge", ""
    if overhang_m < _OVERHANG_M:
        return "partly_off", f"foot partly off the plate, by about {-100 * overhang_m:.0f} cm", ""
    return _misfit(IC, treads[0], span) or _misfit(FO, treads[-1], span) or ("clean", WHOLE_FOOT, "")


def _misfit(kind: Kind, tread: _Tread, span: dict[Kind, int]) -> tuple[Verdict, str, Cause] | None:
    """What is wrong at one end of a load, if the footfall does not begin or end there."""
    foot, running = tread.foot, span[FO] - span[IC] < 0.4 * tread.foot.rate_hz
    first, last = (span[IC], tread.footfall.start) if kind == IC else (tread.footfall.end - 1, span[FO])
    if np.nansum(foot.speed_m_s[first:last]) / foot.rate_hz > LOADED_TRAVEL_M[kind] * (1 + running) * max(foot.size, 1):
        why = "by the other foot, an aid, a drag, or out of sync"
        return "both_feet", f"the plate is loaded while this foot swings: {why}", "out_of_step"
    if first - last >= _UNLOADED_REST_S * foot.rate_hz:
        return (
            "partly_off",
            "the foot stands for longer than the plate is loaded: partly off it, or out of sync",
            "out_of_step",
        )
    return None


def _alone(kind: Kind, treads: Sequence[_Tread], span: dict[Kind, int], motion: Motion) -> Side | None:
    """The foot that lands or lifts at one end of a load, if the other is seen to be elsewhere."""
    at, reach = span[kind], round(0.04 * motion.rate_hz)
    near = [t for t in treads if t.most_m > -_NEAR_EDGE_M and t.footfall.start - reach <= at < t.footfall.end + reach]
    for tread in treads:
        side = tread.foot.side
        if tread.ends_m[kind] > (0 if kind == IC else _OVERHANG_M) and not _misfit(kind, tread, span):
            both_seen = other(side) in motion.feet and all(foot.tracked[at] for foot in motion.feet.values())
            return side if both_seen and all(each.foot is tread.foot for each in near) else None
    return None
