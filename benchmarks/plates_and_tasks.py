"""Plate events against the reference, treadmills, turns and contact types, on real recordings.

python benchmarks/plates_and_tasks.py
"""

from collections import Counter

import numpy as np

import gaitmark
from common import DATA, held_out_profile, publish, recordings, table
from gaitmark.agreement.matching import match
from gaitmark.events import CONTACT_TYPES, IC, SIDES
from gaitmark.gait.sequence import plate_events_of


def plates() -> str:
    with_plates = [each.labelled for each in recordings("walks") if each.labelled.trial.plates]
    found = [plate_events_of(each.plates.contacts) for each in with_plates]
    hits = sum(len(match(events, each.reference, 0.003)[0]) for events, each in zip(found, with_plates))
    total = sum(len(each.reference) for each in with_plates)
    return (
        f"{hits} of the {total} plate events in the walks' reference ({100 * hits / total:.1f}%) pass "
        f"the checks of force and foot, and are within 3 ms. {sum(map(len, found)) - hits} more "
        "are accepted that it does not list."
    )


def treadmills() -> str:
    lines = []
    for path in sorted((DATA / "originals").glob("treadmill-*.c3d")):
        result = gaitmark.analyse(gaitmark.read_c3d(path))
        stored = result.trial.events
        speeds = [
            f"{result.belt_speed_m_s[side]:.3f} / {result.summary.spread('speed_m_s', side).mean:.3f}" for side in SIDES
        ]
        broken = sum("not_alternating" in event.flags for event in result.events)
        matched = f"{len(match(result.events, stored, 0.25)[0])} of {len(stored)}" if stored else "none stored"
        lines.append([path.stem.removeprefix("treadmill-"), len(result.events), broken, matched, *speeds])
    header = [
        "Treadmill",
        "Events",
        "Not alternating",
        "Stored ones matched",
        "Left belt / stride speed (m/s)",
        "Right",
    ]
    read = np.array(
        [each.labelled.motion.belt_speed_m_s["left"] for each in recordings("runs") if each.lab == "fukuchi"]
    )
    errors = 100 * (read / np.clip(np.floor(read) + 0.5, 2.5, 4.5) - 1)
    return table(header, lines) + (
        "\n\nThe treadmill of Fukuchi et al. 2017 was set to 2.5, 3.5 and 4.5 m/s. On its "
        f"{len(errors)} runs, gaitmark's reading differs from the setting by "
        f"{errors.min():+.1f} to {errors.max():+.1f}%."
    )


def turns() -> str:
    counts: Counter[tuple[bool, bool]] = Counter()
    angles = []
    for each in (each for each in recordings("walks") if each.lab == "biomechzoo"):
        result = gaitmark.analyse(each.labelled.trial, held_out_profile(each.fold))
        counts[each.labelled.truths[0].group == "turn", any(stride.context == "turn" for stride in result.strides)] += 1
        angles += [abs(turn.angle_deg) for turn in result.turns]
    return (
        f"{counts[True, True]} of the {counts[True, True] + counts[True, False]} turning trials in biomechzoo have "
        f"turn strides, with turns of {min(angles):.0f} to {max(angles):.0f} degrees, and {counts[False, True]} of the "
        f"{counts[False, True] + counts[False, False]} straight ones."
    )


def contact_types() -> str:
    counts = Counter(
        (t.group, t.contact) for each in recordings("children") for t in each.labelled.truths if t.kind == IC
    )
    lines = [[group, *(counts[group, contact] for contact in CONTACT_TYPES)] for group in CONTACT_TYPES]
    return table(["The hospital's group", *(f"Typed {contact}" for contact in CONTACT_TYPES)], lines)


if __name__ == "__main__":
    for section in (plates, treadmills, turns, contact_types):
        publish(section.__name__.replace("_", "-"), section())
