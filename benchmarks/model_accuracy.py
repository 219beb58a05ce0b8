"""The model on labs and children that it never saw: error, confidence, capture rate and gaps.

python benchmarks/model_accuracy.py
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import gaitmark
from common import DATA, ROOT, Recording, held_out_profile, publish, recordings, table
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.scores import MATCH_MS, Scored, score
from gaitmark.agreement.statistics import mean_over_people
from gaitmark.events import CONTACT_TYPES, KINDS, SHORT_NAME
from gaitmark.signals.resample import resample
from gaitmark.trial import Trial

Change = Callable[[Recording], Trial]


def held_out(name: str, change: Change = lambda each: each.labelled.trial) -> list[Scored]:
    rows = []
    for each in recordings(name):
        rows += each.scored(gaitmark.detect(change(each), profile=held_out_profile(each.fold)), "model")
    return rows


def of_kind(rows: Sequence[Scored], kind: str) -> list[Scored]:
    return [row for row in rows if row.kind == kind]


def against_intellevent(ours: Sequence[Scored]) -> str:
    released = read_reference(DATA / "walks" / "intellevent.csv")
    theirs = [
        row
        for each in recordings("walks")
        if each.name in released
        for row in each.scored([listed.event for listed in released[each.name]], "intellevent")
    ]
    shared = [row for row in ours if row.truth.file in released]
    lines = []
    for lab in ("all", *sorted({row.truth.lab for row in shared})):
        line = [lab]
        for kind in KINDS:
            own, other = (
                score([r for r in of_kind(rows, kind) if lab in ("all", r.truth.lab)]) for rows in (shared, theirs)
            )
            line += [own["events"], f"{own['mae_ms']:.1f} ({own['median_error_ms']:+.1f})"]
            line += [f"{other['mae_ms']:.1f} ({other['median_error_ms']:+.1f})"]
        lines.append(line)
    header = ["Lab", *(f"{SHORT_NAME[k]} {what}" for k in KINDS for what in ("events", "gaitmark", "IntellEvent"))]
    notes = []
    for kind in KINDS:
        own, other = (
            {r.truth: abs(r.error_ms) for r in of_kind(rows, kind) if not r.false_alarm} for rows in (shared, theirs)
        )
        people = np.unique([truth.person for truth in own], return_inverse=True)[1]
        gap = mean_over_people(np.array([own[truth] - other[truth] for truth in own]), people)
        every, base = score(of_kind(ours, kind)), score(of_kind(theirs, kind))
        notes.append(
            f"- {SHORT_NAME[kind]}: gaitmark's MAE less IntellEvent's is {gap.value:+.1f} ms (95% CI {gap.low:+.1f} to "
            f"{gap.high:+.1f}), or {100 * gap.value / base['mae_ms']:+.0f}%. On all {every['events']} events, with the "
            f"trials that IntellEvent cannot take, it is {every['mae_ms']:.1f} ms, with {every['missed']} missed and "
            f"{every['false_alarms']} false."
        )
    return table(header, lines) + "\n\n" + "\n".join(notes)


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
    sets = {**sets, "both": [row for each in sets.values() for row in each]}
    for (name, rows), style in zip(sets.items(), ("o-", "s--", "")):
        found = [
            (row.confidence, abs(row.error_ms)) for row in rows if not row.false_alarm and abs(row.error_ms) <= MATCH_MS
        ]
        chances, sizes = np.array(sorted(found, key=lambda pair: pair[0])).T
        bad, flagged = sizes > 33, chances < gaitmark.Profile().min_confidence
        caught = 100 * bad[: len(bad) // 10].sum() / bad.sum()
        lines.append(
            [
                name,
                len(sizes),
                int(bad.sum()),
                caught,
                100 * chances.mean(),
                100 * np.mean(sizes <= 20),
                100 * flagged.mean(),
            ]
        )
        if style:
            bins = np.array_split(np.arange(len(sizes)), 10 if len(sizes) < 1000 else 20)
            axes.plot(
                [chances[at].mean() for at in bins],
                [np.mean(sizes[at] <= 20) for at in bins],
                style,
                label=name,
                markersize=4,
            )
    axes.set(xlabel="Confidence", ylabel="Share within 20 ms", xlim=(0.4, 1.01), ylim=(0.4, 1.01))
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "reliability.png", dpi=100, metadata={"Software": None})
    header = ["Data", "Events", "Over 33 ms off", "Of those, in the least confident tenth (%)", "Mean confidence (%)"]
    return table([*header, "Within 20 ms (%)", "Flagged (%)"], lines)


def at_rate(rate_hz: float) -> Change:
    def change(each: Recording) -> Trial:
        trial = each.labelled.trial
        # Resampled from capture frame 1, so that the clock stays.
        lead = np.full((trial.first_frame - 1, 3), np.nan)
        markers = {
            role: resample(np.concatenate([lead, t]), trial.rate_hz, rate_hz) for role, t in trial.markers.items()
        }
        return Trial(rate_hz, markers)

    return change


def with_gaps(*, on_events: bool) -> Change:
    def change(each: Recording) -> Trial:
        trial, rng = each.labelled.trial, np.random.default_rng(len(each.name) + each.labelled.trial.frames)
        markers = {role: track.copy() for role, track in trial.markers.items()}
        size = round(0.1 * trial.rate_hz)
        for role, track in markers.items():
            own = [event.time_s for event in each.labelled.reference if role.startswith(event.side)]
            starts = trial.nearest_index(own) - size // 2 if on_events else []
            if not on_events:
                starts = np.arange(rng.integers(trial.rate_hz), trial.frames, round(trial.rate_hz))
            for start in starts:
                track[max(start, 0) : start + size] = np.nan
        return replace(trial, markers=markers)

    return change


def heel_and_toe(each: Recording) -> Trial:
    feet = each.labelled.motion.feet
    markers = {f"{side}_{part}": getattr(foot, part) for side, foot in feet.items() for part in ("heel", "toe")}
    return replace(each.labelled.trial, markers=markers)


def robustness(as_recorded: Sequence[Scored]) -> str:
    changes = {f"resampled to {rate_hz} Hz": at_rate(rate_hz) for rate_hz in (60, 100, 200)}
    changes |= {"a 100 ms gap in each marker every second": with_gaps(on_events=False)}
    changes |= {
        "a 100 ms gap in the whole foot on every event": with_gaps(on_events=True),
        "heel and toe only": heel_and_toe,
    }
    results = {"as recorded": as_recorded} | {name: held_out("walks", change) for name, change in changes.items()}
    lines = [
        [name, *(score(of_kind(rows, k))[what] for k in KINDS for what in ("mae_ms", "missed"))]
        for name, rows in results.items()
    ]
    return table(["Walks", "IC MAE (ms)", "missed", "FO MAE (ms)", "missed"], lines)


def main() -> None:
    walks, children = held_out("walks"), held_out("children")
    publish("accuracy.md", "walks", against_intellevent(walks))
    publish("accuracy.md", "children", by_group(children, ("all", *CONTACT_TYPES), lambda row: row.truth.group))
    publish("accuracy.md", "confidence", confidence({"walks": walks, "children": children}))
    publish("accuracy.md", "robustness", robustness(walks))
    zoo = [row for row in walks if row.truth.lab == "biomechzoo"]
    publish("accuracy.md", "turning", by_group(zoo, ("straight", "turn"), lambda row: row.truth.group or "straight"))


if __name__ == "__main__":
    main()
