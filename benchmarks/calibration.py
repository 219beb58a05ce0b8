"""What plate hits gain, per patient and per lab, with models that never saw the lab.

python benchmarks/calibration.py
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from common import DATA, held_out_profile, publish, recordings, table
from gaitmark.analysis.first_pass import observe
from gaitmark.calibration import lab
from gaitmark.calibration.patient import Hit, PlateHits, estimate, find_hits
from gaitmark.containers import grouped
from gaitmark.events import KINDS, SHORT_NAME, Contact, Event, select
from gaitmark.gait.sequence import nearest
from gaitmark.retired import FolderHits
from gaitmark.workflows.calibrate.fit import calibrate

LABS = ("basel", "biomechzoo", "sofamehack")


@dataclass(frozen=True)
class LeftOut:
    """A reference event, corrected by its session without its own contact."""

    lab: str
    event: Event
    before_ms: float
    after_ms: float
    others: tuple[Hit, ...]


def is_of(contact: Contact, event: Event) -> bool:
    feet = (contact.side, contact.landing, contact.lifting)
    return event.side in feet and contact.start_s - 0.1 < event.time_s < contact.end_s + 0.1


def left_out_in_turn() -> Iterator[LeftOut]:
    with_plates = (each for each in recordings("walks") if each.labelled.trial.plates)
    for session in grouped(with_plates, lambda each: each.name.rpartition("/")[0]).values():
        seen = [observe(each.labelled.trial, each.labelled.motion, held_out_profile(each.fold)) for each in session]
        for each, own in zip(session, seen):
            for event in each.labelled.reference:
                found = nearest(select(own.marker_events, event.side, event.kind), event.time_s)
                rest = find_hits(own.marker_events, [contact for contact in own.contacts if not is_of(contact, event)])
                evidence = [other.evidence for other in seen if other is not own]
                evidence.append(PlateHits(own.evidence.wearer, tuple(rest) if own.evidence.hits else ()))
                corrections = FolderHits(evidence).corrections_for(own.evidence.wearer)
                shift_ms = sum(c.shift_ms for c in corrections if (c.side, c.kind) == (event.side, event.kind))
                hits = [hit for e in evidence if own.evidence.wearer.matches(e.wearer) for hit in e.hits]
                before_ms = 1000 * (found.time_s - event.time_s) if found else np.nan
                yield LeftOut(
                    each.lab, event, before_ms, before_ms + shift_ms, tuple(h for h in hits if h.kind == event.kind)
                )


def per_patient(rows: Sequence[LeftOut]) -> str:
    groups = {"three or more other contacts": [row for row in rows if len(row.others) >= 3]}
    groups |= {"one or two": [row for row in rows if 0 < len(row.others) < 3]}
    groups |= {f"{name}, everyone": own for name, own in sorted(grouped(rows, lambda row: row.lab).items())}
    lines = []
    for name, own in groups.items():
        line: list[object] = [name]
        for kind in KINDS:
            before, after = np.array([(row.before_ms, row.after_ms) for row in own if row.event.kind == kind]).T
            line += [len(before), lab.mae(before), lab.mae(after)]
        lines.append(line)
    return table(
        ["People", *(f"{SHORT_NAME[k]} {what}" for k in KINDS for what in ("events", "before", "after"))], lines
    )


def planted(rows: Sequence[LeftOut]) -> str:
    lines = []
    for kind in KINDS:
        sessions = {row.others for row in rows if row.event.kind == kind and len(row.others) >= 3}

        def shifts(hits: Sequence[Hit]) -> np.ndarray:
            return np.array([correction.shift_ms for correction in estimate(hits)])

        recovered, moves = [], []
        for hits in sessions:
            # The session's own bias is taken out first, so that the planted one is all there is to find.
            centre = float(np.median([hit.error_ms for hit in hits]))
            recovered.append(-shifts([replace(hit, error_ms=hit.error_ms - centre + 15) for hit in hits]).mean())
            for wrong_ms in (-100, -50, 50, 100):
                moves.append(np.abs(shifts([*hits, replace(hits[0], error_ms=centre + wrong_ms)]) - shifts(hits)).max())
        lines.append([SHORT_NAME[kind], len(sessions), float(np.median(recovered)), min(recovered), max(moves)])
    header = [
        "Event",
        "Sets of hits",
        "Of a planted 15 ms, recovered: median",
        "least",
        "Largest move by a hit 50 or 100 ms off",
    ]
    return table(header, lines)


def growth(errors: lab.Errors, people: int) -> float:
    """The MAE on everyone else after choosing on a random few, over many draws."""
    rng, everyone = np.random.default_rng(people), np.unique(errors.people)
    if people > len(everyone) - 3:
        return np.nan
    left = []
    for _ in range(60):
        chosen = np.isin(errors.people, rng.choice(everyone, people, replace=False))
        left.append(lab.choose(errors.of(chosen)).applied_to(errors.of(~chosen)))
    return lab.mae(np.concatenate(left))


def per_lab() -> str:
    sizes, lines = (5, 8, 16, 32), []
    for name in LABS:
        reference = DATA / "walks" / "reference.csv" if name == "sofamehack" else "plates"
        for method in ("model", "bonci"):
            found = calibrate([DATA / "walks" / name], reference, held_out_profile(name), method=method)
            for kind, verdict in found.verdicts.items():
                line = [
                    name,
                    f"`{method}`",
                    SHORT_NAME[kind],
                    len(np.unique(verdict.people)),
                    lab.mae(verdict.before_ms),
                ]
                line += [lab.mae(verdict.after_ms), "yes" if found.chosen(kind) else "no"]
                lines.append([*line, *(growth(found.errors[kind], size) for size in sizes)])
    return table(
        ["Lab", "Method", "Event", "People", "Before", "After", "Kept", *(f"From {size}" for size in sizes)], lines
    )


if __name__ == "__main__":
    results = list(left_out_in_turn())
    publish("per-patient", per_patient(results))
    publish("planted", planted(results))
    publish("per-lab", per_lab())
