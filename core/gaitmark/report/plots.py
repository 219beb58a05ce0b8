"""The validation's plots, as images inside the page."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from gaitmark.agreement.scores import MATCH_MS, Scored
from gaitmark.agreement.statistics import limits_of_agreement
from gaitmark.containers import grouped
from gaitmark.events import KINDS
from gaitmark.trial import Floats

_RANGE_MS = 100
_CAPTIONS = (
    f"A positive error means that the event is late. The whiskers hold 90% of the errors, drawn up to {_RANGE_MS} ms.",
    "Each line shows how many of the reference events a method finds within each tolerance.",
    "These Bland-Altman plots show the bias and the 95% limits of agreement. Contacts are blue, and foot offs orange.",
)
_TITLES = {"initial_contact": "Initial contact", "foot_off": "Foot off"}


def plots_of(rows: Sequence[Scored]) -> dict[str, str]:
    """Each plot as a data address, by its caption."""
    answers = grouped((row for row in rows if not row.marker and not row.false_alarm), lambda row: row.method)
    errors = {
        kind: {method: np.array([row.error_ms for row in own if row.kind == kind]) for method, own in answers.items()}
        for kind in KINDS
    }
    figures = (_boxes(errors), _cumulative(errors), _bland_altman(answers))
    return {caption: _address(figure) for caption, figure in zip(_CAPTIONS, figures)}


def _address(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _boxes(errors: Mapping[Any, Mapping[str, Floats]]) -> Figure:
    methods = list(next(iter(errors.values())))
    figure = Figure((10, 1.4 + 0.3 * len(methods)), layout="constrained")
    for axes, (kind, by_method) in zip(figure.subplots(1, 2, sharey=True), errors.items()):
        matched = [values[np.abs(values) <= MATCH_MS] for values in by_method.values()]
        axes.boxplot(
            matched,
            orientation="horizontal",
            whis=(5, 95),
            widths=0.6,
            flierprops={"marker": ".", "markersize": 2},
            manage_ticks=False,
        )
        axes.axvline(0, color="grey", linewidth=0.8)
        axes.set_yticks(range(1, len(methods) + 1), methods)
        axes.set(
            title=_TITLES[kind],
            xlabel="Error (ms)",
            xlim=(-_RANGE_MS, _RANGE_MS),
            ylim=(len(methods) + 0.6, 0.4),
        )
    return figure


def _cumulative(errors: Mapping[Any, Mapping[str, Floats]]) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    tolerances = np.arange(0, 80.5, 0.5)
    for axes, (kind, by_method) in zip(figure.subplots(1, 2, sharey=True), errors.items()):
        for at, (method, values) in enumerate(by_method.items()):
            found = 100 * np.searchsorted(np.sort(np.abs(values)), tolerances, side="right") / max(1, len(values))
            axes.plot(tolerances, found, "-" if at < 10 else "--", color=colormaps["tab10"](at % 10), label=method)
        axes.set(title=_TITLES[kind], xlabel="Tolerance (ms)", xlim=(0, 80), ylim=(0, 100))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Events found (%)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize=9)
    return figure


def _bland_altman(answers: Mapping[str, Sequence[Scored]]) -> Figure:
    columns = min(4, len(answers))
    lines = math.ceil(len(answers) / columns)
    figure = Figure((10, 0.6 + (2.0 if lines > 1 else 3.0) * lines), layout="constrained")
    grid = figure.subplots(lines, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (method, own) in zip(grid, answers.items()):
        for kind, colour in zip(KINDS, ("tab:blue", "tab:orange")):
            pairs = [
                (row.truth.time_s, row.error_ms) for row in own if row.kind == kind and abs(row.error_ms) <= MATCH_MS
            ]
            times, errors = np.reshape(pairs, (-1, 2)).T
            axes.plot(times + errors / 2000, errors, ".", color=colour, markersize=2.5, alpha=0.5)
            limits = limits_of_agreement(errors)
            for level, style in ((limits.value, "-"), (limits.low, "--"), (limits.high, "--")):
                axes.axhline(level, color=colour, linestyle=style, linewidth=0.9)
        axes.set_title(method, fontsize=10)
        axes.set_ylim(-_RANGE_MS, _RANGE_MS)
    for axes in grid[len(answers) :]:
        axes.set_visible(False)
    figure.supxlabel("Mean of detected and reference time (s)", fontsize=10)
    figure.supylabel("Error (ms)", fontsize=10)
    return figure
