"""Each plate contact with its side and verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.events import Contact, Side, Verdict, other
from gaitmark.plates.load import Load, LoadPeriod, find_load_periods, load_of
from gaitmark.plates.placement import Placement, place, why_misplaced
from gaitmark.profile import PlateSettings
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import median, quantile
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats, Mask, PlateMark, Trial

_LOOKS: Final = 32
_OVERHANG_M: Final = -0.008
_INTRUSION_M: Final = 0.02
# How far a foot may travel under load as it lands and as it lifts: twice what clean contacts mostly show.
_LANDING_TRAVEL_M: Final = 0.1
_LIFTING_TRAVEL_M: Final = 0.15
_UNLOADED_REST_S: Final = 0.12
_END_S: Final = 0.32
_NOISE_MARGIN: Final = 2.5
_SHARED_S: Final = 0.1
_WHOLE_FOOT: Final = "one whole foot"


@dataclass(frozen=True)
class PlateFindings:
    """What the plates of a trial show."""

    contacts: tuple[Contact, ...] = ()
    warnings: tuple[str, ...] = ()
    noise_n: tuple[float, ...] = ()


def find_contacts(trial: Trial, motion: Motion, settings: PlateSettings) -> PlateFindings:
    """Judge every contact. A plate that cannot be used gives a warning."""
    contacts: list[Contact] = []
    warnings, noise = [], []
    if trial.plates and settings.threshold == "body_weight" and not trial.body_mass_kg:
        warnings.append(f"The body mass is unknown, so the plates' threshold is {settings.threshold_n:g} N.")
    for plate in trial.plates:
        misplaced = why_misplaced(plate, list(motion.feet.values()))
        if misplaced and not plate.mark:
            warnings.append(f"Plate {plate.number} is not used: {misplaced}.")
            continue
        load = load_of(plate, settings)
        if load.dropped.all():
            warnings.append(f"Plate {plate.number} is not used: it holds no valid samples.")
            continue
        noise.append(load.noise_n)
        periods = find_load_periods(load, settings, trial.body_mass_kg)
        judged = [_judge(period, load, motion, placed=not misplaced) for period in periods]
        if plate.mark:
            judged, remarks = _take_operators_word(judged, plate.mark)
            warnings += remarks
        elif judged and all(contact.verdict == "noisy" for contact in judged):
            warnings.append(f"Plate {plate.number} gives no events: {judged[0].reason}.")
        contacts += judged
    contacts.sort(key=lambda contact: (contact.start_s, contact.plate))
    return PlateFindings(tuple(_refuse_shared_steps(contacts)), tuple(warnings), tuple(noise))


def _judge(period: LoadPeriod, load: Load, motion: Motion, *, placed: bool) -> Contact:
    trial, plate = motion.trial, load.plate
    start_s, end_s = (trial.start_s + sample / plate.rate_hz for sample in (period.start, period.end))
    times = np.linspace(start_s, end_s, max(_LOOKS, min(400, round(20 * (end_s - start_s)))))
    places = {side: place(foot, plate, trial.nearest_index(times)) for side, foot in motion.feet.items() if placed}
    on_plate = {side: at.planted & (at.most_m > _INTRUSION_M) for side, at in places.items()}
    standing = [side for side in places if on_plate[side].any()]
    side = max(standing, key=lambda each: np.sum(places[each].most_m[on_plate[each]]), default=None)

    fault, span = _signal_fault(period, load), trial.index_at([start_s, end_s])
    cut_start, cut_end = period.start == 0, period.end >= len(load.force_n)
    verdict: Verdict
    if cut_start or cut_end:
        verdict, reason = "cut", f"cut by the trial's {'start' if cut_start else 'end'}"
    elif fault:
        verdict, reason = "noisy", fault
    elif side is None:
        verdict, reason = "no_foot", "no tracked foot stands on the plate"
    elif len(standing) > 1:
        verdict, reason = "both_feet", "both feet touch the plate"
    else:
        verdict, reason = _judge_lone_foot(motion.feet[side], places, span)
    contact = Contact(plate.number, start_s, end_s, period.peak_n, side, verdict, reason)
    if fault:
        return contact
    early, late = times < start_s + _END_S, times > end_s - _END_S
    return replace(
        contact,
        landing=None if cut_start else _alone(places, early, span, motion, landing=True),
        lifting=None if cut_end else _alone(places, late, span, motion, landing=False),
    )


def _signal_fault(period: LoadPeriod, load: Load) -> str | None:
    if _NOISE_MARGIN * load.noise_n > period.threshold_n:
        return f"too noisy: {load.noise_n:.0f} N at rest, against a threshold of {period.threshold_n:.0f} N"
    if period.broken or load.dropped[max(period.start - 1, 0) : period.end + 1].any():
        return "too noisy: the force drops out during the contact"
    return None


def _judge_lone_foot(foot: Foot, places: Mapping[Side, Placement], span: Floats) -> tuple[Verdict, str]:
    at = places[foot.side]
    if at.seen.mean() < 0.5:
        return "no_foot", "the foot's markers are hidden for most of the contact"
    overhang = quantile(at.least_m[at.planted], 0.25)
    if overhang < _OVERHANG_M:
        return "partly_off", f"foot partly off the plate, by about {-100 * overhang:.0f} cm"
    return _misfit(foot, span, landing=True) or _misfit(foot, span, landing=False) or ("clean", _WHOLE_FOOT)


def _misfit(foot: Foot, span: Floats, *, landing: bool) -> tuple[Verdict, str] | None:
    """What is wrong at one end of a load, if the foot does not land or lift there."""
    first, last = np.clip(np.round(span).astype(int), 0, len(foot.planted) - 1).tolist()
    resting = np.flatnonzero(foot.planted[first : last + 1]) + first
    if not len(resting):
        return "no_foot", "no tracked foot stands on the plate"
    moving = slice(first, resting[0]) if landing else slice(resting[-1], last)
    if np.nansum(foot.speed_m_s[moving]) / foot.rate_hz > (_LANDING_TRAVEL_M if landing else _LIFTING_TRAVEL_M):
        return "both_feet", "the plate is loaded while this foot swings: by the other foot, a drag, or out of sync"
    reach = round(_UNLOADED_REST_S * foot.rate_hz)
    unloaded = foot.planted[max(0, first - reach) : first] if landing else foot.planted[last : last + reach]
    if len(unloaded) == reach and unloaded.all():
        return "partly_off", "the foot stands for longer than the plate is loaded: partly off it, or out of sync"
    return None


def _alone(
    places: Mapping[Side, Placement], looks: Mask, span: Floats, motion: Motion, *, landing: bool
) -> Side | None:
    """The foot that lands or lifts at one end of a load, with the part that matters on the plate, and alone."""
    edge = slice(0, 3) if landing else slice(-3, None)
    for side, at in places.items():
        depth = median((at.least_m if landing else at.forefoot_m)[at.planted & looks])
        opposite = places.get(other(side))
        if not depth > 0 or opposite is None or not (opposite.seen[edge].all() and at.seen[edge].all()):
            continue
        crowded = np.any(opposite.planted[edge] & (opposite.most_m[edge] > -_INTRUSION_M))
        if not crowded and not _misfit(motion.feet[side], span, landing=landing):
            return side
    return None


def _take_operators_word(contacts: list[Contact], mark: PlateMark) -> tuple[list[Contact], list[str]]:
    """A mark speaks of a plate, so of its contacts it names those of that foot, or else the longest."""
    if mark == "invalid":
        reason = "the operator marked the plate Invalid"
        return [replace(c, verdict="marked_invalid", reason=reason, landing=None, lifting=None) for c in contacts], []
    whole = [contact for contact in contacts if contact.verdict not in ("cut", "noisy")]
    own = [contact for contact in whole if contact.side == mark]
    # On a treadmill or a long plate one mark cannot vouch for every step.
    meant = [c for c in own if c.verdict == "clean"] or sorted(own or whole, key=lambda c: c.start_s - c.end_s)[:1]
    remarks = [
        f"Plate {c.plate} is marked {mark.title()} and taken so, but the markers show "
        + (f"the {c.side} foot." if c.side != mark else f"a doubt: {c.reason}.")
        for c in meant
        if c.side and (c.side != mark or c.verdict != "clean")
    ]
    said = f"the operator marked the plate {mark.title()}"
    judged, vouched = [], set(meant)
    for contact in contacts:
        if contact in vouched:
            contact = replace(contact, side=mark, verdict="clean", reason=said, landing=mark, lifting=mark)
        elif contact.verdict == "clean":
            contact = replace(contact, verdict="marked_invalid", reason=said, landing=None, lifting=None)
        judged.append(contact)
    return judged, remarks


def _refuse_shared_steps(contacts: list[Contact]) -> list[Contact]:
    """A foot whose load also shows on a neighbouring plate or belt is on neither wholly."""
    judged = list(contacts)
    for at, contact in enumerate(contacts):
        if contact.verdict != "clean" or contact.reason != _WHOLE_FOOT:
            continue
        for near in contacts[max(0, at - 8) : at + 9]:
            overlap_s = min(contact.end_s, near.end_s) - max(contact.start_s, near.start_s)
            if (
                near.side == contact.side
                and near.verdict == "partly_off"
                and overlap_s > _SHARED_S
                and near.peak_n < 0.8 * contact.peak_n
            ):
                reason = f"foot partly off the plate: plate {near.plate} bears part of it"
                judged[at] = replace(contact, verdict="partly_off", reason=reason, landing=None, lifting=None)
    return judged
