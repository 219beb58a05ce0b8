"""Every recipe for a few steps, resuming, and model files."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.detectors.learned import features, network
from gaitmark.detectors.learned.model_file import EARLIER, SHIPPED, ModelFile, load_model
from gaitmark.errors import UsageError
from gaitmark.signals.motion import prepare
from gaitmark.workflows.train.run import train_model
from helpers import cli, read_csv, walk


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason="the extra train is not installed")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("training")
    for seed in range(3):
        simulated = walk(seed=seed, steps=5, plates=2)
        markers = dict(simulated.trial.markers)
        markers |= {
            f"{side}_hallux": 1.25 * markers[f"{side}_toe"] - 0.25 * markers[f"{side}_heel"]
            for side in ("left", "right")
        }
        create_c3d(
            folder / f"{seed}.c3d",
            replace(simulated.trial, markers=markers, subject=f"p{seed}", events=simulated.events),
        )
    return folder


def test_numpy_and_torch_agree_on_the_shipped_model(torch):
    from gaitmark.training.recipes import recipe_for

    model = load_model()
    twin = recipe_for(None, start=model).build().eval()
    twin.load_state_dict({name: torch.from_numpy(values) for name, values in model.weights.items()}, strict=False)
    motion = prepare(walk().trial)
    inputs = features.features_of(np.stack([features.points_of(motion, side) for side in motion.feet]))
    ours = network.forward(model.weights, model.description["dilations"], inputs)
    np.testing.assert_allclose(ours, twin(torch.from_numpy(inputs)).detach().numpy(), atol=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "recipe",
    [
        "gaitmark",
        "intellevent",
        "deepevent",
        *(f"kim --markers {each}" for each in ("TOE+HEE", "HLX+HEE", "HLX+PMT5+HEE", "TOE+PMT5+HEE", "HLX+TOE+HEE")),
    ],
)
def test_each_recipe_trains_fine_tunes_and_runs_from_a_profile(torch, folder, tmp_path, recipe):
    printed = cli("train", folder, "-o", tmp_path / "a.npz", "--recipe", *recipe.split(), "--width", 6, "--steps", 2)
    assert "Fitting 8 events of 2 people; holding out 4 events of 1 people" in printed
    cli("train", folder, "-o", tmp_path / "b.npz", "--from", tmp_path / "a.npz", "--steps", 2, "--reference", "stored")
    first, tuned = (load_model(tmp_path / name).weights for name in ("a.npz", "b.npz"))
    learned = [name for name in first if not name.startswith(("calibration", "familiar"))]
    assert 0 < max(np.abs(first[name] - tuned[name]).max() for name in learned) < 0.02
    (tmp_path / "lab.yaml").write_text("model: b.npz")
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    trial = gaitmark.read_c3d(folder / "0.c3d")
    assert gaitmark.detect(trial, "model", profile) != gaitmark.detect(trial, "model")


@pytest.mark.slow
def test_our_recipe_learns(torch, folder, tmp_path):
    model, _ = train_model([folder], tmp_path / "a.npz", reference="stored", width=24, steps=120)
    assert model.description["held_out_error_ms"] < 15


@pytest.mark.slow
def test_a_resumed_training_ends_with_the_same_bytes(torch, folder, tmp_path):
    def interrupt(step, total):
        if (step, total) == (27, 30):
            raise KeyboardInterrupt

    train_model([folder], tmp_path / "whole.npz", width=6, steps=30)
    with pytest.raises(KeyboardInterrupt):
        train_model([folder], tmp_path / "broken.npz", width=6, steps=30, progress=interrupt)
    with pytest.raises(UsageError, match="other data or settings"):
        train_model([folder], tmp_path / "broken.npz", width=6, steps=30, resume=True, seed=1)
    steps = []
    train_model(
        [folder], tmp_path / "broken.npz", width=6, steps=30, resume=True, progress=lambda *step: steps.append(step)
    )
    assert [step for step, total in steps if total == 30] == [26, 27, 28, 29, 30]
    assert (tmp_path / "broken.npz").read_bytes() == (tmp_path / "whole.npz").read_bytes()


@pytest.mark.slow
def test_training_stops_when_it_no_longer_gains(torch, folder, tmp_path, monkeypatch):
    monkeypatch.setattr("gaitmark.training.loop.held_out_cost", lambda *_: 7.0)
    assert train_model([folder], tmp_path / "a.npz", width=4, steps=200, patience=1)[0].description["steps"] == 50


@pytest.mark.slow
def test_validate_warns_of_trials_that_the_model_was_fitted_to(torch, folder, tmp_path):
    cli("train", folder, "-o", tmp_path / "a.npz", "--from", "default", "--steps", 1)
    (tmp_path / "lab.yaml").write_text("model: a.npz")
    assert "trained on 2 of these" in cli(
        "validate", folder, "-o", tmp_path, "--method", "model", "--site", tmp_path / "lab.yaml"
    )
    assert len(read_csv(tmp_path / "errors.csv")) == 12


def test_a_model_of_format_1_is_still_of_format_1_after_fine_tuning(torch, folder, tmp_path):
    train_model([folder], tmp_path / "a.npz", start=str(next(iter(EARLIER.values()))), steps=1)
    tuned = load_model(tmp_path / "a.npz")
    assert (tuned.description["format_version"], tuned.has_timers) == (1, False)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a model file ran code",)


def pickled_weights():
    content, array = io.BytesIO(SHIPPED.read_bytes()), io.BytesIO()
    np.save(array, np.array([Trap()]), allow_pickle=True)
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("extra.npy", array.getvalue())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        pickled_weights,
        lambda: SHIPPED.read_bytes()[:5000],
        lambda: ModelFile({**load_model().description, "format_version": 4}, load_model().weights).to_bytes(),
        lambda: ModelFile(load_model().description, {"stem.weight": np.zeros(3)}).to_bytes(),
    ],
)
def test_a_wrong_model_file_is_refused_and_runs_no_code(tmp_path, content):
    (tmp_path / "m.npz").write_bytes(content())
    with pytest.raises(UsageError, match=r"m\.npz"):
        gaitmark.detect(walk().trial, profile=gaitmark.Profile(model=str(tmp_path / "m.npz")))
