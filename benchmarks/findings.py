"""What the record says of typical children and of stroke patients, and how near the estimate of a leg comes.

python benchmarks/findings.py
"""

import csv
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import gaitmark
from common import DATA, publish, table
from gaitmark.gait.leg_length import leg_length_by_markers
from gaitmark.signals.motion import prepare


def results(folders: list[Path], rows: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The findings and the cohort of a run with a trial table."""
    with tempfile.TemporaryDirectory() as work:
        with Path(work, "t.csv").open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
        totals = gaitmark.run_batch(folders, Path(work, "out"), trials=Path(work, "t.csv"), report=False, write="none")
        return gaitmark.to_rows(totals, "findings"), gaitmark.to_rows(totals, "cohort")


def children() -> list[tuple[str, str]]:
    findings, cohort = results([DATA / "walks" / "biomechzoo"], [{"file": "*", "age_years": 10}])
    outside = Counter(name for name, _ in {(f["parameter"], f["person"]) for f in findings if "outside" in f["kind"]})
    people = {each["person"] for each in findings if each["kind"] != "not_assessed"}
    return [
        (
            "Typical children outside the band, for the worst parameter",
            f"{max(outside.values(), default=0)} of {len(cohort)}",
        ),
        ("Typical children with any finding", f"{len(people)} of {len(cohort)}"),
    ]


def stroke_patients() -> list[tuple[str, str]]:
    with (DATA / "more-visits" / "patients.csv").open() as file:
        rows = [row | {"age_years": 60} for row in csv.DictReader(file)]
    findings, cohort = results(sorted(DATA.glob("more-visits/stroke-*")), rows)
    said = {(each["person"], each["kind"], each["parameter"], each["side"]) for each in findings}
    slow = [each for each in cohort if each["speed_m_s"] < 0.7]
    called = sum((each["person"], "outside_reference", "speed_m_s", "both") in said for each in slow)
    shorter = sum(each["single_support_pct_affected"] < each["single_support_pct_other"] for each in cohort)
    named = sum((each["person"], "uneven", "single_support_pct", each["affected_side"]) in said for each in cohort)
    return [
        ("Stroke patients under 0.7 m/s who are called slow", f"{called} of {len(slow)}"),
        ("Stroke patients whose single support is shorter on the paretic side", f"{shorter} of {len(cohort)}"),
        ("Stroke patients for whom that is a finding", f"{named} of {len(cohort)}"),
    ]


def legs() -> tuple[str, str]:
    trials = (gaitmark.read_c3d(min(each.glob("*.c3d"))) for each in sorted(DATA.glob("walks/*/s*")))
    pairs = [(leg_length_by_markers(prepare(t)), np.mean([*t.leg_length_m.values()])) for t in trials if t.leg_length_m]
    errors = np.array([100 * abs(estimate / stated - 1) for estimate, stated in pairs if estimate])
    return "Estimates within 4% of the stated leg length", f"{np.count_nonzero(errors < 4)} of {len(errors)}"


if __name__ == "__main__":
    publish("findings", table(["", "People"], [*children(), *stroke_patients(), legs()]))
