"""IntellEvent's and Kim's recipes, trained here at a reduced width and scored on people they never saw.

python benchmarks/published_recipes.py [JOBS]
"""

import sys
import time
import zlib
from dataclasses import replace

import torch

from common import publish, recordings, table
from gaitmark.agreement.scores import score
from gaitmark.detectors.learned.model import detect_with
from gaitmark.errors import MissingMarkerError
from gaitmark.events import KINDS
from gaitmark.training.examples import split_by_person
from gaitmark.training.loop import Training, train
from gaitmark.training.published import KIM_STACKS
from gaitmark.training.recipes import recipe_for
from gaitmark.workflows.shared.examples import example_of
from gaitmark.workflows.shared.runner import Crash, Runner

# Recipe, marker set, data, width and steps. The children have no ankle markers, which IntellEvent needs.
RUNS = [("intellevent", None, "walks", 64, 2000), *(("kim", markers, "children", 48, 800) for markers in KIM_STACKS)]


def trained_and_scored(run: tuple[str, str | None, str, int, int]) -> list[object]:
    name, markers, data, width, steps = run
    torch.set_num_threads(1)
    began = time.process_time()
    testing = [each for each in recordings(data) if zlib.crc32(each.person.encode()) % 5 == 0]
    examples = [
        replace(example_of(each.labelled, with_plate_edges=True), person=each.person)
        for each in recordings(data)
        if each not in testing
    ]
    model = train(
        Training(recipe_for(name, markers=markers, width=width, steps=steps), *split_by_person(examples, 0.1, 0))
    )
    minutes = (time.process_time() - began) / 60
    rows = []
    for each in testing:
        try:
            rows += each.scored(detect_with(each.labelled.motion, model), name)
        except MissingMarkerError:
            continue
    figures = [score([row for row in rows if row.kind == kind]) for kind in KINDS]
    shown = [
        each[what] for each in figures for what in ("events", "missed", "false_alarms", "mae_ms", "within_16ms_pct")
    ]
    return [f"`{name}` {markers or ''}".strip(), data, f"{width}, {model.description['steps']}, {minutes:.1f}", *shown]


def main() -> None:
    with Runner(int(sys.argv[1]) if sys.argv[1:] else None, timeout_s=6 * 3600) as runner:
        lines = dict(runner.map(trained_and_scored, RUNS))
    if crashes := [line.cause for line in lines.values() if isinstance(line, Crash)]:
        raise SystemExit("\n".join(crashes))
    header = [
        what or f"{kind}s" for kind in ("IC", "FO") for what in ("", "missed", "false", "MAE (ms)", "within 16 ms (%)")
    ]
    publish(
        "recipes",
        table(["Recipe", "Data", "Width, steps, core-minutes", *header], [lines[run] for run in RUNS]),
    )


if __name__ == "__main__":
    main()
