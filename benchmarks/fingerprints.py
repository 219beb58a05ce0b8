"""How often a changed copy of a real trial is known again, and how often two different trials are taken for one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.signals.filters import butterworth
from gaitmark.signals.motion import prepare
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.same_recording import RecordingIndex
from gaitmark.trial import Floats

WALKS = ("walks", "more-walks", "visits")
CHANGES: dict[str, Callable[[Floats, float], Floats]] = {
    "In other axes": lambda track, _: track[:, [1, 0, 2]] * [-1, 1, 1] + [2, 1, 0],
    "Filtered at 6 Hz": lambda track, rate_hz: butterworth(track, rate_hz, 6),
    "With 1 mm of noise": lambda track, _: track + np.random.default_rng(0).normal(0, 0.001, track.shape),
    "Cropped by 30%, with its frames counted anew": lambda track, _: track[len(track) // 5 : -len(track) // 10],
}


def fingerprint(
    trial: gaitmark.Trial, change: Callable[[Floats, float], Floats] = lambda track, _: track
) -> Fingerprint:
    with suppress(gaitmark.GaitmarkError):
        markers = {role: change(track, trial.rate_hz) for role, track in trial.markers.items()}
        return Fingerprint.of(prepare(replace(trial, markers=markers)))
    return Fingerprint()


def main() -> None:
    trials = []
    for folder in (*WALKS, "runs", "children"):
        for path in sorted((DATA / folder).rglob("*.c3d")):
            with suppress(gaitmark.GaitmarkError):
                trials.append((folder, replace(gaitmark.read_c3d(path), plates=())))
    known = [fingerprint(trial) for _, trial in trials]
    index, rows = RecordingIndex(known), []
    for name, change in CHANGES.items():
        cells = []
        for folders in (WALKS, ("runs",)):
            own = [at for at, (folder, _) in enumerate(trials) if folder in folders and known[at].prints]
            cells.append(f"{sum(at in index.find(fingerprint(trials[at][1], change)) for at in own)} of {len(own)}")
        rows.append((name, *cells))
    pairs = sum(other > at for at, each in enumerate(known) for other in index.find(each))
    found = f"Among all {len(trials):,} real trials, {pairs} pairs are taken for one recording."
    publish("fingerprints", f"{table(['A copy that is known again', 'Walks', 'Runs'], rows)}\n\n{found}")


if __name__ == "__main__":
    main()
