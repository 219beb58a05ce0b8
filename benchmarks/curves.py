"""Whether real ground forces add up to the stated body weight, and how many channels are taken for EMG."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.gait.curves import curve_sums
from gaitmark.trial import GRAVITY_M_S2


def mean_force(sums: dict[str, list[list[float]]], side: str) -> float:
    counts, totals, _ = np.array(sums.get(f"{side} ground_force 0", np.full((3, 2), np.nan)))
    return float(np.mean((totals / counts)[:-1]))


def main() -> None:
    both, weighed, channels, taken = [], [], 0, 0
    for folder in ("walks", "visits", "originals"):
        for path in sorted((DATA / folder).rglob("*.c3d")):
            with suppress(gaitmark.GaitmarkError):
                trial = gaitmark.read_c3d(path)
                if folder != "walks":
                    channels, taken = channels + C3dFile.open(path).analog_count, taken + len(trial.emg)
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
        "curves.md",
        "curves",
        f"{table(['Against the stated weight', 'Median', 'Range', 'Within 3%'], rows)}\n\n{found}",
    )


if __name__ == "__main__":
    main()
