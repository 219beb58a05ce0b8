"""Whether real ground forces add up to the stated body weight, and how many channels are taken for EMG."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.containers import grouped
from gaitmark.events import other
from gaitmark.gait.curves import curve_sums
from gaitmark.plates.neighbours import is_part_of_a_sum
from gaitmark.trial import GRAVITY_M_S2


def mean_force(sums: dict[str, list[list[float]]], side: str) -> float:
    counts, totals, _ = np.array(sums.get(f"{side} ground_force 0", np.full((3, 2), np.nan)))
    return float(np.mean((totals / counts)[:-1]))


def peak_of(result: gaitmark.Result, side: str) -> float:
    counts, totals, _ = np.array(result.curves.get(f"{side} ground_force 0", np.full((3, 2), np.nan)))
    return float(np.max(totals / counts))


def moves_by_choices(trial: gaitmark.Trial) -> Iterator[tuple[str, float]]:
    """For each choice on each hit, the share by which the other foot's force moves."""
    result = gaitmark.analyse(trial := replace(trial, body_mass_kg=None))
    for hit in [each for each in result.contacts if each.side and not is_part_of_a_sum(each, result.contacts)][:6]:
        for choice, side in (
            ("Use for its own foot", hit.side),
            ("Use for the other foot", other(hit.side)),
            ("Do not use", None),
        ):
            edit = gaitmark.Edit("plate", side, time_s=hit.start_s, value=str(hit.plate))
            chosen = gaitmark.analyse(trial, edits=[edit])
            yield choice, abs(peak_of(chosen, other(hit.side)) / peak_of(result, other(hit.side)) - 1)


def choices() -> None:
    moves = []
    for path in sorted(
        path for folder in ("walks", "visits", "originals", "hard") for path in (DATA / folder).rglob("*.c3d")
    ):
        with suppress(gaitmark.GaitmarkError):
            moves += [each for each in moves_by_choices(gaitmark.read_c3d(path)) if np.isfinite(each[1])]
    rows = []
    for choice, own in grouped(moves, lambda each: each[0]).items():
        shares = [share for _, share in own]
        rows.append((choice, len(shares), *(f"{each:.1%}" for each in np.percentile(shares, [50, 95, 100]))))
    publish("choices", table(["The choice", "Hits", "Median", "95th percentile", "Largest"], rows))


def weights() -> None:
    both, weighed, channels, taken = [], [], 0, 0
    for folder in ("walks", "visits", "originals"):
        for path in sorted((DATA / folder).rglob("*.c3d")):
            with suppress(gaitmark.GaitmarkError):
                trial = gaitmark.read_c3d(path)
                if folder != "walks":
                    channels, taken = (
                        channels + C3dFile.open(path).analog_count,
                        taken + sum(bool(each.name) for each in trial.emg),
                    )
                if trial.body_mass_kg and trial.plates:
                    result = gaitmark.analyse(trial)
                    sums = curve_sums(trial, result.strides, result.contacts)
                    both.append((mean_force(sums, "left") + mean_force(sums, "right")) / GRAVITY_M_S2)
                    for side in ("left", "right"):
                        hits = [each for each in result.contacts if each.side == side]
                        unstated = curve_sums(replace(trial, body_mass_kg=None), result.strides, hits)
                        weighed.append(mean_force(sums, side) / mean_force(unstated, side))
    rows = []
    for name, shares in (("Both feet's mean force over a stride", both), ("The weight from one foot's hits", weighed)):
        known = np.array(shares)[np.isfinite(shares)]
        within = np.count_nonzero(np.abs(known - 1) <= 0.03)
        rows.append(
            (name, f"{np.median(known):.1%}", f"{known.min():.0%} to {known.max():.0%}", f"{within} of {len(known)}")
        )
    found = f"Of the {channels:,} analog channels in `originals` and `visits`, {taken:,} are taken for EMG."
    publish(
        "curves",
        f"{table(['Against the stated weight', 'Median', 'Range', 'Within 3%'], rows)}\n\n{found}",
    )


if __name__ == "__main__":
    weights()
    choices()
