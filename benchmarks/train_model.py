"""Retrain the shipped weights, and the held-out models that every accuracy figure comes from.

    python benchmarks/train_model.py

Each finished network is kept in benchmarks/work/parts, and a second run goes on from there. Delete that folder
to start again.
"""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from multiprocessing import get_context

import numpy as np
import torch

from alterations import derived_heel
from common import (
    FOLDS,
    SETS,
    WORK,
    Recording,
    fold_model,
    may_train,
    publish,
    recordings,
    treadmill_recordings,
    visit_recordings,
)
from gaitmark.detectors.learned.model_file import SHIPPED, ModelFile, load_model
from gaitmark.signals.motion import prepare
from gaitmark.storage.files import write_bytes
from gaitmark.training.confidence import first_guess, fit_calibration, outcomes
from gaitmark.training.examples import Example, lab_names, with_labs_balanced
from gaitmark.training.loop import Training, train
from gaitmark.training.own import OwnRecipe
from gaitmark.trial import Floats
from gaitmark.workflows.shared.examples import example_of
from gaitmark.workflows.shared.runner import available_cores

MAIN = OwnRecipe(trains="main")
TIMERS = OwnRecipe(trains="timers", steps=3000)
CHILDREN_WEIGHT = 2.5
"""They are the patients whom the labs see most."""
MANY_LABS = ("vendor-samples", "small-sets", "gaitkit")
"""In these sources each person comes from another lab."""
DERIVED_WEIGHT = 0.15
EVENTS_IN_CONFIDENCE = 1000
"""The confidence is fitted as if to this many independent events, since one person's steps are much alike."""
MAX_JOBS = 4
"""Each job holds all the recordings in memory."""
EVERYONE = "everyone"


@dataclass(frozen=True, eq=False)
class Labelled:
    """A recording, and the example made of it."""

    recording: Recording
    example: Example


@cache
def labelled() -> list[Labelled]:
    """Everything that the model learns from. A lab's runs count as a lab of their own."""
    found = []
    further = {"treadmills": treadmill_recordings(), "visits": visit_recordings()}
    for name, own in ({name: recordings(name) for name in SETS} | further).items():
        for each in own:
            is_run = name == "runs" or "_jog_" in each.name
            lab = (each.person if each.lab in MANY_LABS else each.lab) + " running" * is_run
            # A treadmill's reference, if it has one, already holds every end of a contact that can be used.
            with_edges = name != "treadmills" or not each.labelled.reference
            example = replace(example_of(each.labelled, with_plate_edges=with_edges), person=each.person, lab=lab)
            found += [Labelled(each, example)] if example.rough else []
    return found


def kept(name: str, make: Callable[[], ModelFile]) -> ModelFile:
    """A network from an earlier run, or else a new one. Its description holds the CPU seconds that it took."""
    path = WORK / "parts" / f"{name}.npz"
    if not path.exists():
        began = time.process_time()
        model = make()
        seconds = round(time.process_time() - began)
        write_bytes(path, replace(model, description={**model.description, "cpu_s": seconds}).to_bytes())
        print(f"{name}: {seconds} s", flush=True)
    return load_model(path)


def trained(fold: str) -> ModelFile:
    """The model that never saw a fold's people. Its confidence is not fitted yet."""
    examples = [each.example for each in labelled() if may_train(fold, each.recording.lab, each.recording.person)]
    examples = [replace(each, weight=CHILDREN_WEIGHT) if each.lab == "children" else each for each in examples]
    # Runs cannot be compared with walks, and the children are so many that their clock is the one to keep.
    unshifted = [lab for lab in lab_names(examples) if lab == "children" or lab.endswith("running")]
    main, timers = (replace(recipe, unshifted_labs=unshifted) for recipe in (MAIN, TIMERS))
    start = kept(f"main-{fold}", lambda: train(Training(main, examples)))
    return kept(f"timers-{fold}", lambda: train(Training(timers, examples, start=start, seed=1)))


def start_worker() -> None:
    torch.set_num_threads(1)


def held_out_outcomes(fold: str, model: ModelFile) -> tuple[Floats, Floats]:
    """A model's outcomes on the people that it did not see, also with derived heels, and their weights."""
    rows, weights = [], []
    for each, balanced in zip(labelled(), with_labs_balanced([each.example for each in labelled()])):
        # On stairs a rule takes over, so the model's errors there must not bend its confidence on the level.
        if each.recording.fold == fold and balanced.exact and not balanced.motion.takes_steps:
            versions = [(balanced, 1.0)]
            if trial := derived_heel(each.recording):
                versions.append((replace(balanced, motion=prepare(trial)), DERIVED_WEIGHT))
            for example, share in versions:
                rows.append(outcomes(model, [example]))
                weights += [share * balanced.weight] * len(rows[-1])
    return np.concatenate([outcomes(model, []), *rows]), np.array(weights)


def main() -> None:
    with ProcessPoolExecutor(min(available_cores(), MAX_JOBS), get_context("spawn"), initializer=start_worker) as pool:
        models = dict(zip((EVERYONE, *FOLDS), pool.map(trained, (EVERYONE, *FOLDS))))
    held = {fold: held_out_outcomes(fold, models[fold]) for fold in FOLDS}
    for fold, model in models.items():
        # A model's confidence is fitted to the other models' held-out outcomes, never to those it is scored on.
        rows, weights = (np.concatenate([held[other][part] for other in FOLDS if other != fold]) for part in (0, 1))
        curve = fit_calibration(rows, weights * EVENTS_IN_CONFIDENCE / weights.sum(), first_guess(model))
        description = {name: value for name, value in model.description.items() if name != "cpu_s"}
        finished = ModelFile(description, {**model.weights, "calibration": curve})
        write_bytes(SHIPPED if fold == EVERYONE else fold_model(fold), finished.to_bytes())
    model = load_model()
    seconds = {path.stem: load_model(path).description["cpu_s"] for path in (WORK / "parts").glob("*.npz")}
    publish(
        "training",
        f"The model has {sum(values.size for values in model.weights.values()):,} weights in a file of "
        f"{SHIPPED.stat().st_size / 1e6:.2f} MB. It was fitted to {model.description['events']:,} events of "
        f"{model.description['people']} people, in "
        f"{sum(own for name, own in seconds.items() if name.endswith(EVERYONE)) / 60:.0f} minutes of one processor "
        f"core. With the held-out models, the script takes {sum(seconds.values()) / 60:.0f} minutes of processor time.",
    )


if __name__ == "__main__":
    main()
