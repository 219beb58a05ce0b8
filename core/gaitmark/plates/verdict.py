"""The verdict on one contact, and on each of its two ends, from where the feet are while the plate is loaded."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, KINDS, Contact, Kind, Side, Verdict, other
from gaitmark.plates.load import Load, LoadPeriod
from gaitmark.plates.placement import Placement, depth_m, distance_from_foot_m, place, place_by_pressure
from gaitmark.plates.signal_faults import has_shoulder, why_noisy
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import median, quantile
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats, Indices, Mask, Plate

WHOLE_FOOT: Final = "one whole foot"
OUT_OF_STEP: Final = "or out of sync"
"""How a reason ends when the load and the foot do not keep time."""

_LOOKS: Final = 32
_OVERHANG_M: Final = -0.008
_TIP_OVERHANG_M: Final = -0.006
_TIP_NEAR_EDGE_M: Final = 0.03
_INTRUSION_M: Final = 0.02
# How far a foot may travel under load as it lands and as it lifts: twice what clean contacts mostly show.
_LANDING_TRAVEL_M: Final = 0.1
_LIFTING_TRAVEL_M: Final = 0.15
_RUNNING_STANCE_S: Final = 0.4
_UNLOADED_REST_S: Final = 0.12
_END_S: Final = 0.32
_SHOWS_CENTRE_N: Final = 50.0
_BESIDE_THE_FOOT_M: Final = 0.08
_CENTRE_AT_EDGE_M: Final = 0.015


def judge_contact(
    period: LoadPeriod, load: Load, motion: Motion, *, placed: bool = True, neighbours: Sequence[Plate] = ()
) -> Contact:
    """A period of load as a contact. A plate that is not `placed` has no usable outline."""
    trial, plate = motion.trial, load.plate
    start_s, end_s = (trial.start_s + sample / plate.rate_hz for sample in (period.start, period.end))
    samples = np.linspace(period.start, period.end, max(_LOOKS, min(400, round(20 * (end_s - start_s)))))
    times = trial.start_s + samples / plate.rate_hz
    frames = trial.nearest_index(times)
    places: dict[Side, Placement] = {}
    if placed:
        places = {side: place(foot, plate, frames, neighbours) for side, foot in motion.feet.items()}
    elif load.centre_m is not None and np.isnan(plate.corners_m).all():
        centres = _centres(load, np.minimum(samples.astype(int), period.end - 1))
        places = {side: place_by_pressure(foot, centres, frames) for side, foot in motion.feet.items()}
    on_plate = {side: at.planted & (at.most_m > _INTRUSION_M) for side, at in places.items()}
    standing = [side for side in places if on_plate[side].any()]
    side = max(standing, key=lambda each: np.sum(places[each].most_m[on_plate[each]]), default=None)

    noise, span = why_noisy(period, load), trial.index_at([start_s, end_s])
    cut_start, cut_end = period.start == 0, period.end >= len(load.force_n)
    early, late = times < start_s + _END_S, times > end_s - _END_S
    verdict: Verdict
    if cut_start or cut_end:
        verdict, reason = "cut", f"cut by the trial's {'start' if cut_start else 'end'}"
    elif noise:
        verdict, reason = "noisy", noise
    elif side is None:
        verdict, reason = "no_foot", "no tracked foot stands on the plate"
    elif len(standing) > 1:
        verdict, reason = "both_feet", "both feet touch the plate"
    else:
        verdict, reason = _judge_lone_foot(motion.feet[side], places[side], span, late)
    if noise or side is None:
        return Contact(plate.number, start_s, end_s, period.peak_n, side, verdict, reason)
    landing = None if cut_start else _alone(places, early, span, motion, landing=True)
    lifting = None if cut_end else _alone(places, late, span, motion, landing=False)
    if verdict == "clean":
        landing = lifting = side
    suspect = _suspect_ends(period, load, motion, lifting or side, places[lifting or side], late)
    return Contact(plate.number, start_s, end_s, period.peak_n, side, verdict, reason, landing, lifting, suspect)


def _centres(load: Load, samples: Indices) -> Floats:
    assert load.centre_m is not None
    return np.where((load.force_n[samples] > _SHOWS_CENTRE_N)[:, None], load.centre_m[samples], np.nan)


def _judge_lone_foot(foot: Foot, at: Placement, span: Floats, late: Mask) -> tuple[Verdict, str]:
    if at.seen.mean() < 0.5:
        return "no_foot", "the foot's markers are hidden for most of the contact"
    overhang, toes_over = quantile(at.least_m[at.planted], 0.25), _tip_depth_m(at, late) < _TIP_OVERHANG_M
    if toes_over and (overhang >= _OVERHANG_M or median(at.first_m[at.planted]) > 0):
        return "partly_off", "toes over the edge"
    if overhang < _OVERHANG_M:
        return "partly_off", f"foot partly off the plate, by about {-100 * overhang:.0f} cm"
    if _is_carried_off(foot, at):
        return "partly_off", "the belt carries the foot off the plate"
    return _misfit(foot, span, landing=True) or _misfit(foot, span, landing=False) or ("clean", WHOLE_FOOT)


def _is_carried_off(foot: Foot, at: Placement) -> bool:
    """With one plate behind another under a belt, a load ends when the foot rides on to the next plate."""
    return foot.belt_velocity is not None and median(at.forefoot_m[at.planted][-2:]) < _OVERHANG_M


def _tip_depth_m(at: Placement, late: Mask) -> float:
    return median(at.tip_m[at.planted & late] if (at.planted & late).any() else at.tip_m[at.planted])


def _misfit(foot: Foot, span: Floats, *, landing: bool) -> tuple[Verdict, str] | None:
    """What is wrong at one end of a load, if the foot does not land or lift there."""
    first, last = np.clip(np.round(span).astype(int), 0, len(foot.planted) - 1).tolist()
    resting = np.flatnonzero(foot.planted[first : last + 1]) + first
    if not len(resting):
        return "no_foot", "no tracked foot stands on the plate"
    moving = slice(first, resting[0]) if landing else slice(resting[-1], last)
    allowed_m = (_LANDING_TRAVEL_M if landing else _LIFTING_TRAVEL_M) * (
        1 + (last - first < _RUNNING_STANCE_S * foot.rate_hz)
    )
    if np.nansum(foot.speed_m_s[moving]) / foot.rate_hz > allowed_m:
        return (
            "both_feet",
            f"the plate is loaded while this foot swings: by the other foot, an aid, a drag, {OUT_OF_STEP}",
        )
    reach = round(_UNLOADED_REST_S * foot.rate_hz)
    unloaded = foot.planted[max(0, first - reach) : first] if landing else foot.planted[last : last + reach]
    if len(unloaded) == reach and unloaded.all():
        return "partly_off", f"the foot stands for longer than the plate is loaded: partly off it, {OUT_OF_STEP}"
    return None


def _alone(
    places: Mapping[Side, Placement], looks: Mask, span: Floats, motion: Motion, *, landing: bool
) -> Side | None:
    """The foot that lands or lifts at one end of a load, if it is alone there and touches only this plate."""
    edge = slice(0, 3) if landing else slice(-3, None)
    for side, at in places.items():
        depth = median((at.first_m if landing else at.forefoot_m)[at.planted & looks])
        opposite = places.get(other(side))
        if not depth > 0 or opposite is None or not (opposite.seen[edge].all() and at.seen[edge].all()):
            continue
        if not landing and (_tip_depth_m(at, looks) < _TIP_OVERHANG_M or _is_carried_off(motion.feet[side], at)):
            continue
        crowded = np.any(opposite.planted[edge] & (opposite.most_m[edge] > -_INTRUSION_M))
        if not crowded and not _misfit(motion.feet[side], span, landing=landing):
            return side
    return None


def _suspect_ends(
    period: LoadPeriod, load: Load, motion: Motion, side: Side, at: Placement, late: Mask
) -> tuple[Kind, ...]:
    """The ends at which something else may touch the plate, or the toes may just reach over its edge."""
    odd = {IC: False, FO: _tip_depth_m(at, late) < _TIP_NEAR_EDGE_M}
    if has_shoulder(period, load):
        odd = {IC: True, FO: True}
    loaded = np.flatnonzero(load.force_n[period.start : period.end] > _SHOWS_CENTRE_N) + period.start
    if load.centre_m is not None and len(loaded):
        samples = loaded[[0, len(loaded) // 2, -1]]
        frames = motion.trial.nearest_index(motion.trial.start_s + samples / load.plate.rate_hz)
        first, middle, last = distance_from_foot_m(motion.feet[side], frames, load.centre_m[samples])
        # A centre of pressure that misses the foot in mid-stance is itself wrong, and tells nothing.
        if middle < _BESIDE_THE_FOOT_M / 2:
            at_edge = depth_m(load.plate, load.centre_m[samples[-1]]) < _CENTRE_AT_EDGE_M
            odd = {IC: odd[IC] or first > _BESIDE_THE_FOOT_M, FO: odd[FO] or last > _BESIDE_THE_FOOT_M or bool(at_edge)}
    return tuple(kind for kind in KINDS if odd[kind])
