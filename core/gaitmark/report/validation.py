"""The validation's tables as text, for the terminal and for its page."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

from gaitmark.agreement.advice import Advice
from gaitmark.agreement.scores import GROUPINGS, Scored
from gaitmark.events import KINDS, SHORT_NAME
from gaitmark.report.html import render
from gaitmark.version import VERSION
from gaitmark.visit.parameters import SHOWN_PARAMETERS

Row = Mapping[str, Any]
Tables = Mapping[str, Sequence[Row]]
Column = Callable[[Row], str]


@dataclass(frozen=True)
class View:
    """A table ready to show."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int
    """How many of the first columns are text."""
    brief: bool
    """Whether the terminal shows it too. The page folds away the other tables."""
    explanation: str = ""


def _text(name: str) -> Column:
    return lambda row: SHORT_NAME[row[name]] if name == "event" else str(row.get(name) or "")


def _number(name: str, form: str = ".1f") -> Column:
    return lambda row: "" if (value := row.get(name)) is None or value != value else format(value, form)


def _range(low: str, high: str, form: str = ".1f") -> Column:
    return lambda row: f"{_number(low, form)(row)} to {_number(high, form)(row)}" if _number(low)(row) else ""


_COUNTS: Final = {
    "Events": _number("events", "d"),
    "Missed": _number("missed", "d"),
    "False": _number("false_alarms", "d"),
}
_MAE: Final = {"MAE (ms)": _number("mae_ms"), "95% CI": _range("mae_ms_low", "mae_ms_high")}
_MEDIAN: Final = {"Median (ms)": _number("median_error_ms", "+.1f")}
_WITHIN_33: Final = {"<=33 ms (%)": _number("within_33ms_pct")}
_WITHIN_16: Final = {"<=16 ms (%)": _number("within_16ms_pct")}
_OVERVIEW: Final = _COUNTS | _MAE | _MEDIAN | _WITHIN_16 | _WITHIN_33 | {"F1 (%)": _number("f1_pct")}
_PROTOCOLS: Final = {
    "Sansgiri's thesis": _WITHIN_33
    | {"95% CI": _range("within_33ms_pct_low", "within_33ms_pct_high")}
    | _MEDIAN
    | {"Limits (ms)": _range("loa_low_ms", "loa_high_ms"), "R2": _number("r_squared", ".2f")},
    "Bonci, within 250 ms": {
        "Sensitivity (%)": _number("sensitivity_pct"),
        "PPV (%)": _number("ppv_pct"),
        "F1 (%)": _number("f1_pct"),
    }
    | _MEDIAN
    | {"IQR (ms)": _number("iqr_ms"), "Median absolute (ms)": _number("median_absolute_error_ms")},
    "Dumphart, hit within 26.7 ms": _MAE
    | {f"{word} (%)": _number(f"dumphart_{word.lower()}_pct") for word in ("Hit", "False", "Miss")},
    "Gomez-Perez, against 35.7 ms": {
        "Bias (ms)": _number("bias_ms", "+.1f"),
        "2 SD limits (ms)": _range("loa_2sd_low_ms", "loa_2sd_high_ms"),
        "Acceptable": _text("loa_2sd_acceptable"),
        "Pearson": _number("pearson_r", ".2f"),
    },
    "Kim, within 16 ms": {
        "Events found (%)": _number("within_16ms_pct"),
        "95% CI": _range("within_16ms_pct_low", "within_16ms_pct_high"),
        "Predictions true (%)": _number("predictions_within_16ms_pct"),
    },
}
_P: Final = {"p": _number("p", ".2g")}
_P_HOLM: Final = {"p, Holm": _number("p_holm", ".2g")}
_RANKED_BY: Final = ("event", "contact", "method", "marker")
_BONCI_FIGURES: Final = (
    ("Median", "median_error", "+"),
    ("IQR", "iqr", ""),
    ("Median absolute", "median_absolute_error", ""),
)
_MID_SWING: Final = (
    "For the correlation, each event's time is counted from the middle of its swing, and not from the start of the "
    "recording. It is therefore lower than the figures in the papers."
)
_AUDIT_ROWS: Final = 20


def _view(
    title: str,
    rows: Sequence[Row],
    words: Sequence[str],
    columns: Mapping[str, Column],
    *,
    brief: bool = False,
    explanation: str = "",
) -> View:
    every = {name.title(): _text(name) for name in words} | dict(columns)
    cells = [[column(row) for column in every.values()] for row in rows]
    return View(title, list(every), cells, len(words), brief, explanation)


def views_of(tables: Tables) -> list[View]:
    """Every table that has rows."""
    return [view for view in _views(tables) if view.rows]


def _views(tables: Tables) -> Iterator[View]:
    yield from _event_views(tables)
    yield from _parameter_views(tables)
    yield from _test_views(tables)
    yield from _reference_views(tables)


def _event_views(tables: Tables) -> Iterator[View]:
    scores = sorted(
        tables["scores"],
        key=lambda row: (KINDS.index(row["event"]), row["level"], not row["mae_ms"] >= 0, row["mae_ms"]),
    )
    overall = [row for row in scores if row["by"] == "all"]
    yield _view(
        "All events (IC: initial contact, FO: foot off)", overall, ("event", "method"), _OVERVIEW, brief=True,
        explanation="The methods are sorted by their mean absolute error (MAE). A positive median means that the "
        "events are late.",
    )  # fmt: skip
    for protocol, columns in _PROTOCOLS.items():
        correlated = _MID_SWING if {"R2", "Pearson"} & set(columns) else ""
        yield _view(f"Protocol: {protocol}", overall, ("event", "method"), _COUNTS | columns, explanation=correlated)
    for by in GROUPINGS:
        yield _view(f"By {by}", [row for row in scores if row["by"] == by], ("event", "level", "method"), _OVERVIEW)
    ranked = {"Rank": _number("rank", "d")} | _COUNTS | _WITHIN_33 | {"MAE (ms)": _number("mae_ms")} | _MEDIAN
    best = [row for row in tables["ranking"] if row["rank"] <= 3]
    yield _view("The three best methods and markers for each contact type", best, _RANKED_BY, ranked)


def _parameter_views(tables: Tables) -> Iterator[View]:
    agreement = {
        "Count": _number("count", "d"),
        "Bias": _number("bias", "+.3f"),
        "Limits": _range("loa_low", "loa_high", ".3f"),
        "ICC(2,1)": _number("icc", ".3f"),
        "95% CI": _range("icc_low", "icc_high", ".3f"),
        "RMSE": _number("rmse", ".3f"),
        "R2": _number("r_squared", ".3f"),
        "Spearman": _number("spearman", ".3f"),
    }
    parameters = [row for row in tables["parameters"] if row["parameter"] in ("stance_time_s", *SHOWN_PARAMETERS)]
    yield _view("Parameters, in their own units", parameters, ("parameter", "method"), agreement)
    errors = {"Count": _number("count", "d")}
    for title, name, sign in _BONCI_FIGURES:
        errors |= {title: _number(name, f"{sign}.3f"), f"{title} (%)": _number(f"{name}_pct", f"{sign}.1f")}
    yield _view(
        "Absolute and relative errors of stride parameters (Bonci)",
        tables.get("stride_errors", ()), ("parameter", "context", "method"), errors,
        explanation="Errors are in each parameter's own unit, and in percent of that stride's reference value.",
    )  # fmt: skip
    differences = {
        "Strides": _number("strides", "d"),
        "People": _number("people", "d"),
        "Difference": _number("difference", "+.4f"),
        "95% CI": _range("difference_low", "difference_high", ".4f"),
        "z": _number("z", "+.2f"),
    }
    yield _view(
        "Do two methods give different parameters? Wilcoxon's test (Gomez-Perez)",
        tables.get("parameter_tests", ()), ("parameter", "method", "against"), differences | _P | _P_HOLM,
        explanation="The difference is the first method's value minus the second's. The test needs six people.",
    )  # fmt: skip


def _test_views(tables: Tables) -> Iterator[View]:
    tested = {"People": _number("people", "d"), "Statistic": _number("statistic", ".2f")} | _P
    effect = {"Effect size": _number("effect_size", "+.2f")}
    not_normal = "A p below 0.05 means that the values are not normally distributed."
    for test, title, words, more, explanation in (
        (
            "friedman", "Do the methods differ? Friedman's test", (), effect,
            "The test is on each person's MAE. The effect size is Kendall's W.",
        ),
        (
            "wilcoxon", "Which of two methods is closer? Wilcoxon's test", ("method", "against"), _P_HOLM | effect,
            "The test is on each person's MAE. A negative effect size (rank-biserial) favours the first method.",
        ),
        ("shapiro", "Normality of each person's MAE: Shapiro-Wilk test", ("method",), {}, not_normal),
        (
            "kolmogorov_smirnov", "Normality of the errors: Kolmogorov-Smirnov test", ("method", "contact"),
            {"Events": _number("events", "d")}, not_normal,
        ),
    ):  # fmt: skip
        rows = [row for row in tables["tests"] if row["test"] == test]
        yield _view(title, rows, ("event", *words), tested | more, explanation=explanation)


def _reference_views(tables: Tables) -> Iterator[View]:
    shifts = {
        "Contacts": _number("contacts", "d"),
        "Mean (ms)": _number("mean_shift_ms", "+.1f"),
        "Median (ms)": _number("median_shift_ms", "+.1f"),
        "Range (ms)": _range("min_ms", "max_ms"),
    }
    yield _view(
        "How the force threshold moves the plate events", tables["thresholds"], ("threshold", "event"), shifts,
        explanation="Each shift is measured from the event at 20 N. A positive shift is later.",
    )  # fmt: skip
    disputed = {
        "Frame": _number("frame", "d"),
        "Methods that dispute it": lambda row: f"{row['disputing']} of {row['methods']}",
        "Best method's error (ms)": lambda row: _number("best_error_ms", "+.1f")(row) or "missed",
    }
    audit = tables["audit"]
    shown = f" (the first {_AUDIT_ROWS} of {len(audit)} in audit.csv)" * (len(audit) > _AUDIT_ROWS)
    yield _view(
        f"Reference events to look at{shown}", audit[:_AUDIT_ROWS], ("file", "side", "event"), disputed, brief=True,
        explanation="The most precise methods miss these events, or put them more than 33 ms away. The reference "
        "may be wrong there, or a marker may be hidden.",
    )  # fmt: skip


def validation_page(
    tables: Tables, rows: Sequence[Scored], reference: str, notes: Sequence[str], advice: Advice | None = None
) -> str:
    """One page with the advice, then every table and plot."""
    from gaitmark.report.plots import plots_of

    source = {"plates": "the clean force plate contacts", "stored": "the events stored in the files"}
    return render(
        "validation.html",
        advice=advice,
        views=views_of(tables),
        plots=plots_of(rows),
        reference=source.get(reference, f"the {reference}"),
        notes=notes,
        version=VERSION,
    )
