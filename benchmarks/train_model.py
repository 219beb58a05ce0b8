"""Retrain the shipped weights, and the held-out models that every accuracy figure comes from.

python benchmarks/train_model.py
"""

import time
from dataclasses import replace

import numpy as np
import torch

from common import FOLDS, fold_model, publish, recordings
from gaitmark.adapters.files import write_bytes
from gaitmark.detectors.learned.model_file import SHIPPED, ModelFile
from gaitmark.training.confidence import fit_calibration, outcomes
from gaitmark.training.loop import Training, train
from gaitmark.training.own import OwnRecipe
from gaitmark.trial import Floats
from gaitmark.workflows.shared.examples import example_of
from gaitmark.workflows.shared.runner import Crash, Runner

# The children have eight times the events of the walks, but come from one lab, with smoothed markers and
# partly clicked labels. They teach the shapes; the few walks, which a long training learns by heart, come last.
PRE_TRAINING = OwnRecipe(steps=2800)
FINE_TUNING = OwnRecipe(steps=1000, learning_rate=0.0015)
WALKS_ALONE = OwnRecipe(steps=1200)
CHILDREN_WEIGHT = 0.8
CHILDREN_WEIGHT_IN_CONFIDENCE = 0.12
OUT_OF_SYNC = "djs"
"""One person, whose plates fire 15 to 20 ms before the heel's impact. The network learns that of all raw markers."""
EVERYONE = "everyone"


def train_without(fold: str) -> tuple[ModelFile, Floats, Floats, float]:
    """A model, its outcomes on the people it did not see with their weights, and the CPU seconds taken."""
    torch.set_num_threads(1)
    began = time.process_time()
    everything = (*recordings("walks"), *recordings("children"))
    examples = {
        each: replace(example_of(each.labelled, with_plate_edges=True), person=each.person) for each in everything
    }
    walks = [examples[each] for each in recordings("walks") if each.trains(fold) and each.lab != OUT_OF_SYNC]
    children = [replace(examples[each], weight=CHILDREN_WEIGHT) for each in recordings("children") if each.trains(fold)]
    if children:
        model = train(Training(FINE_TUNING, walks + children, start=train(Training(PRE_TRAINING, children)), seed=1))
    else:
        model = train(Training(WALKS_ALONE, walks))
    held = [
        (outcomes(model, [example]), CHILDREN_WEIGHT_IN_CONFIDENCE if each.lab == "children" else 1.0)
        for each, example in examples.items()
        if each.fold == fold
    ]
    rows = np.concatenate([np.empty((0, 4)), *(own for own, _ in held)])
    return model, rows, np.array([weight for own, weight in held for _ in own]), time.process_time() - began


def main() -> None:
    trained = {}
    with Runner(timeout_s=6 * 3600) as runner:
        for fold, answer in runner.map(train_without, [EVERYONE, *reversed(FOLDS)]):
            if isinstance(answer, Crash):
                raise SystemExit(f"{fold}: {answer.cause}")
            trained[fold] = answer
            print(f"{fold}: {answer[3]:.0f} s", flush=True)
    for fold, (model, *_) in trained.items():
        # A model's confidence is fitted to the other models' held-out outcomes, never to those it is scored on.
        others = [trained[other] for other in FOLDS if other != fold]
        curve = fit_calibration(*(np.concatenate([each[part] for each in others]) for part in (1, 2)))
        finished = replace(model, weights={**model.weights, "calibration": curve})
        write_bytes(SHIPPED if fold == EVERYONE else fold_model(fold), finished.to_bytes())
    model, _, _, seconds = trained[EVERYONE]
    facts = model.description
    publish(
        "model-card.md",
        "training",
        f"{sum(values.size for values in model.weights.values()):,} weights in {SHIPPED.stat().st_size / 1e6:.2f} MB, "
        f"fitted to {facts['events']:,} events of {facts['people']} people in "
        f"{seconds / 60:.0f} minutes of one core. "
        f"All seven models take {sum(each[3] for each in trained.values()) / 60:.0f}.",
    )


if __name__ == "__main__":
    main()
