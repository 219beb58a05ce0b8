"""The one training loop: seeded, checked against held-out people, stopped early, and resumable."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final

import numpy as np
import torch

from gaitmark.agreement.matching import false_alarms, match
from gaitmark.detectors.learned.model import detect_with
from gaitmark.detectors.learned.model_file import ModelFile, fingerprint, load_model
from gaitmark.errors import MissingMarkerError, UsageError
from gaitmark.events import SAME_EVENT_S
from gaitmark.storage import files
from gaitmark.training.confidence import first_guess, fit_calibration, outcomes
from gaitmark.training.examples import Example, with_labs_balanced
from gaitmark.training.own import OwnRecipe
from gaitmark.training.recipe import Recipe
from gaitmark.training.timing import familiar_movements
from gaitmark.trial import Floats
from gaitmark.version import VERSION

_CHECKS: Final = 20
_MIN_STEPS_PER_CHECK: Final = 25
_WORST_MS: Final = 100.0


@dataclass(frozen=True)
class Training:
    """What to train, on whom, and where to keep its progress."""

    recipe: Recipe
    fitting: Sequence[Example]
    validation: Sequence[Example] = ()
    start: ModelFile | None = None
    seed: int = 0
    patience: int = 8
    """Stop after this many checks without a better score."""
    checkpoint: Path | None = None
    resume: bool = False

    def key(self) -> str:
        """A hash of all that a checkpoint must share with the training that resumes from it."""
        data = [
            [(fingerprint(e.motion), [x.time_s for x in e.exact]) for e in part]
            for part in (self.fitting, self.validation)
        ]
        parts = (repr(self.recipe), self.seed, self.start and self.start.sha256, data)
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


@dataclass
class _State:
    step: int = 0
    scores: list[float] = field(default_factory=list)
    best: Mapping[str, Floats] = field(default_factory=dict)


def held_out_cost(model: ModelFile, examples: Sequence[Example]) -> float:
    """The mean error in ms, in which a miss, a false alarm or anything worse counts 100."""
    costs = []
    for example in examples:
        try:
            events = detect_with(example.motion, model)
        except MissingMarkerError:
            continue
        matches, spare = match(events, example.exact, SAME_EVENT_S)
        costs += [1000 * abs(matches[e].time_s - e.time_s) if e in matches else _WORST_MS for e in example.exact]
        costs += [_WORST_MS] * len(false_alarms(spare, example.exact, example.motion))
    return float(np.minimum(costs or [_WORST_MS], _WORST_MS).mean())


def train(
    training: Training,
    progress: Callable[[int, int], None] | None = None,
    tell: Callable[[str], None] | None = None,
) -> ModelFile:
    """The model at its best check; without validation examples, at the last step."""
    recipe = training.recipe
    torch.set_flush_denormal(True)
    torch.manual_seed(training.seed)
    network = recipe.build()
    if training.start:
        _set_weights(network, {**training.start.weights, **_scaffolding(_weights(network))})
    optimisers = recipe.optimisers(network)
    rates = [group["lr"] for optimiser in optimisers for group in optimiser.param_groups]
    state = _resumed(training, network, optimisers)
    loss_of = recipe.loss_on(training.fitting)
    every = max(_MIN_STEPS_PER_CHECK, recipe.steps // _CHECKS)
    try:
        while state.step < recipe.steps and not _has_stalled(state.scores, training.patience):
            # Seeded by the step, so that a resumed training goes on exactly as it would have.
            rng = np.random.default_rng([training.seed, state.step])
            torch.manual_seed(int(rng.integers(2**62)))
            for rate, group in zip(rates, (group for optimiser in optimisers for group in optimiser.param_groups)):
                group["lr"] = rate * recipe.rate_factor(state.step / recipe.steps)
            network.zero_grad()
            loss = loss_of(network, rng)
            loss.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            for optimiser in optimisers:
                optimiser.step()
            state.step += 1
            if state.step % every == 0 or state.step == recipe.steps:
                _check(training, state, network, optimisers)
                if tell:
                    score = f", held-out error {state.scores[-1]:.1f} ms" if state.scores else ""
                    tell(f"Step {state.step} of {recipe.steps}: loss {loss.item():.3f}{score}")
            if progress:
                progress(state.step, recipe.steps)
    finally:
        torch.set_flush_denormal(False)
    return _finished(training, state)


def _has_stalled(scores: Sequence[float], patience: int) -> bool:
    # A network that finds nothing yet has not stalled; it has not begun.
    return bool(scores) and min(scores) < _WORST_MS / 2 and len(scores) - 1 - int(np.argmin(scores)) >= patience


def _weights(network: torch.nn.Module) -> dict[str, Floats]:
    return {name: values.detach().numpy().copy() for name, values in network.state_dict().items()}


def _scaffolding(weights: Mapping[str, Floats]) -> dict[str, Floats]:
    """The weights that serve one training only, and are no part of its model."""
    return {name: values for name, values in weights.items() if name == "lab_clocks"}


def _set_weights(network: torch.nn.Module, weights: Mapping[str, Floats], prefix: str = "") -> None:
    try:
        network.load_state_dict({name: torch.from_numpy(weights[prefix + name]) for name in network.state_dict()})
    except (KeyError, RuntimeError) as error:
        raise UsageError("The weights to start from do not fit their recipe. Train that model again.") from error


def _model(training: Training, weights: Mapping[str, Floats], **facts: Any) -> ModelFile:
    model = ModelFile({**training.recipe.description(), **facts}, weights)
    earlier = training.start.weights if training.start else {}
    familiar = {name: values for name, values in earlier.items() if name.startswith("familiar.")}
    curve = earlier.get("calibration", first_guess(model))
    return replace(model, weights={**familiar, **weights, "calibration": curve})


def _check(
    training: Training, state: _State, network: torch.nn.Module, optimisers: Sequence[torch.optim.Optimizer]
) -> None:
    now = _weights(network)
    if training.validation:
        state.scores.append(held_out_cost(_model(training, now), training.validation))
    if not state.scores or state.scores[-1] == min(state.scores):
        state.best = now
    if training.checkpoint:
        arrays = {
            f"{part}/{name}": values
            for part, weights in (("now", now), ("best", state.best))
            for name, values in weights.items()
        }
        for at, optimiser in enumerate(optimisers):
            for number, moments in optimiser.state_dict()["state"].items():
                arrays |= {f"optimiser/{at}/{number}/{name}": values.numpy() for name, values in moments.items()}
        facts = {"key": training.key(), "step": state.step, "scores": state.scores}
        files.write_bytes(training.checkpoint, _model(training, arrays, **facts).to_bytes())


def _resumed(training: Training, network: torch.nn.Module, optimisers: Sequence[torch.optim.Optimizer]) -> _State:
    if not (training.resume and training.checkpoint and training.checkpoint.exists()):
        return _State()
    saved = load_model(training.checkpoint)
    if saved.description.get("key") != training.key():
        raise UsageError(f"{training.checkpoint}: it is of a training with other data or settings. Leave out --resume.")
    _set_weights(network, saved.weights, "now/")
    for at, optimiser in enumerate(optimisers):
        moments: dict[int, dict[str, torch.Tensor]] = {}
        for name, values in saved.weights.items():
            if name.startswith(f"optimiser/{at}/"):
                number, moment = name.split("/")[2:]
                moments.setdefault(int(number), {})[moment] = torch.from_numpy(values.copy())
        optimiser.load_state_dict({**optimiser.state_dict(), "state": moments})
    best = {name.removeprefix("best/"): values for name, values in saved.weights.items() if name.startswith("best/")}
    return _State(saved.description["step"], list(saved.description["scores"]), best)


def _finished(training: Training, state: _State) -> ModelFile:
    earlier = training.start.description.get("trials", "").split() if training.start else []
    facts = {
        "gaitmark": VERSION,
        "seed": training.seed,
        "steps": state.step,
        "people": len({example.person for example in training.fitting}),
        "events": sum(len(example.exact) for example in training.fitting),
        "held_out_error_ms": round(min(state.scores), 2) if state.scores else None,
        "trials": " ".join(sorted({*earlier, *(fingerprint(example.motion) for example in training.fitting)})),
    }
    weights = {name: values for name, values in state.best.items() if name not in _scaffolding(state.best)}
    model = _model(training, weights, **facts)
    if isinstance(training.recipe, OwnRecipe) and model.has_timers and training.recipe.trains != "main":
        familiar = familiar_movements(with_labs_balanced(training.fitting), model.weights)
        model = replace(model, weights={**model.weights, **familiar})
    if training.validation and model.recipe == "gaitmark":
        curve = fit_calibration(outcomes(model, training.validation), start=model.weights["calibration"])
        model = replace(model, weights={**model.weights, "calibration": curve})
    return model
