"""Statistical tests of the methods' errors, and a ranking of the methods."""

import math
import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, Final

import numpy as np

from gaitmark.agreement.scores import MATCH_MS, Scored, score
from gaitmark.agreement.statistics import kolmogorov_smirnov
from gaitmark.containers import grouped
from gaitmark.events import CONTACT_TYPES, KINDS
from gaitmark.trial import Floats

TEST_COLUMNS: Final = (
    "event", "people", "test", "method", "statistic", "p", "effect_size", "against", "p_holm", "p_bonferroni",
    "contact", "events",
)  # fmt: skip
_MIN_PEOPLE: Final = 3
_MIN_COVERAGE: Final = 0.5


def holm(p_values: Floats) -> Floats:
    """P-values corrected for their number by Holm's step-down rule."""
    order = np.argsort(p_values)
    corrected = np.empty(len(p_values))
    corrected[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return corrected


def compare_methods(by_method: Mapping[str, Floats]) -> list[dict[str, Any]]:
    """Shapiro-Wilk for each method, Friedman for all and Wilcoxon for each pair, on one value for each person."""
    from scipy import stats

    rows: list[dict[str, Any]] = []
    count = len(next(iter(by_method.values())))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy warns of ties and constant samples, whose NaN results say as much.
        for method, values in by_method.items():
            normal = stats.shapiro(values)
            rows.append({"test": "shapiro", "method": method, "statistic": normal.statistic, "p": normal.pvalue})
        if len(by_method) > 2:
            ranks = stats.friedmanchisquare(*by_method.values())
            kendall_w = ranks.statistic / (count * (len(by_method) - 1))
            rows.append(
                {
                    "test": "friedman",
                    "statistic": ranks.statistic,
                    "p": ranks.pvalue,
                    "effect_size": kendall_w,
                }
            )
        pairs = []
        for first, second in combinations(by_method, 2):
            differences = by_method[first] - by_method[second]
            differing = differences[differences != 0]
            statistic, p = stats.wilcoxon(differences) if len(differing) else (0.0, 1.0)
            weights = stats.rankdata(np.abs(differing))
            biserial = float(np.sign(differing) @ weights / weights.sum()) if len(differing) else 0.0
            pairs.append(
                {
                    "test": "wilcoxon",
                    "method": first,
                    "against": second,
                    "statistic": statistic,
                    "p": p,
                    "effect_size": biserial,
                }
            )
    for pair, corrected in zip(pairs, holm(np.array([pair["p"] for pair in pairs]))):
        pair |= {"p_holm": corrected, "p_bonferroni": min(1.0, pair["p"] * len(pairs))}
    return [{"people": count, **row} for row in (*rows, *pairs)]


def comparison_table(rows: Sequence[Scored]) -> list[dict[str, Any]]:
    """The tests on each person's MAE, over the events that every method was run on. A miss counts 250 ms."""
    table = []
    for kind in KINDS:
        own = grouped(
            (r for r in rows if r.kind == kind and not r.marker and not r.false_alarm), lambda row: row.method
        )
        most = max(map(len, own.values()), default=0)
        sizes = {
            method: {row.truth: np.fmin(abs(row.error_ms), MATCH_MS) for row in answers}
            for method, answers in own.items()
            if len(answers) >= _MIN_COVERAGE * most
        }
        shared = [truth for truth in next(iter(sizes.values()), ()) if all(truth in each for each in sizes.values())]
        people = grouped(shared, lambda truth: truth.person).values()
        if len(people) >= _MIN_PEOPLE:
            means = {
                method: np.array([np.mean([each[t] for t in truths]) for truths in people])
                for method, each in sizes.items()
            }
            table += [{"event": kind, **row} for row in compare_methods(means)]
    return table


def normality_table(rows: Sequence[Scored]) -> list[dict[str, Any]]:
    """The Kolmogorov-Smirnov test of each method's errors: overall as Bonci does, and by contact type as Sansgiri."""
    table = []
    matched = (row for row in rows if not row.marker and not row.false_alarm and abs(row.error_ms) <= MATCH_MS)
    by_method = grouped(matched, lambda row: (row.kind, row.method))
    for kind, method in sorted(by_method, key=lambda key: KINDS.index(key[0])):
        for contact in ("all", *CONTACT_TYPES):
            part = [row for row in by_method[kind, method] if contact in ("all", row.truth.contact)]
            statistic, p = kolmogorov_smirnov(np.array([row.error_ms for row in part]))
            if not math.isnan(p):
                people = len({row.truth.person for row in part})
                test = {"test": "kolmogorov_smirnov", "method": method, "statistic": statistic, "p": p}
                table.append({"event": kind, "people": people, **test, "contact": contact, "events": len(part)})
    return table


def ranking_table(rows: Sequence[Scored], own_markers: Mapping[tuple[str, str], str]) -> list[dict[str, Any]]:
    """Method and marker by contact type, as the thesis ranks them: by the share within 33 ms, then by MAE.

    A method that could run on fewer than half of the events goes last, because its figures are not comparable.
    """
    table = []
    shown = ("events", "missed", "false_alarms", "within_33ms_pct", "mae_ms", "median_error_ms", "r_squared")
    for kind in KINDS:
        for contact in ("all", *CONTACT_TYPES):
            chosen = (row for row in rows if row.kind == kind and contact in ("all", row.truth.contact))
            entries: list[dict[str, Any]] = [
                {"method": method, "marker": marker or own_markers.get((method, kind), "")}
                | {name: figures[name] for name in shown}
                for (method, marker), part in grouped(chosen, lambda row: (row.method, row.marker)).items()
                if (figures := score(part))["events"]
            ]
            enough = _MIN_COVERAGE * max((entry["events"] for entry in entries), default=0)
            entries.sort(
                key=lambda e: (
                    e["events"] < enough,
                    -e["within_33ms_pct"],
                    np.nan_to_num(e["mae_ms"], nan=math.inf),
                )
            )
            table += [
                {"event": kind, "contact": contact, "rank": rank, **entry} for rank, entry in enumerate(entries, 1)
            ]
    return table
