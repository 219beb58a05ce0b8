"""Real walks with one simulated fault or task each: hidden markers, stairs, ramps, exchanged legs and late forces.

python benchmarks/altered_visits.py [hidden] [ground] [faults]
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import gaitmark
from gaitmark.events import SIDES
from gaitmark.trial import FOOT_PARTS, Trial

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import altered_walks as altered
from common import DATA, publish, table

SHARES = {"A fifth": 0.2, "Half": 0.5, "All": 1.0}
ALLOWED = {"foot_off_pct": 1.0, "stride_time_s": 0.02, "stride_length_m": 0.025, "step_length_m": 0.02}
"""A mean is right within these, or within twice its standard error, since other strides are then counted."""
TRIALS_OF_A_VISIT = 8


def hidden(trial: Trial, role: str, share: float, rng: np.random.Generator) -> Trial:
    """A trial whose marker is hidden in one stretch of the time in which it was seen."""
    if share == 1 or role not in trial.markers:
        return replace(trial, markers={name: track for name, track in trial.markers.items() if name != role})
    track = trial.markers[role].copy()
    frames = np.flatnonzero(np.isfinite(track[:, 0]))
    first = rng.integers(round((1 - share) * len(frames)) + 1)
    track[frames[first : first + round(share * len(frames))]] = np.nan
    return replace(trial, markers={**trial.markers, role: track})


def wrong_means(whole: gaitmark.Visit, visit: gaitmark.Visit) -> Iterator[str]:
    """Those of the main task's conditions."""
    task, found = whole.task or "straight", {each.condition: each for each in visit.conditions}
    for condition in whole.conditions_with(task):
        for side, (name, allowed) in ((side, each) for side in SIDES for each in ALLOWED.items()):
            true = condition.summary.spread(name, side, task)
            own = found[condition.condition].summary.spread(name, side, task) if condition.condition in found else None
            if true.mean is None:
                continue
            if (
                not own
                or own.mean is None
                or abs(own.mean - true.mean) > max(allowed, 2 * (true.sd or 0) / own.count**0.5)
            ):
                yield f"{side} {name}"


def outcomes_of(folder: Path) -> list[tuple[str, str]]:
    """For each foot marker of a visit and each share: whether the visit is right, asks, or is wrong in silence."""
    trials = [each for each in map(gaitmark.read_c3d, sorted(folder.glob("*.c3d"))) if gaitmark.analyse(each).strides]
    trials, rng, outcomes = trials[:TRIALS_OF_A_VISIT], np.random.default_rng(0), []
    (whole,) = gaitmark.visits_of(gaitmark.analyse_session(trials))
    asked = {each.notice.code for each in whole.waiting}
    for role in sorted({role for trial in trials for role in trial.markers if role.endswith(FOOT_PARTS)}):
        for name, share in SHARES.items():
            visits = gaitmark.visits_of(gaitmark.analyse_session([hidden(each, role, share, rng) for each in trials]))
            wrong = list(wrong_means(whole, visits[0]))
            asks = {each.notice.code for visit in visits for each in visit.waiting} - asked
            outcomes.append((name, "asks" if asks else "wrong" if wrong else "right"))
            if wrong and not asks:
                print(folder.name, role, name, wrong, file=sys.stderr)
    return outcomes


def hide_markers() -> None:
    folders = sorted([*DATA.glob("visits/*/"), *DATA.glob("more-visits/stroke-*/")])
    with ProcessPoolExecutor() as pool:
        counts = Counter(each for own in pool.map(outcomes_of, folders) for each in own)
    rows = [[name, *(counts[name, outcome] for outcome in ("right", "asks", "wrong"))] for name in SHARES]
    publish("hidden", table(["Hidden", "Right, and asks nothing", "Asks", "Wrong in silence"], rows))


@cache
def level_walks() -> Sequence[Trial]:
    """One straight walk on the floor of each person who has one with two strides."""
    folders = sorted([*DATA.glob("walks/*/*/"), *DATA.glob("more-visits/stroke-*/"), *DATA.glob("more-walks/*/*/")])
    results = (gaitmark.analyse(gaitmark.read_c3d(path)) for f in folders for path in sorted(f.glob("*.c3d"))[:1])
    return [
        each.trial
        for each in results
        if len(each.motion.feet) == 2 and not each.motion.belt_speed_m_s
        if sum(s.counted for s in each.strides) > 1 and {s.context for s in each.strides} == {"straight"}
    ]


def change_the_ground() -> None:
    def share(context: str, trials: Sequence[Trial]) -> str:
        found = [Counter(s.context for s in gaitmark.analyse(each).strides).most_common(1) for each in trials]
        return f"{sum(bool(each) and each[0][0] == context for each in found)} of {len(trials)}"

    walks, rows = level_walks(), []
    for riser, tread in ((0.08, 0.6), (0.08, 0.25), (0.15, 0.5), (0.2, 0.6), (0.2, 0.25)):
        ways = [share("step", [altered.on_stairs(each, sign * riser, tread) for each in walks]) for sign in (1, -1)]
        rows.append([f"Risers of {100 * riser:.0f} cm, treads of {100 * tread:.0f} cm", "`step`", *ways])
    for degrees in (4, 8, 12, 18):
        ways = [share("slope", [altered.on_a_ramp(each, sign * degrees) for each in walks]) for sign in (1, -1)]
        rows.append([f"A ramp of {degrees} degrees", "`slope`", *ways])
    publish("ground", table(["Ground", "Context", "Up", "Down"], rows))


def has_false_stride(side_view: Trial, first: int, last: int) -> bool:
    true = gaitmark.analyse(side_view).strides
    found = gaitmark.analyse(altered.with_legs_exchanged(side_view, first, last)).strides
    return not all(
        any(
            own.side == each.side and max(abs(own.start_s - each.start_s), abs(own.end_s - each.end_s)) < 0.05
            for each in true
        )
        for own in found
        if own.counted
    )


def add_faults() -> None:
    rows = []
    walks = [
        each for each in level_walks() if all(f"{s}_{part}" in each.markers for s in SIDES for part in ("heel", "toe"))
    ]
    for words, noise_m, rate_hz in (("as recorded", 0.0, 1e3), ("at about 30 Hz with 4 mm of noise", 0.004, 30)):
        views = [altered.from_the_side(each, noise_m, max(1, round(each.rate_hz / rate_hz))) for each in walks]
        cases = [(view, at[a], at[2]) for view in views if len(at := altered.crossings_of(view)) > 2 for a in (0, 1)]
        good = sum(not has_false_stride(*each) for each in cases)
        rows.append(
            [
                f"The legs exchange labels in a side view {words}",
                "No false stride is counted",
                f"{good} of {len(cases)}",
            ]
        )
    timed = [each for each in level_walks() if any(event.source == "plate" for event in gaitmark.analyse(each).events)]
    results = [
        gaitmark.analyse(altered.with_forces_later(t, by_s)) for t in timed for by_s in (-0.95, -0.5, 0.3, 0.55, 1.1)
    ]
    asks = sum(
        any(n.is_waiting and n.code in ("forces_misfit", "plates_out_of_sync") for n in r.notices) for r in results
    )
    unused = sum(all(event.source != "plate" for event in each.events) for each in results)
    late = "The forces are 0.3 to 1.1 s early or late"
    rows += [
        [late, "It is a question", f"{asks} of {len(results)}"],
        ["", "They give no event", f"{unused} of {len(results)}"],
    ]
    publish("faults", table(["Fault", "Outcome", "Walks"], rows))


if __name__ == "__main__":
    for part, work in {"hidden": hide_markers, "ground": change_the_ground, "faults": add_faults}.items():
        if part in sys.argv or len(sys.argv) == 1:
            work()
