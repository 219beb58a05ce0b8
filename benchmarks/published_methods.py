"""Every method on the walks and the children, beside the papers' own tables.

    python benchmarks/published_methods.py [methods-walks|methods-children|thesis|bonci]...

With GAITMARK_INTELLEVENT naming the folder of the released networks, they are run too.
"""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import gaitmark
from common import held_out_profile, publish, recordings, table
from gaitmark.agreement.scores import Scored, score
from gaitmark.calibration.candidates import MARKER_SETTING
from gaitmark.containers import grouped
from gaitmark.detectors import METHODS
from gaitmark.events import FO, IC, KINDS, SHORT_NAME, Kind
from gaitmark.signals.filters import butterworth
from gaitmark.workflows.calibrate.trial_errors import errors_against
from gaitmark.workflows.validate.scoring import score_trial

# Sansgiri 2021, table 3: median error in ms for forefoot, midfoot and heel contact. The sign is as printed.
THESIS = {
    (IC, "heel"): {"desailly": (13.3, 21.7, 13.3), "oconnor": (18.3, 13.3, 1.7),
                   "ghoussayni": (-6.7, 5, 3.3), "bruening": (8.3, 13.3, 20)},
    (IC, "toe"): {"desailly": (13.3, 21.7, 13.3), "oconnor": (10, 13.3, 23.3),
                  "ghoussayni": (0, 0, -16.7), "bruening": (10, 13.3, -13.3)},
    (FO, "toe"): {"desailly": (-16.7, -13.3, -6.7), "oconnor": (-13.3, -6.7, 0),
                  "ghoussayni": (5, 13.3, 20), "bruening": (-13.3, -6.7, 6.7)},
    (FO, "hallux"): {"desailly": (-26.7, -20, -13.3), "oconnor": (-20, -6.7, 6.7),
                     "ghoussayni": (0, 0, 6.7), "bruening": (0, 0, 0)},
}  # fmt: skip
# Bonci et al. 2022, table 3, straight walking: F1 in % and median error in ms, for IC and for FO.
BONCI = {
    "zeni": ((99.4, -30), (99.8, -10)), "desailly": ((83.0, -30), (53.4, 30)), "oconnor": ((97.4, 20), (99.1, -40)),
    "ghoussayni": ((83.2, 0), (78.2, -40)), "ghoussayni-3d": ((99.6, 0), (99.5, 0)),
    "bruening": ((88.4, -20), (82.0, -30)),
    "bruening-3d": ((99.6, 0), (99.5, 0)), "hreljac": ((55.9, -10), (78.8, -10)), "hsue": ((78.7, -50), (80.6, 0)),
    "bonci": ((99.7, 0), (100.0, 0)),
}  # fmt: skip
NAMES = [name for name in METHODS if name != "auto" and (name != "intellevent" or "GAITMARK_INTELLEVENT" in os.environ)]


def run(data: str, names: Sequence[str], **settings: object) -> list[Scored]:
    by_rules = gaitmark.load_profile().model_copy(update=settings)
    rows = []
    for each in recordings(data):
        profile = held_out_profile(each.fold, **settings) if "model" in names else by_rules
        scored = score_trial(each.labelled, names, profile).scored
        rows += [replace(row, truth=replace(row.truth, person=each.person)) for row in scored]
    return rows


def overview(rows: Sequence[Scored]) -> str:
    groups = grouped((row for row in rows if not row.marker), lambda row: (row.method, row.kind))
    shown = ("events", "missed", "false_alarms", "mae_ms", "within_33ms_pct")
    lines = [
        [f"`{name}`", *(score(groups[name, kind])[each] for kind in KINDS for each in shown)]
        for name in NAMES
        if (name, IC) in groups
    ]
    header = [
        what or f"{SHORT_NAME[kind]}s"
        for kind in KINDS
        for what in ("", "missed", "false", "MAE (ms)", "within 33 ms (%)")
    ]
    return table(["Method", *header], lines)


def beside(ours: float, theirs: float) -> str:
    text = f"{ours:+.0f} / {theirs + 0.0:+.0f}"
    return f"**{text}**" if abs(ours - theirs) > 10 else text


def raw_and_smoothed(name: str, kind: Kind, settings: dict[str, object]) -> tuple[float, float]:
    """The median error on Basel's raw walks, and on the same walks low-passed at 6 Hz as the children are."""
    profile, errors = gaitmark.Profile(methods={name: settings}), []
    for each in (
        each for each in recordings("walks") if each.lab == "basel" and "left_hallux" in each.labelled.trial.markers
    ):
        trial = each.labelled.trial
        smoothed = replace(trial, markers={role: butterworth(t, trial.rate_hz, 6) for role, t in trial.markers.items()})
        reference = [event for event in each.labelled.reference if event.kind == kind]
        errors += zip(*(errors_against(reference, gaitmark.detect(one, name, profile)) for one in (trial, smoothed)))
    raw, filtered = np.nanmedian(errors, axis=0)
    return raw, filtered


def beside_thesis() -> str:
    names = ["desailly", "oconnor", "ghoussayni", "bruening"]
    settings = {name: {"cutoff_hz": 10, "ic_marker": "heel", "fo_marker": "toe"} for name in names}
    settings["desailly"]["fo_high_pass"] = 0.5
    groups = grouped(
        run("children", names, methods=settings), lambda row: (row.method, row.kind, row.marker, row.truth.group)
    )
    lines, pairs = [], []
    for (kind, marker), methods in THESIS.items():
        own = "" if (kind, marker) in ((IC, "heel"), (FO, "toe")) else marker
        for name in names:
            medians = [
                score(groups[name, kind, own, group])["median_error_ms"] for group in ("forefoot", "midfoot", "heel")
            ]
            raw, smoothed = raw_and_smoothed(name, kind, {**settings[name], MARKER_SETTING[kind]: marker})
            pairs += zip(medians, methods[name])
            cells = map(beside, medians, (-value for value in methods[name]))
            lines.append([SHORT_NAME[kind], f"`{name}`", marker, *cells, f"{raw:+.0f}, {smoothed:+.0f}"])
    return table(
        ["Event", "Method", "Marker", "Forefoot", "Midfoot", "Heel", "Basel's walks: raw, smoothed"], lines
    ) + (
        f"\n\n{sum(abs(ours + theirs) > 10 for ours, theirs in pairs)} of the {len(pairs)} cells differ by over 10 ms. "
        f"With the thesis's sign as printed, {sum(abs(ours - theirs) > 10 for ours, theirs in pairs)} would."
    )


def beside_bonci() -> str:
    rows = run("walks", list(BONCI), methods={name: {"cutoff_hz": 7} for name in BONCI})
    groups = grouped(
        (r for r in rows if not r.marker and r.truth.context == "straight"), lambda row: (row.method, row.kind)
    )
    lines = []
    for number, (name, published) in enumerate(BONCI.items(), start=1):
        line = [f"M{number} `{name}`"]
        for kind, (f1_pct, median_ms) in zip(KINDS, published):
            figures = score(groups[name, kind])
            line += [f"{figures['f1_pct']:.1f} / {f1_pct}", beside(figures["median_error_ms"], median_ms)]
        lines.append(line)
    return table(["Method", "IC F1 (%)", "IC median (ms)", "FO F1 (%)", "FO median (ms)"], lines)


def main() -> None:
    sections = {
        "methods-walks": lambda: overview(run("walks", NAMES)),
        "methods-children": lambda: overview(run("children", NAMES)),
        "thesis": beside_thesis,
        "bonci": beside_bonci,
    }
    for name in sys.argv[1:] or sections:
        publish(name, sections[name]())


if __name__ == "__main__":
    main()
