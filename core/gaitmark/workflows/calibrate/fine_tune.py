"""Fine-tuning the model as a further step of a lab's calibration."""

from typing import Final

import numpy as np

from gaitmark.calibration import lab
from gaitmark.detectors import model_of
from gaitmark.detectors.learned.model import detect_with
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.errors import MissingMarkerError, UsageError
from gaitmark.events import KINDS
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.calibrate.trial_errors import errors_against
from gaitmark.workflows.shared.archive import Archive
from gaitmark.workflows.shared.examples import load_examples
from gaitmark.workflows.shared.runner import Progress

_FOLDS: Final = 4


def try_fine_tuning(calibration: Calibration, archive: Archive, steps: int, progress: Progress | None) -> None:
    """Tune without each quarter of the people in turn. Only if that beats the calibration so far, tune on all."""
    from gaitmark.training.loop import Training, train
    from gaitmark.training.recipes import recipe_for

    start = model_of(calibration.base.with_method("model"))
    if start is None or start.recipe != "gaitmark":
        raise UsageError("Only gaitmark's own network is fine-tuned here. Use `gaitmark train --from` for the others.")
    examples, _ = load_examples(archive, calibration.base)
    recipe = recipe_for(None, start=start, steps=steps)
    fold_of = {person: at % _FOLDS for at, person in enumerate(sorted({e.person for e in examples if e.reference}))}

    def tuned(fold: int) -> ModelFile:
        def tell(step: int, _total: int) -> None:
            if progress:
                progress(fold * steps + step, (_FOLDS + 1) * steps)

        chosen = [example for example in examples if example.exact and fold_of.get(example.person) != fold]
        return train(Training(recipe, chosen, start=start), tell)

    models = [tuned(fold) for fold in range(_FOLDS)]
    errors: dict[str, list[float]] = {kind: [] for kind in KINDS}
    for example in (example for example in examples if example.reference):
        try:
            events = detect_with(example.motion, models[fold_of[example.person]])
        except MissingMarkerError:
            events = []
        for kind in KINDS:
            errors[kind] += errors_against([e for e in example.reference if e.kind == kind], events)
    verdicts = calibration.verdicts
    after, so_far = (
        np.concatenate(list(errors.values())),
        np.concatenate([verdicts[kind].expected_ms for kind in KINDS]),
    )
    scores = f"For held-out people the error is {lab.mae(after):.1f} ms with it, and {lab.mae(so_far):.1f} ms without."
    if not lab.wins(after, so_far, np.concatenate([verdicts[kind].people for kind in KINDS])):
        calibration.notes.append(f"Fine-tuning the model did not clearly help, so it is not kept. {scores}")
        return
    calibration.notes.append(f"The model is fine-tuned. {scores}")
    calibration.tuned_model = tuned(_FOLDS)
    for kind in KINDS:
        verdicts[kind] = lab.LabFit(
            lab.Choice(candidate=1), verdicts[kind].before_ms, np.array(errors[kind]), verdicts[kind].people
        )
