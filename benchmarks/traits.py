"""Faults and unusual gaits planted into the real walks: how often is a mean wrong without notice?

python benchmarks/traits.py [--shipped] [TRAIT...]
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import gaitmark
from common import DATA, held_out_profile, publish, recordings, table
from gaitmark import Result, Trial
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.matching import match
from gaitmark.containers import grouped
from gaitmark.events import FO, IC, SIDES, Contact
from gaitmark.simulation import traits

LENGTHS = ("stride_length_m", "step_length_m", "speed_m_s")
PHASES = ("foot_off_pct", "single_support_pct", "double_support_pct")


@dataclass(frozen=True)
class Trait:
    """Sizes go from mild to severe. `plant` gives nothing for a trial that does not suit."""

    name: str
    unit: str
    sizes: Sequence[float]
    plant: Callable[[Result, float], Trial | None]
    parameters: Sequence[str] = (*LENGTHS, *PHASES)
    """Those that the trait itself leaves as they were."""


def clean_hit(result: Result) -> Contact | None:
    """The first clean contact that is part of a counted stride."""
    hits = (c for c in result.contacts if c.verdict == "clean" and f"{c.side}_toe" in result.trial.markers)
    return next(
        (c for c in hits if any(s.counted and s.start_s - 0.01 < c.start_s < s.end_s for s in result.strides)), None
    )


def on_a_hit(change: Callable[[Trial, float, Contact], Trial]) -> Callable[[Result, float], Trial | None]:
    return lambda result, size: change(result.trial, size, hit) if (hit := clean_hit(result)) else None


def on_plates(change: Callable[[Trial, float], Trial]) -> Callable[[Result, float], Trial | None]:
    return lambda result, size: change(result.trial, size) if clean_hit(result) else None


def if_straight(change: Callable[[Trial, float], Trial]) -> Callable[[Result, float], Trial | None]:
    return lambda result, size: (
        change(result.trial, size) if len(result.motion.feet) == 2 and not result.turns else None
    )


def frozen(result: Result, seconds: float) -> Trial:
    stride = result.strides[len(result.strides) // 2]
    return traits.frozen_foot(result.trial, seconds, stride.side, stride.end_s + 0.03)


def fallen(result: Result, percent: float) -> Trial | None:
    suits = "left_toe" in result.trial.markers and len(result.motion.feet) == 2
    at_s = float(np.interp(percent, [0, 100], [result.events[0].time_s, result.events[-1].time_s]))
    return traits.fallen_marker(result.trial, "left_toe", at_s) if suits else None


def waiting(result: Result, seconds: float) -> Trial:
    pairs = zip(result.events, result.events[1:])
    double_supports = [(a.time_s + b.time_s) / 2 for a, b in pairs if (a.side, a.kind, b.kind) == ("left", IC, FO)]
    return traits.waiting(result.trial, seconds, double_supports)


TRAITS = (
    Trait("A cane on the plate, before and after the foot", "ms", (10, 20, 30, 50, 150), on_a_hit(traits.cane)),
    Trait("The plate ends past the toe marker by", "cm", (6, 5, 4, 3, 1), on_a_hit(traits.toes_over_the_edge)),
    Trait("Two plates meet behind the toe marker by", "cm", (3, 8), on_a_hit(traits.across_two_plates)),
    Trait("The force drops to zero for", "ms", (10, 100), on_a_hit(traits.dropout)),
    Trait("Forces are late by", "ms", (10, 20, 30, 45, 100, 250), on_plates(traits.late_forces)),
    Trait("Forces are early by", "ms", (20, 30, 45, 100), on_plates(lambda trial, ms: traits.late_forces(trial, -ms))),
    Trait("Forces are low-passed at", "Hz", (50, 30, 20, 10, 6), on_plates(traits.low_passed_forces)),
    Trait("Forces are clipped at", "of the peak", (0.9, 0.6), on_plates(traits.clipped_top)),
    Trait("Forces are zero below", "N", (30, 50, 100), on_plates(traits.zeroed_below)),
    Trait("The zero drifts by", "N", (10, 20, 40), on_plates(traits.drifting_zero)),
    Trait("Forces have noise of", "N", (5, 10, 20), on_plates(traits.noisy_forces)),
    Trait(
        "Forces are too small by a factor of",
        "",
        (4.45, 9.81, 1000),
        on_plates(lambda trial, by: traits.other_units(trial, 1 / by)),
    ),
    Trait("Forces are too large by a factor of", "", (4.45, 9.81, 1000), on_plates(traits.other_units)),
    Trait("The analog rate is wrong by", "%", (1, 4), on_plates(traits.wrong_rate)),
    Trait("A foot is frozen for", "s", (0.05, 0.1, 0.3), frozen),
    Trait("A toe marker falls off at", "% of the walk", (75, 50, 25), fallen),
    Trait(
        "Labels are exchanged after a gap of",
        "s",
        (0.01, 0.1, 0.3),
        lambda r, s: traits.swapped_after_gap(r.trial, s, r.events[len(r.events) // 2].time_s),
    ),
    Trait("A slope of", "degrees", (2, 8, 15), if_straight(traits.on_a_slope)),
    Trait(
        "Standing before the belt starts, for",
        "s",
        (2, 15),
        if_straight(lambda t, s: traits.on_a_belt(t, standing_s=s)),
    ),
    Trait("The belt speeds up by", "%", (10, 40), if_straight(lambda t, pct: traits.on_a_belt(t, ramp_pct=pct))),
    Trait(
        "The belt slips for 0.4 s by", "%", (10, 20, 60), if_straight(lambda t, pct: traits.on_a_belt(t, slip_pct=pct))
    ),
    Trait("A wait in every stride of", "s", (0.5, 1, 2), waiting, LENGTHS[:2]),
    Trait("Stepping sideways at", "degrees", (60, 90), if_straight(traits.sideways), ()),
)


def is_wrong(planted: Result, untouched: Result, parameters: Sequence[str]) -> bool:
    """Whether a side's mean differs from that of the same strides in the untouched trial: 3%, or 2 points."""
    for side in SIDES:
        truths, strides = (
            [s for s in result.strides if s.counted and s.side == side] for result in (untouched, planted)
        )
        if strides and not parameters:
            return True
        # Where the trait changes the clock, strides can be paired only by their order.
        if planted.trial.frames == untouched.trial.frames:
            truths = [min(truths, key=lambda truth: abs(truth.start_s - s.start_s)) for s in strides if truths]
        elif len(truths) != len(strides):
            truths = truths[-len(strides) :]
            strides = strides[-len(truths) :]
        for name in parameters if truths else ():
            pairs = np.array(
                [(getattr(a, name), getattr(b, name)) for a, b in zip(strides, truths)], dtype=float
            ).reshape(-1, 2)
            pairs = pairs[np.isfinite(pairs).all(axis=1)]
            if len(pairs):
                got, true = pairs.mean(axis=0)
                if abs(got - true) > (2 if name in PHASES else 0.03 * abs(true)):
                    return True
    return False


def outcomes(
    trait: Trait, size: float, walks: Sequence[tuple[Result, gaitmark.Profile, Result]]
) -> Iterator[tuple[bool, bool]]:
    """For each suitable trial: whether a mean is wrong without notice, and whether gaitmark reacted at all."""
    for with_plates, profile, without in walks:
        if trial := trait.plant(with_plates, size):
            untouched, result = with_plates if trial.plates else without, gaitmark.analyse(trial, profile)
            # Only a new question counts, or what the record prints. Another remark does not make anyone look.
            asked, before = (
                Counter(n.code for n in each.notices if n.is_waiting or n.is_on_record) for each in (result, untouched)
            )
            notice, remark = bool(asked - before), len(result.notices) > len(untouched.notices)
            fewer_hits = sum(e.source == "plate" for e in result.events) < sum(
                e.source == "plate" for e in untouched.events
            )
            yield is_wrong(result, untouched, trait.parameters) and not notice, notice or remark or fewer_hits


def trait_row(trait: Trait, walks: Sequence[tuple[Result, gaitmark.Profile, Result]]) -> list[object]:
    found = [np.array(list(outcomes(trait, size, walks))) for size in trait.sizes]
    caught = next((f"{size:g} {trait.unit}" for size, each in zip(trait.sizes, found) if each[:, 1].mean() >= 0.9), "")
    sizes, wrong = (
        ", ".join(f"{size:g}" for size in trait.sizes),
        ", ".join(f"{100 * each[:, 0].mean():.0f}" for each in found),
    )
    row: list[object] = [f"{trait.name} {sizes} {trait.unit}".strip(), len(found[0]), wrong, caught.strip()]
    print(*row, [round(100 * each[:, 1].mean()) for each in found], file=sys.stderr, flush=True)
    return row


def untouched_visits(profile_of: Callable[[str], gaitmark.Profile]) -> str:
    walks = grouped(recordings("walks"), lambda each: each.name.rpartition("/")[0]).values()
    reference = read_reference(DATA / "visits" / "reference.csv")
    sets = {
        "walks": [
            ([e.labelled.trial for e in own], [e.labelled.reference for e in own], profile_of(own[0].fold))
            for own in walks
        ],
        "visits": [
            (
                [gaitmark.read_c3d(path) for path in paths],
                [[row.event for row in reference.get(f"{path.parent.name}/{path.name}", ())] for path in paths],
                profile_of("visits"),
            )
            for paths in grouped(sorted((DATA / "visits").glob("*/*.c3d")), lambda path: path.parent).values()
        ],
    }
    rows = []
    for name, visits in sets.items():
        pairs = [
            pair
            for trials, truths, profile in visits
            for pair in zip(gaitmark.analyse_session(trials, profile), truths)
        ]
        on_plates = [(result, truth) for result, truth in pairs if result.trial.plates]
        used = sum(len(match([e for e in r.events if e.source == "plate"], truth, 0.003)[0]) for r, truth in on_plates)
        listed = sum(len(truth) for _, truth in on_plates)
        flagged, events = (sum(len(getattr(result, what)) for result, _ in pairs) for what in ("doubtful", "events"))
        counted = [stride.counted for result, _ in pairs for stride in result.strides]
        shares = ((used, listed), (flagged, events), (sum(counted), len(counted)))
        rows.append([f"`{name}`", *(f"{part} of {whole} ({part / whole:.1%})" for part, whole in shares)])
    return table(
        ["Untouched recordings", "The reference's plate events used", "Events flagged", "Strides counted"], rows
    )


def main() -> None:
    shipped, wanted = "--shipped" in sys.argv, [word for word in sys.argv[1:] if word != "--shipped"]
    profile_of = (lambda _: gaitmark.load_profile()) if shipped else held_out_profile
    walks = []
    for each in recordings("walks"):
        profile, trial = profile_of(each.fold), each.labelled.trial
        result = gaitmark.analyse(trial, profile)
        if any(stride.counted for stride in result.strides):
            walks.append((result, profile, gaitmark.analyse(trial, profile.with_plates(use=False))))
    rows = [trait_row(trait, walks) for trait in TRAITS if not wanted or any(word in trait.name for word in wanted)]
    if not wanted and not shipped:
        publish("traits", table(["Trait and sizes", "Trials", "Wrong without notice (%)", "Caught from"], rows))
        publish("untouched", untouched_visits(profile_of))


if __name__ == "__main__":
    main()
