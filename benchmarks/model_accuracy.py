"""The model on labs and people that it never saw: error, confidence, capture rate, gaps and speed.

    python benchmarks/model_accuracy.py

IntellEvent's events on `walks` come with the data. If GAITMARK_INTELLEVENT names the folder of its networks,
it is also run on `more-walks`, and timed.
"""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from matplotlib.figure import Figure

import gaitmark
from alterations import Change, as_recorded, at_rate, backwards, derived_heel, heel_and_toe, with_gaps
from common import (
    DATA,
    FINAL_TEST,
    ROOT,
    SETS,
    Recording,
    fold_model,
    held_out_profile,
    publish,
    recordings,
    table,
    treadmill_recordings,
)
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.scores import MATCH_MS, Scored, score
from gaitmark.agreement.statistics import mean_over_people
from gaitmark.containers import grouped
from gaitmark.detectors import run_method
from gaitmark.detectors.learned.intellevent import FOLDER_VARIABLE
from gaitmark.detectors.learned.model import detect_with
from gaitmark.detectors.learned.model_file import load_model
from gaitmark.errors import MissingMarkerError
from gaitmark.events import CONTACT_TYPES, KINDS, SHORT_NAME
from gaitmark.signals.geometry import length
from gaitmark.signals.motion import Motion, prepare

SLOW_M_S = 0.8


def scored(chosen: Iterable[Recording], change: Change = as_recorded, model: object = None) -> list[Scored]:
    """Some recordings against their reference, each by its held-out model unless another is named."""
    rows = []
    for each in chosen:
        if trial := change(each):
            profile = held_out_profile(each.fold, model=str(model or fold_model(each.fold)))
            rows += each.scored(gaitmark.detect(trial, profile=profile), "model")
    return rows


def of_kind(rows: Sequence[Scored], kind: str) -> list[Scored]:
    return [row for row in rows if row.kind == kind]


def with_median(rows: Sequence[Scored]) -> str:
    figures = score(rows)
    return f"{figures['mae_ms']:.1f} ({figures['median_error_ms']:+.1f})" if rows else ""


def intellevent() -> list[Scored]:
    listed = read_reference(DATA / "walks" / "intellevent.csv")
    rows = []
    for each in (each for each in recordings("walks") if each.name in listed):
        rows += each.scored([row.event for row in listed[each.name]], "intellevent")
    for each in recordings("more-walks") if FOLDER_VARIABLE in os.environ else ():
        with suppress(MissingMarkerError):
            rows += each.scored(gaitmark.detect(each.labelled.trial, "intellevent"), "intellevent")
    return rows


def side_by_side(ours: dict[str, Sequence[Scored]], theirs: dict[str, Sequence[Scored]], name: str) -> str:
    """MAE and median error of the model and another method, for some groups of events."""
    lines = []
    for group, rows in ours.items():
        line: list[object] = [group]
        for kind in KINDS:
            own = of_kind(rows, kind)
            line += [score(own)["events"], with_median(own), with_median(of_kind(theirs.get(group, ()), kind))]
        lines.append(line)
    return table(["", *(f"{SHORT_NAME[k]} {what}" for k in KINDS for what in ("events", "gaitmark", name))], lines)


def by_source(rows: Sequence[Scored]) -> dict[str, Sequence[Scored]]:
    return {"all": rows, **dict(sorted(grouped(rows, lambda row: row.truth.lab).items()))}


def against_intellevent(ours: Sequence[Scored], theirs: Sequence[Scored]) -> str:
    notes = []
    for kind in KINDS:
        own, other = (
            {r.truth: r.error_ms for r in of_kind(rows, kind) if not r.false_alarm and abs(r.error_ms) <= MATCH_MS}
            for rows in (ours, theirs)
        )
        both = [truth for truth in own if truth in other]
        errors = np.array([[own[truth], other[truth]] for truth in both]).T
        people = np.unique([truth.person for truth in both], return_inverse=True)[1]
        gap = mean_over_people(np.abs(errors[0]) - np.abs(errors[1]), people)
        percent = 100 / np.abs(errors[1]).mean()
        notes.append(
            f"- For {SHORT_NAME[kind]}, gaitmark's MAE differs from IntellEvent's by {gap.value:+.1f} ms, which is "
            f"{gap.value * percent:+.0f}% (95% interval {gap.low * percent:+.0f}% to {gap.high * percent:+.0f}%). "
            f"Their errors have a correlation of {np.corrcoef(errors)[0, 1]:.2f}, and the mean of their two answers "
            f"has an MAE of {np.abs(errors.mean(axis=0)).mean():.1f} ms."
        )
    return side_by_side(by_source(ours), by_source(theirs), "IntellEvent") + "\n\n" + "\n".join(notes)


def within_and_between(sets: dict[str, Sequence[Scored]]) -> str:
    lines = []
    for name, rows in sets.items():
        line: list[object] = [name]
        for kind in KINDS:
            found = (row for row in of_kind(rows, kind) if not row.false_alarm and abs(row.error_ms) <= MATCH_MS)
            labs = [np.array([row.error_ms for row in own]) for own in grouped(found, lambda r: r.truth.lab).values()]
            within = np.concatenate([np.abs(errors - np.median(errors)) for errors in labs]).mean()
            line += [float(within), float(np.std([np.median(errors) for errors in labs], ddof=1))]
        lines.append(line)
    return table(["", *(f"{SHORT_NAME[k]} {what}" for k in KINDS for what in ("within", "between"))], lines)


def overall(sets: dict[str, Sequence[Scored]]) -> str:
    lines = []
    for name, rows in sets.items():
        for kind in KINDS:
            own = score(of_kind(rows, kind))
            interval = f"{own['mae_ms_low']:.1f} to {own['mae_ms_high']:.1f}"
            counts = (own[what] for what in ("people", "events", "missed", "false_alarms"))
            lines.append([name, SHORT_NAME[kind], *counts, own["mae_ms"], interval, own["within_16ms_pct"]])
    return table(
        ["Data", "Event", "People", "Events", "Missed", "False", "MAE (ms)", "95% interval", "Within 16 ms (%)"], lines
    )


def by_kind(groups: dict[str, Sequence[Scored]]) -> str:
    """MAE and median error for some groups of events."""
    lines = [
        [name, *(cell for k in KINDS for cell in (score(of_kind(rows, k))["events"], with_median(of_kind(rows, k))))]
        for name, rows in groups.items()
    ]
    return table(["", *(f"{SHORT_NAME[k]} {what}" for k in KINDS for what in ("events", "error"))], lines)


def running(held: Sequence[Scored]) -> str:
    treadmill = [each for each in recordings("runs") if each.lab == "fukuchi"]
    return by_kind({
        "treadmill, runners held out": [row for row in held if row.truth.lab == "fukuchi"],
        "treadmill, the whole lab held out": scored(treadmill, model=fold_model("fukuchi")),
        "overground, the whole lab held out": [row for row in held if row.truth.lab != "fukuchi"],
    })  # fmt: skip


def by_group(rows: Sequence[Scored], groups: Sequence[str], group_of: Callable[[Scored], str]) -> str:
    lines = []
    for kind in KINDS:
        for group in groups:
            figures = score([row for row in of_kind(rows, kind) if group in ("all", group_of(row))])
            shown = [figures[name] for name in ("events", "missed", "false_alarms", "mae_ms", "within_16ms_pct")]
            lines.append([SHORT_NAME[kind], group, *shown, f"{figures['f1_pct'] / 100:.3f}"])
    return table(["Event", "Group", "Events", "Missed", "False", "MAE (ms)", "Within 16 ms (%)", "F1 at 250 ms"], lines)


def confidence(sets: dict[str, Sequence[Scored]]) -> str:
    figure = Figure((4.6, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    lines = []
    for (name, rows), style in zip(sets.items(), ("o-", "^-.", "s--", "", "", "", ""), strict=True):
        found = [
            (row.confidence, abs(row.error_ms)) for row in rows if not row.false_alarm and abs(row.error_ms) <= MATCH_MS
        ]
        chances, sizes = np.array(sorted(found, key=lambda pair: pair[0])).T
        bad, flagged = sizes > 33, chances < gaitmark.Profile().min_confidence
        caught = 100 * bad[: len(bad) // 10].sum() / bad.sum() if bad.any() else np.nan
        lines.append(
            [
                name,
                len({row.truth.person for row in rows}),
                len(sizes),
                int(bad.sum()),
                caught,
                100 * chances.mean(),
                100 * np.mean(sizes <= 20),
                100 * flagged.mean(),
            ]
        )
        if style:
            bins = np.array_split(np.arange(len(sizes)), 10)
            axes.plot(
                [chances[at].mean() for at in bins],
                [np.mean(sizes[at] <= 20) for at in bins],
                style,
                label=name,
                markersize=4,
            )
    axes.set(xlabel="Confidence", ylabel="Share within 20 ms", xlim=(0.4, 1.01), ylim=(0.4, 1.01))
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "evidence" / "reliability.png", dpi=100, metadata={"Software": None})
    header = ["Data", "People", "Events", "Over 33 ms off", "Of those, in the least confident tenth (%)"]
    return table([*header, "Mean confidence (%)", "Within 20 ms (%)", "Flagged (%)"], lines)


def is_slow(each: Recording) -> bool:
    speeds = [np.nanmean(length(foot.heel_velocity[:, :2])) for foot in each.labelled.motion.feet.values()]
    return bool(np.mean(speeds) < SLOW_M_S)


def unfamiliar(walks: Sequence[Recording]) -> str:
    chances = [
        event.confidence
        for each in walks
        for event in detect_with(prepare(backwards(each)), load_model(fold_model(each.fold)))
    ]
    flagged = np.less(chances, gaitmark.Profile().min_confidence)
    return (
        f"When the walks are played backwards, {100 * flagged.mean():.0f}% "
        f"of the {len(chances):,} events that the model finds in them fall below the default `min_confidence`."
    )


def robustness(walks: Sequence[Recording], unchanged: Sequence[Scored], derived: Sequence[Scored]) -> str:
    changes = {f"resampled to {rate_hz} Hz": at_rate(rate_hz) for rate_hz in (60, 100, 200)}
    changes |= {
        "a 100 ms gap in each marker every second": with_gaps(on_events=False),
        "a 100 ms gap in the whole foot on every event": with_gaps(on_events=True),
        "heel and toe only": heel_and_toe,
    }
    results = {"as recorded": unchanged} | {name: scored(walks, change) for name, change in changes.items()}
    results["the heel derived from ankle and toe, where there is an ankle marker"] = derived
    lines = [
        [name, *(score(of_kind(rows, k))[what] for k in KINDS for what in ("mae_ms", "missed"))]
        for name, rows in results.items()
    ]
    return table(["Walks", "IC MAE (ms)", "missed", "FO MAE (ms)", "missed"], lines)


def speed() -> str:
    methods: dict[str, Callable[[Motion], object]] = {
        "gaitmark": lambda motion: detect_with(motion, load_model()),
    }
    if FOLDER_VARIABLE in os.environ:
        methods["IntellEvent"] = lambda motion: run_method("intellevent", motion, gaitmark.Profile())
    listed = read_reference(DATA / "walks" / "intellevent.csv")
    motions = [each.labelled.motion for each in recordings("walks") if each.name in listed]
    seconds = np.empty((3, len(methods)))
    for turn, (at, method) in product(range(len(seconds)), enumerate(methods.values())):
        method(motions[0])  # The first call loads the networks.
        began = time.process_time()
        for motion in motions:
            method(motion)
        seconds[turn, at] = (time.process_time() - began) / len(motions)
    each_ms = (1000 * np.median(seconds, axis=0)).tolist()
    lines = [[name, ms, ms / each_ms[0]] for name, ms in zip(methods, each_ms)]
    return table([f"The same {len(motions)} walks", "Time for a trial (ms)", "Times that of gaitmark"], lines)


def main() -> None:
    held = {name: scored(recordings(name)) for name in SETS}
    walks, walk_rows = [*recordings("walks"), *recordings("more-walks")], held["walks"] + held["more-walks"]
    final = [row for row in walk_rows if row.truth.lab in FINAL_TEST]
    theirs = intellevent()
    compared = {row.truth for row in theirs}
    shared = [row for row in walk_rows if row.truth in compared]
    derived = scored(walks, derived_heel)
    slow = scored(filter(is_slow, [*walks, *recordings("children"), *treadmill_recordings()]))
    on_a_belt = {each.person for each in treadmill_recordings() if each.labelled.motion.belt_speed_m_s}
    sections = {
        "overall": overall({**{f"`{name}`": rows for name, rows in held.items()}, "final test": final}),
        "walks": against_intellevent(shared, theirs),
        "spread": within_and_between(
            {
                "gaitmark, all walks": walk_rows,
                "gaitmark, the events shared with IntellEvent": shared,
                "IntellEvent": theirs,
            }
        ),
        "runs": running(held["runs"]),
        "children": by_group(held["children"], CONTACT_TYPES, lambda row: row.truth.group),
        "confidence": confidence(
            {
                "walks": walk_rows,
                "runs": held["runs"],
                "children": held["children"],
                "runs, the whole lab held out": scored(
                    (each for each in recordings("runs") if each.lab == "fukuchi"), model=fold_model("fukuchi")
                ),
                f"walking under {SLOW_M_S} m/s, overground": [r for r in slow if r.truth.person not in on_a_belt],
                "the same on a treadmill": [r for r in slow if r.truth.person in on_a_belt],
                "walks with a derived heel (simulated)": derived,
            }
        ),
        "unfamiliar": unfamiliar(walks),
        "robustness": robustness(walks, walk_rows, derived),
        "turning": by_group(
            [row for row in walk_rows if row.truth.lab == "biomechzoo"],
            ("straight", "turn"),
            lambda row: row.truth.group or "straight",
        ),
        "speed": speed(),
    }
    for section, text in sections.items():
        publish(section, text)


if __name__ == "__main__":
    main()
