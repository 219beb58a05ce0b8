"""The error in each lab and task of `visits`, from the markers alone. The model has seen none of those people."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.events import KINDS

MATCHED_MS, FAR_MS = 250, 60


def rows_of(name: str) -> list[dict[str, str]]:
    with (DATA / "visits" / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def main() -> None:
    reference, errors = rows_of("reference.csv"), defaultdict(list)
    for file in rows_of("index.csv"):
        if not (truths := [row for row in reference if row["file"] == file["file"]]):
            continue
        trial = replace(gaitmark.read_c3d(DATA / "visits" / file["file"]), plates=(), events=())
        events, task = gaitmark.analyse(trial).events, file["task"]
        if task == "stairs":
            task += " up" if "ascent" in file["file"] else " down"
        for truth in truths:
            own = [each for each in events if (each.side, each.kind) == (truth["side"], truth["event"])]
            found = [(1000 * (each.time_s - float(truth["time_s"])), bool(each.flags)) for each in own]
            nearest = min(found, key=lambda each: abs(each[0]), default=(np.inf, False))
            errors[file["file"].partition("/")[0], task, truth["event"]].append(nearest)
    rows = []
    for lab, task in sorted({key[:2] for key in errors}):
        cells, missed, unflagged = [], 0, 0
        for kind in KINDS:
            error_ms, flagged = np.array(errors[lab, task, kind]).T
            matched = error_ms[np.abs(error_ms) <= MATCHED_MS]
            cells += [len(error_ms), f"{np.abs(matched).mean():.1f} ({matched.mean():+.1f})"]
            missed += len(error_ms) - len(matched)
            unflagged += np.count_nonzero(
                (np.abs(error_ms) > FAR_MS) & (np.abs(error_ms) <= MATCHED_MS) & (flagged == 0)
            )
        rows.append((lab, task, *cells, missed, unflagged))
    header = ["Visit", "Task", "IC events", "IC", "FO events", "FO", "Missed", f"Over {FAR_MS} ms off with no flag"]
    publish("accuracy.md", "visits", table(header, rows))


if __name__ == "__main__":
    main()
