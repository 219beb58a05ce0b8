"""What the timers learn from, and how labs and people are weighed."""

from dataclasses import replace

import numpy as np
import pytest

from gaitmark.detectors.learned import timers, windows
from gaitmark.detectors.learned.model_file import load_model
from gaitmark.events import FO, KINDS
from gaitmark.signals.motion import prepare
from gaitmark.training.crops import Cropper
from gaitmark.training.examples import make_example, with_labs_balanced
from gaitmark.training.window_drawer import WindowDrawer
from helpers import walk


@pytest.fixture(scope="module")
def example():
    return make_example("a", prepare(walk().trial), walk().events, walk().events)


def test_a_lab_counts_by_the_square_root_of_its_people(example):
    large = [replace(example, lab="large", person=str(number)) for number in range(9)]
    small = [replace(example, lab="small")] * 5
    weights = [each.weight for each in with_labs_balanced(large + small)]
    assert sum(weights[:9]) == pytest.approx(3 * sum(weights[9:]))


def test_approximate_events_train_the_phase_but_not_the_timing(example):
    def shifted(by_s):
        return [replace(event, time_s=event.time_s + by_s) for event in example.exact]

    near = make_example("a", example.motion, (), (), shifted(0.01))
    batch = Cropper([near]).batch(np.random.default_rng(0), 8)
    assert batch.known.mean() > 0.5 and not batch.exact.any()
    assert not WindowDrawer([near]).kinds
    assert not make_example("a", example.motion, (), (), shifted(0.15)).rough


def test_a_window_says_how_far_ahead_its_event_lies(example):
    drawn = WindowDrawer([example]).draw(FO, np.random.default_rng(0), 300, altered=False)
    toe_travel = np.diff(drawn.windows[0, 1, [windows.CENTRE - 2, windows.CENTRE + 2]], axis=0)[0]
    # The toe speeds up through the foot off, so it is slower in a window that lies before the event.
    assert np.corrcoef(drawn.ahead_s, toe_travel)[0, 1] < -0.8


def test_numpy_and_torch_agree_on_the_shipped_timers(example):
    torch = pytest.importorskip("torch", reason="the extra train is not installed")
    from gaitmark.training.recipes import recipe_for

    model = load_model()
    twin = recipe_for(None, start=model).build().eval()
    twin.load_state_dict({name: torch.from_numpy(values) for name, values in model.weights.items()}, strict=False)
    blocks = windows.blocks_of(WindowDrawer([example]).draw(KINDS[0], np.random.default_rng(0), 20).windows)
    for number, timer in enumerate(timers.TIMERS):
        inputs = np.concatenate([blocks[name] for name in timer.blocks], axis=1)
        theirs = twin.timers[number](torch.from_numpy(inputs)).detach().numpy()
        np.testing.assert_allclose(timers.forward(model.weights, number, inputs), theirs, atol=1e-4)


def test_a_model_with_three_timers_is_fine_tuned_with_three(example):
    pytest.importorskip("torch", reason="the extra train is not installed")
    from gaitmark.training.loop import Training, train
    from gaitmark.training.recipes import recipe_for

    shipped = load_model()
    start = replace(shipped, weights={name: own for name, own in shipped.weights.items() if "timers.3" not in name})
    tuned = train(Training(recipe_for(None, start=start, steps=2), [example], start=start))
    assert tuned.weights.keys() == start.weights.keys()
    assert not np.array_equal(tuned.weights["timers.2.last.weight"], start.weights["timers.2.last.weight"])


def test_the_labs_shifts_average_zero_and_leave_out_the_labs_that_are_named(example):
    torch = pytest.importorskip("torch", reason="the extra train is not installed")
    from gaitmark.training.lab_clocks import LabClocks

    examples = [replace(example, lab=lab) for lab in ("b", "runners", "a")]
    shifts = LabClocks(examples, ["runners"]).shifts(torch.tensor([1.0, 3.0, 9.0, 0.0]), np.arange(3))
    assert shifts.tolist() == pytest.approx([-3, 3, 0])
    only_b = Cropper([replace(each, weight=float(each.lab == "b")) for each in examples])
    assert only_b.batch(np.random.default_rng(0), 4).labs.tolist() == [1] * 4
