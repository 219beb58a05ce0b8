"""`gaitmark norms`."""

import statistics
from collections import defaultdict

import pytest

from gaitmark.adapters.norms.yaml_file import read_norms
from gaitmark.errors import ProfileError
from gaitmark.simulation.angles import with_joint_angles
from helpers import SHARED, cli, needs_data, read_csv, record, run_here, walk


@pytest.mark.slow
@needs_data
def test_norms_of_real_children_equal_a_direct_calculation(tmp_path):
    run_here([SHARED / "data" / "walks" / "biomechzoo"], tmp_path / "out", report=False, write="none")
    assert "too few" in cli("norms", tmp_path / "out", "-o", tmp_path / "norms.yaml")
    norms = read_norms(tmp_path / "norms.yaml").everyone
    strides = [
        r for r in read_csv(tmp_path / "out" / "strides.csv") if (r["counted"], r["context"]) == ("yes", "straight")
    ]
    assert norms.people == 12 and "speed_hof" in norms.parameters
    for name, typical in norms.parameters.items():
        by_child = defaultdict(lambda: defaultdict(list))
        for row in filter(lambda row, name=name: row[name], strides):
            by_child[row["file"].split("/")[0]][row["side"]].append(float(row[name]))
        sides = [[statistics.mean(side) for side in own.values()] for own in by_child.values()]
        means = [statistics.mean(own) for own in sides]
        variance = statistics.variance(means) + statistics.mean(statistics.pvariance(own) for own in sides)
        assert (typical.mean, typical.sd) == pytest.approx((statistics.mean(means), variance**0.5), abs=3e-5)


@pytest.fixture(scope="module")
def controls(tmp_path_factory):
    """A run of six simulated people. Five are 8 years old, and the first walks four times as far as the others."""
    folder = tmp_path_factory.mktemp("controls")
    walks = [walk(seed=at, speed_m_s=1 + at / 10, steps=6 if at else 24) for at in range(6)]
    record(folder / "in", {f"{at}.c3d": with_joint_angles(w, on_toes=False, seed=at) for at, w in enumerate(walks)})
    rows = [f"{at}.c3d,Okonkwo {at},{8 if at < 5 else 30}" for at in range(6)]
    (folder / "trials.csv").write_text("\n".join(["file,person,age_years", *rows]))
    run_here([folder / "in"], folder / "out", report=False, trials=folder / "trials.csv")
    return folder


def test_people_weigh_equally_in_their_age_band_and_are_not_named(controls, tmp_path):
    printed = cli("norms", controls / "out", controls / "out", "-o", tmp_path / "norms.yaml")
    norms = read_norms(tmp_path / "norms.yaml")
    (band,) = norms.age_bands
    assert (norms.everyone.people, band.people, band.ages) == (6, 5, (7, 9))
    assert band.parameters["speed_m_s"].mean == pytest.approx(1.2, abs=0.02)
    assert max(band.curves["knee_flexion"].mean) == pytest.approx(59, abs=3)
    assert "Ages 18 to 39 have 1 people, too few" in printed
    assert "Okonkwo" not in (tmp_path / "norms.yaml").read_text()


@pytest.mark.slow
def test_a_profile_puts_them_on_the_page(controls, walk_file, tmp_path):
    cli("norms", controls / "out", "-o", tmp_path / "lab" / "norms.yaml")
    (tmp_path / "lab" / "lab.yaml").write_text("norms: norms.yaml\n")
    cli("run", walk_file, "-o", tmp_path / "out", "--site", tmp_path / "lab" / "lab.yaml", "--jobs", 1)
    assert "own norms, from 6 people" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_too_few_people_are_refused(controls, tmp_path):
    assert "too few people" in cli("norms", controls / "out", "-o", tmp_path / "n.yaml", "--condition", "AFO", status=2)
    assert "output folders" in cli("norms", tmp_path, "-o", tmp_path / "n.yaml", status=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [("format_version: 3", "newer gaitmark"), ("format_version: 1\neveryone: 3", "no file of norms")],
)
def test_a_wrong_file_of_norms_is_explained(tmp_path, text, message):
    (tmp_path / "norms.yaml").write_text(text)
    with pytest.raises(ProfileError, match=message):
        read_norms(tmp_path / "norms.yaml")
