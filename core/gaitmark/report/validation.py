"""The validation's tables as text, for the terminal and for its page."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters import files
from gaitmark.agreement.scores import GROUPINGS, Scored
from gaitmark.events import KINDS, SHORT_NAME
from gaitmark.report.html import render
from gaitmark.report.parameters import SHOWN_PARAMETERS
from gaitmark.version import VERSION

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
    """Whether the terminal shows it too."""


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
    | {"Limits (ms)": _range("loa_low_ms", "loa_high_ms"), "R2": _number("r_squared", ".4f")},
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
        "Pearson": _number("pearson_r", ".4f"),
    },
    "Kim, within 16 ms": {
        "Events found (%)": _number("within_16ms_pct"),
        "95% CI": _range("within_16ms_pct_low", "within_16ms_pct_high"),
        "Predictions true (%)": _number("predictions_within_16ms_pct"),
    },
}


def _view(
    title: str,
    rows: Sequence[Row],
    words: Sequence[str],
    columns: Mapping[str, Column],
    *,
    brief: bool = False,
) -> View:
    every = {name.title(): _text(name) for name in words} | dict(columns)
    return View(title, list(every), [[column(row) for column in every.values()] for row in rows], len(words), brief)


def views_of(tables: Tables) -> list[View]:
    """Every table that has rows."""
    return [view for view in _views(tables) if view.rows]


def _views(tables: Tables) -> Iterator[View]:
    scores = sorted(
        tables["scores"],
        key=lambda row: (KINDS.index(row["event"]), row["level"], not row["mae_ms"] >= 0, row["mae_ms"]),
    )
    overall = [row for row in scores if row["by"] == "all"]
    yield _view("All events (IC: initial contact, FO: foot off)", overall, ("event", "method"), _OVERVIEW, brief=True)
    for protocol, columns in _PROTOCOLS.items():
        yield _view(f"Protocol: {protocol}", overall, ("event", "method"), _COUNTS | columns)
    for by in GROUPINGS:
        yield _view(f"By {by}", [row for row in scores if row["by"] == by], ("event", "level", "method"), _OVERVIEW)
    ranked = {"Rank": _number("rank", "d")} | _COUNTS | _WITHIN_33 | {"MAE (ms)": _number("mae_ms")} | _MEDIAN
    best = [row for row in tables["ranking"] if row["rank"] <= 3]
    yield _view(
        "The best three of method and marker, by contact type",
        best,
        ("event", "contact", "method", "marker"),
        ranked,
        brief=True,
    )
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
    yield _view(
        "Parameters, in their own units",
        parameters,
        ("parameter", "method"),
        agreement,
        brief=len(parameters) < 25,
    )
    tested = {
        "People": _number("people", "d"),
        "Statistic": _number("statistic", ".2f"),
        "p": _number("p", ".2g"),
    }
    effect = {"Effect size": _number("effect_size", "+.2f")}
    for test, title, words, more in (
        ("friedman", "Do the methods differ? Friedman's test of each person's MAE, with Kendall's W", (), effect),
        (
            "wilcoxon",
            "Pairs of methods: Wilcoxon's test; a negative rank-biserial effect favours the first",
            ("method", "against"),
            {"p, Holm": _number("p_holm", ".2g")} | effect,
        ),
        ("shapiro", "Normality of each person's MAE: Shapiro and Wilk's test", ("method",), {}),
    ):
        rows = [row for row in tables["tests"] if row["test"] == test]
        yield _view(title, rows, ("event", *words), tested | more, brief=test != "shapiro" and len(rows) < 7)
    shifts = {
        "Contacts": _number("contacts", "d"),
        "Mean (ms)": _number("mean_shift_ms", "+.1f"),
        "Median (ms)": _number("median_shift_ms", "+.1f"),
        "Range (ms)": _range("min_ms", "max_ms"),
    }
    yield _view(
        "Force threshold: shift from the event at 20 N",
        tables["thresholds"],
        ("threshold", "event"),
        shifts,
        brief=True,
    )
    disputed = {name.title(): _number(name, "d") for name in ("frame", "disputing", "methods")} | _MEDIAN
    title = f"Audit: the reference events that most methods dispute ({len(tables['audit'])}; all are in audit.csv)"
    yield _view(title, tables["audit"][:20], ("file", "side", "event"), disputed, brief=True)


def validation_page(tables: Tables, rows: Sequence[Scored], reference: str, notes: Sequence[str]) -> str:
    """One page with every table and plot."""
    from gaitmark.report.plots import plots_of

    views, plots = views_of(tables), plots_of(rows)
    return render("validation.html", views=views, plots=plots, reference=reference, notes=notes, version=VERSION)


def write_validation_page(
    path: Path, tables: Tables, rows: Sequence[Scored], reference: str, notes: Sequence[str]
) -> None:
    """Write that page to a file."""
    files.write_text(path, validation_page(tables, rows, reference, notes))
