"""How plate events move with the force threshold."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import FO, IC, Contact, Kind
from gaitmark.plates.load import find_load_periods, load_of
from gaitmark.profile import PlateSettings
from gaitmark.trial import Trial

Shift = tuple[str, Kind, float]
"""A threshold, a kind of event, and the milliseconds by which it lies after the event at 20 N."""


def threshold_shifts(trial: Trial, contacts: Sequence[Contact], settings: PlateSettings) -> Iterator[Shift]:
    """How far each clean contact's events move at 10 N, 15 N, 2% of the peak, and a share of body weight if known."""
    tried = {f"{newtons} N": PlateSettings(threshold="newtons", threshold_n=newtons) for newtons in (10, 15, 20)}
    tried["2% of the peak"] = PlateSettings(threshold="peak", peak_share=0.02)
    if trial.body_mass_kg:
        share = settings.body_weight_share
        tried[f"{100 * share:g}% of body weight"] = PlateSettings(threshold="body_weight", body_weight_share=share)
    for plate in trial.plates:
        clean = [contact for contact in contacts if contact.plate == plate.number and contact.verdict == "clean"]
        load = load_of(plate, settings) if clean else None
        spells = (
            {name: find_load_periods(load, each, trial.body_mass_kg) for name, each in tried.items()} if load else {}
        )
        for contact in clean:
            middle = ((contact.start_s + contact.end_s) / 2 - trial.start_s) * plate.rate_hz
            own = {
                name: spell for name, found in spells.items() for spell in found if spell.start <= middle < spell.end
            }
            for name, spell in own.items() if "20 N" in own else ():
                yield name, IC, 1000 * (spell.start - own["20 N"].start) / plate.rate_hz
                yield name, FO, 1000 * (spell.end - own["20 N"].end) / plate.rate_hz


def threshold_table(shifts: Sequence[Shift]) -> list[dict[str, Any]]:
    """The shifts' mean, median and range, by threshold and kind."""
    table = []
    for (threshold, kind), part in grouped(shifts, lambda shift: shift[:2]).items():
        values = np.array([shift[2] for shift in part])
        figures = {
            "mean_shift_ms": values.mean(),
            "median_shift_ms": np.median(values),
            "min_ms": values.min(),
            "max_ms": values.max(),
        }
        table.append({"threshold": threshold, "event": kind, "contacts": len(values), **figures})
    return table
