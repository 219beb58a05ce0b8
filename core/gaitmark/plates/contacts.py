"""Each plate contact of a trial, with its side and verdict. No marker event is used for these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import Contact
from gaitmark.notices import notice
from gaitmark.plates.clock import fit_no_steps
from gaitmark.plates.guesses import with_true_plates
from gaitmark.plates.load import Load, LoadPeriod, find_load_periods, load_of
from gaitmark.plates.neighbours import with_shared_steps
from gaitmark.plates.placement import is_above, place, why_misplaced
from gaitmark.plates.signal_faults import FILTERED, ZEROED, why_other_units, why_untimed
from gaitmark.plates.verdict import judge_contact
from gaitmark.profile import PlateSettings
from gaitmark.signals.motion import Motion
from gaitmark.trial import GRAVITY_M_S2, Plate, PlateMark, Trial


@dataclass(frozen=True)
class PlateFindings:
    """What the plates of a trial show."""

    contacts: tuple[Contact, ...] = ()
    warnings: tuple[str, ...] = ()
    noise_n: tuple[float, ...] = ()


class _Fault(NamedTuple):
    """Why none of a plate's contacts gives events."""

    kind: Literal["no load", "units", "noise", "timing"]
    reason: str


def find_contacts(trial: Trial, motion: Motion, settings: PlateSettings) -> PlateFindings:
    """Judge every contact. A plate that cannot be used gives a warning."""
    contacts: list[Contact] = []
    sound: list[Load] = []
    faults: dict[_Fault, list[int]] = {}
    noise = []
    trial, warnings = with_true_plates(trial, motion)
    if trial.plates and settings.threshold == "body_weight" and not trial.body_mass_kg:
        warnings.append(notice("mass_unknown", threshold_n=settings.threshold_n))
    loads = [load_of(plate, settings) for plate in trial.plates]
    mass_kg = trial.body_mass_kg
    if loads and not mass_kg and settings.threshold == "auto":
        # A step peaks a little above the weight. The body's size guards against steps that only graze a plate.
        mass_kg = max(
            *(load.force_n.max(initial=0) / 1.15 / GRAVITY_M_S2 for load in loads), motion.scale.likely_mass_kg / 2
        )
    periods_of = partial(find_load_periods, settings=settings, body_mass_kg=mass_kg)
    for plate, load in zip(trial.plates, loads):
        misplaced = why_misplaced(plate, list(motion.feet.values()))
        by_pressure = plate.centre_of_pressure_m is not None and np.isnan(plate.corners_m).all()
        if misplaced and not (plate.mark or by_pressure):
            warnings.append(notice("plate_unused", plate=plate.number, reason=misplaced))
            continue
        if load.dropped.all():
            warnings.append(notice("plate_unused", plate=plate.number, reason="it holds no valid samples"))
            continue
        noise.append(load.noise_n)
        judged, fault = _contacts_of(load, periods_of(load), trial, motion, placed=not misplaced)
        if plate.mark:
            judged, remarks = _take_operators_word(judged, plate.mark)
            warnings += remarks
        if fault and plate.mark != "invalid":
            faults.setdefault(fault, []).append(plate.number)
        elif not misplaced and plate.mark != "invalid":
            sound.append(load)
        lost = (contact for contact in judged if not fault and contact.verdict == "noisy" and contact.side)
        for reason, steps in grouped(lost, lambda contact: contact.reason).items():
            starts_s = [round(step.start_s, 1) for step in steps]
            warnings.append(notice("step_unused", starts_s, plate=plate.number, reason=reason))
        contacts += judged
    for (kind, reason), numbers in faults.items():
        if reason in (FILTERED, ZEROED):
            # A lab does this to every recording on purpose, so there is nothing to ask.
            warnings.append(notice("forces_smoothed", reason=reason))
        else:
            warnings += [notice("plate_faulty", [kind], plate=number, reason=reason) for number in numbers]
    explained = {
        *(number for numbers in faults.values() for number in numbers),
        *(p.number for p in trial.plates if p.mark),
    }
    if fit_no_steps([each for each in contacts if each.plate not in explained], trial, motion):
        warnings.append(notice("forces_misfit"))
        contacts = list(without_timing(contacts, "the other loads fit no step"))
    contacts.sort(key=lambda contact: (contact.start_s, contact.plate))
    spoilt = any(contact.plate in numbers for contact in contacts for numbers in faults.values())
    # A dead or unused plate has no contacts to show for it. It matters if it leaves one foot without plate events.
    silent = bool(faults) or len(noise) < len(trial.plates)
    one_sided = len({event.side for contact in contacts for event in contact.events()}) == 1
    if motion.belt_speed_m_s and (spoilt or (silent and one_sided)):
        # Plate events on one belt and marker events on the other would show as a limp.
        reason = "another plate of the treadmill gives no events, so both feet keep to the markers"
        contacts = list(without_timing(contacts, reason, keeps_forces=True))
    return PlateFindings(tuple(with_shared_steps(contacts, sound, motion, periods_of)), tuple(warnings), tuple(noise))


def without_timing(contacts: Sequence[Contact], reason: str, *, keeps_forces: bool = False) -> tuple[Contact, ...]:
    """Contacts that give no events, since their forces' times cannot be trusted. The feet may be well placed.

    With `keeps_forces`, the forces are still fit to be drawn.
    """
    return tuple(
        replace(
            each.without_events("untimed", reason) if each.verdict == "clean" else each.with_ends_unused,
            whole_force=keeps_forces and each.has_whole_force,
        )
        for each in contacts
    )


def _contacts_of(
    load: Load, periods: Sequence[LoadPeriod], trial: Trial, motion: Motion, *, placed: bool
) -> tuple[list[Contact], _Fault | None]:
    """One plate's contacts, and why none of them gives events, if that is so."""
    judged = [judge_contact(period, load, motion, placed=placed) for period in periods]
    if not judged:
        no_load = "there is no load although a foot stood there, so check the units and that the amplifier was on"
        return [], _Fault("no load", no_load) if placed and _is_stood_on(load.plate, motion) else None
    whole = any(contact.verdict in ("clean", "both_feet") for contact in judged)
    if fault := why_other_units(max(contact.peak_n for contact in judged), trial.body_mass_kg, motion, whole=whole):
        return [contact.without_events("noisy", fault) for contact in judged], _Fault("units", fault)
    noisy = [contact for contact in judged if contact.verdict == "noisy"]
    if noisy and all(contact.verdict in ("noisy", "cut") for contact in judged):
        return judged, _Fault("noise", noisy[0].reason)
    used = [period for period, contact in zip(periods, judged) if contact.events() or load.plate.mark]
    if fault := why_untimed(used, load):
        return list(without_timing(judged, fault, keeps_forces=fault in (FILTERED, ZEROED))), _Fault("timing", fault)
    return judged, None


def _is_stood_on(plate: Plate, motion: Motion) -> bool:
    """Whether a walking foot comes to rest wholly on a plate."""
    rests = (
        (foot, np.array([each.rest for each in foot.footfalls if each.is_settled and not is_above(foot, each, plate)]))
        for foot in motion.feet.values()
        if foot.swings
    )
    return any(len(frames) and place(foot, plate, frames).least_m.max() > 0.02 for foot, frames in rests)


def _take_operators_word(contacts: list[Contact], mark: PlateMark) -> tuple[list[Contact], list[str]]:
    """An operator marks a whole plate. The mark is applied to that foot's contacts, or else to the longest."""
    if mark == "invalid":
        reason = "the operator marked the plate Invalid"
        return [contact.without_events("marked_invalid", reason) for contact in contacts], []
    whole = [contact for contact in contacts if contact.verdict not in ("cut", "noisy", "untimed")]
    own = [contact for contact in whole if contact.side == mark]
    # On a treadmill or a long plate one mark cannot vouch for every step.
    meant = [c for c in own if c.verdict == "clean"] or sorted(own or whole, key=lambda c: c.start_s - c.end_s)[:1]
    remarks: list[str] = [
        notice(
            "mark_contradicted",
            [c.side, c.verdict],
            plate=c.plate,
            side=mark.title(),
            reason=f"the {c.side} foot" if c.side != mark else f"a doubt: {c.reason}",
        )
        for c in meant
        if c.side and (c.side != mark or c.verdict != "clean")
    ]
    said = f"the operator marked the plate {mark.title()}"
    judged, vouched = [], set(meant)
    for contact in contacts:
        if contact in vouched:
            # Where the markers show no foot, they have nothing against the operator's word.
            contact = replace(contact, side=mark, whole_force=True) if contact.verdict == "no_foot" else contact
            contact = replace(contact.given_to(mark, said), cause="operator", landing=mark, lifting=mark)
        elif contact.verdict == "clean" or (contact.has_whole_force and contact.side != mark):
            contact = contact.without_events("marked_invalid", said)
        judged.append(contact)
    return judged, remarks
