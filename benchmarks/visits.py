"""The error in each lab and task of `visits`, from the markers alone, by a model that saw none of those people."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np

import gaitmark
from common import DATA, held_out_profile, publish, table
from gaitmark.events import KINDS

MATCHED_MS, FAR_MS = 250, 60


def rows_of(name: str) -> list[dict[str, str]]:
    with (DATA / "visits" / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def errors_with(profile: gaitmark.Profile) -> dict[tuple[str, str, str], list[tuple[float, bool, float]]]:
    """For each visit, task and kind of event: each error in ms, whether it is flagged, and its confidence."""
    reference, errors = rows_of("reference.csv"), defaultdict(list)
    for file in rows_of("index.csv"):
        if not (truths := [row for row in reference if row["file"] == file["file"]]):
            continue
        trial = replace(gaitmark.read_c3d(DATA / "visits" / file["file"]), plates=(), events=())
        events, task = gaitmark.analyse(trial, profile).events, file["task"]
        if task == "stairs":
            task += " up" if "ascent" in file["file"] else " down"
        for truth in truths:
            own = [each for each in events if (each.side, each.kind) == (truth["side"], truth["event"])]
            found = [(1000 * (e.time_s - float(truth["time_s"])), bool(e.flags), e.confidence or 0.0) for e in own]
            nearest = min(found, key=lambda each: abs(each[0]), default=(np.inf, False, 0.0))
            errors[file["file"].partition("/")[0], task, truth["event"]].append(nearest)
    return errors


def row_of(by_kind: list[list[tuple[float, bool, float]]]) -> list[object]:
    cells: list[object] = []
    for own in by_kind:
        matched = np.array([error for error, *_ in own if abs(error) <= MATCHED_MS])
        cells += [len(own), f"{np.abs(matched).mean():.1f} ({matched.mean():+.1f})"]
    error_ms, flagged, confidence = np.abs(np.concatenate(by_kind)).T
    found = error_ms <= MATCHED_MS
    far = np.count_nonzero(found & (error_ms > FAR_MS) & (flagged == 0))
    shares = f"{100 * confidence[found].mean():.0f} / {100 * np.mean(error_ms[found] <= 20):.0f}"
    return [*cells, np.count_nonzero(~found), far, shares]


def main() -> None:
    errors, alone = (errors_with(held_out_profile("visits", method=method)) for method in ("auto", "model"))
    groups = sorted({(lab, task) for lab, task, _ in errors})
    rows = [(lab, task, *row_of([errors[lab, task, kind] for kind in KINDS])) for lab, task in groups]
    rows += [
        (lab, f"{task}, without the rule", *row_of([alone[lab, task, kind] for kind in KINDS]))
        for lab, task in groups
        if task.startswith("stairs")
    ]
    header = ["Visit", "Task", "ICs", "IC", "FOs", "FO", "Missed", f"Over {FAR_MS} ms off with no flag"]
    publish("visits", table([*header, "Confidence / within 20 ms (%)"], rows))


if __name__ == "__main__":
    main()
