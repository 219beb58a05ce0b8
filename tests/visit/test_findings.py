"""Each sentence of the record is true and complete, or it is not there."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import gaitmark
from altered_walks import grown
from gaitmark.events import SIDES
from gaitmark.gait.leg_length import leg_length_by_markers
from gaitmark.signals.motion import prepare
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import VisitKey
from gaitmark.study.norms import NormGroup, Norms, Typical, TypicalCurve
from gaitmark.study.profile_score import SCORED
from gaitmark.study.recording import Stated
from gaitmark.study.reference import reference_for
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings
from helpers import ORIGINALS, SHARED, WALKS, keeping, needs_data, read_csv, record, run_here, walk

CYCLE = np.linspace(0, 100, 51)
CHILD = Stated(age_years=10, leg_length_m=0.85)


@cache
def a_stride():
    return gaitmark.analyse(walk().trial).strides[4]


def trials_of(condition, facts=CHILD, *, curves=None, landings=None, count=3, **means):
    """Simulated summaries. A mean is one value, or the left and the right, and the trials scatter around it."""
    for scatter in np.linspace(-0.004, 0.004, count):
        strides = [
            replace(
                a_stride(),
                side=side,
                **{name: np.broadcast_to(mean, 2)[at] * (1 + scatter * (1, -0.5)[at]) for name, mean in means.items()},
            )
            for at, side in enumerate(SIDES)
        ]
        sums = {key: [np.ones(51), own, own**2] for key, own in (curves or {}).items()}
        grouping = Grouping("P", "v", condition)
        yield TrialSummary("t", "", 0, (), (), strides, angles=sums, grouping=grouping, facts=facts, landings=landings)


def visit_of(*conditions, norms=None):
    return Visit(VisitKey("P", "v"), [trial for each in conditions for trial in each], VisitSettings(norms))


def texts(visit, kind, parameter=None):
    return [each.text for each in visit.findings if each.kind == kind and parameter in (None, each.parameter)]


def findings_of(paths, folder, **columns):
    (folder / "t.csv").write_text(f"file,{','.join(columns)}\n*,{','.join(map(str, columns.values()))}\n")
    run_here(paths, folder / "out", trials=folder / "t.csv", write="none", report=False)
    return read_csv(folder / "out" / "findings.csv")


@pytest.mark.parametrize(
    ("landings", "said"),
    [
        ({"left forefoot": 5, "left midfoot": 2, "left heel": 1}, "on the forefoot in 5 and flat in 2 of 8 steps"),
        ({"left midfoot": 1}, "flat in 1 of 1 step"),
        ({"left midfoot": 1, "left heel": 5}, None),
        ({"left midfoot": 2, "left heel": 40}, None),
    ],
)
def test_a_foot_that_does_not_land_on_its_heel(landings, said):
    visit = visit_of(trials_of("", landings=landings | {"right heel": 3}, count=1))
    assert texts(visit, "contact") == ([f"The left foot lands {said}."] if said else [])


def test_a_foot_without_a_heel_marker_is_not_said_to_land_on_anything():
    trial = walk(pattern="forefoot").trial
    (visit,) = gaitmark.visits_of(gaitmark.analyse(keeping(trial, lambda role: role != "left_heel")))
    assert [each.side for each in visit.findings if each.kind == "contact"] == ["right"]
    assert any("How the left foot lands is not assessed" in each for each in texts(visit, "not_assessed"))


@pytest.mark.parametrize(
    ("after", "sentences"),
    [
        ((0.61, 0.61), ["Step length is 0.11 m longer on both sides."]),
        ((0.5, 0.6), ["Step length is 0.10 m longer on the right, with no clear change on the left."]),
        ((0.45, 0.6), ["Step length is 0.05 m shorter on the left.", "Step length is 0.10 m longer on the right."]),
        ((0.501, 0.501), []),
    ],
)
def test_a_change_is_said_for_both_sides_unless_they_differ(after, sentences):
    visit = visit_of(trials_of("barefoot", step_length_m=0.5), trials_of("shoes", step_length_m=after))
    assert texts(visit, "between_conditions") == sentences


def test_a_side_whose_trials_scatter_more_has_still_changed_with_the_other():
    shoes = list(trials_of("shoes", step_length_m=0.6))
    for at, by_m in enumerate((-0.06, 0, 0.06)):
        left, right = shoes[at].strides
        shoes[at] = replace(shoes[at], strides=(replace(left, step_length_m=0.6 + by_m), right))
    visit = visit_of(trials_of("barefoot", step_length_m=0.5), shoes)
    left, right = next(
        own for each, own in visit.comparisons("straight")[0].differences.items() if "step_l" in each.name
    )
    assert right.is_clear and not left.is_clear
    assert texts(visit, "between_conditions") == ["Step length is 0.10 m longer on both sides."]


@pytest.mark.parametrize(
    ("names", "chosen", "baseline"),
    [
        (("crouch", "Normal gait"), None, "Normal gait"),
        (("fast walk", "preferred"), None, "preferred"),
        (("barefoot, slow", "shoes"), None, "shoes"),
        (("AFO", "barefoot"), "afo", "AFO"),
        (("AFO", "barefoot"), "gone", "barefoot"),
    ],
)
def test_the_baseline_is_the_chosen_condition_or_else_the_plainest(names, chosen, baseline):
    assert visit_of(*(trials_of(name, Stated(baseline=chosen)) for name in names)).baseline == baseline


@pytest.mark.parametrize(("condition", "age"), [*product(("slow", "Fast walking", "treadmill"), (10, 60))])
def test_a_set_pace_is_not_judged_as_the_preferred_one(condition, age):
    facts = replace(CHILD, age_years=age)
    assert "slow (0.30 m/s" in texts(visit_of(trials_of("", facts, speed_m_s=0.3)), "outside_reference")[0]
    visit = visit_of(trials_of(condition, facts, speed_m_s=0.3))
    assert not texts(visit, "outside_reference", "speed_m_s")
    assert "for the preferred speed, because" in texts(visit, "not_assessed")[0]


@pytest.mark.parametrize(
    ("facts", "said"),
    [
        (Stated(), "because the age is not known"),
        (Stated(age_years=2), "none fits this age"),
        (Stated(age_years=10), "Speed, cadence and step length are not compared with the reference. Give the leg"),
        (Stated(age_years=60), "Cadence, step length, stride width, foot off, single support"),
    ],
)
def test_what_is_not_compared_is_named_with_its_remedy(facts, said):
    assert said in texts(visit_of(trials_of("", facts)), "not_assessed")[0]


@pytest.mark.parametrize("people", [5, 12, 80])
def test_one_simulated_person_in_twenty_lies_outside_a_labs_band_however_few_made_it(people):
    rng, outside = np.random.default_rng(people), []
    for controls in rng.normal(60, 2, (1500, people)):
        typical = Typical(people=people, mean=controls.mean(), sd=controls.std(ddof=1))
        norms = Norms(format_version=2, everyone=NormGroup(people=people, parameters={"double_support_pct": typical}))
        low, *_, high = reference_for(norms, Stated()).usual("double_support_pct")
        outside.append(not low <= rng.normal(60, 2) <= high)
    assert 0.035 < np.mean(outside) < 0.065


def norms_with(**curves):
    typical = {name: TypicalCurve(people=80, mean=list(mean), sd=[4.0] * 51) for name, mean in curves.items()}
    return Norms(format_version=2, everyone=NormGroup(people=80, parameters={}, curves=typical))


@pytest.mark.parametrize(
    ("by_deg", "until_pct", "said"),
    [(20, 30, "up to 20° above the reference's mean from 0 to 30% of the cycle"), (10, 30, None), (20, 4, None)],
)
def test_a_curve_that_clearly_leaves_its_band_is_a_finding_with_its_part_of_the_cycle(by_deg, until_pct, said):
    knee = 5 + 55 * np.exp(-(((CYCLE - 72) / 12) ** 2))
    curves = {"left knee 0": knee + by_deg * (until_pct >= CYCLE), "right knee 0": knee}
    visit = visit_of(trials_of("", curves=curves), norms=norms_with(knee_flexion=knee))
    assert texts(visit, "curve") == ([f"Left knee flexion is {said}."] if said else [])
    assert not texts(visit_of(trials_of("", curves=curves)), "curve")


@pytest.mark.parametrize("age", [10, 40, None])
def test_the_score_is_given_for_both_sides_together_and_its_threshold_only_for_children(age):
    def curves(left, right):
        return {each.key(side): np.full(51, by) for each in SCORED for side, by in zip(SIDES, (left, right))}

    facts, norms = Stated(age_years=age), norms_with(**{each.name: np.zeros(51) for each in SCORED})
    before, after = (
        trials_of("barefoot", facts, curves=curves(3.0, 8.0)),
        trials_of("AFO", facts, curves=curves(3.0, 3.0)),
    )
    visit = visit_of(before, after, norms=norms)
    assert visit.conditions_counted[0].overall_score_deg == pytest.approx(((9 * 9 + 6 * 64) / 15) ** 0.5)
    (said,) = texts(visit, "between_conditions")
    assert "−2.6° for both sides together (left 0.0°, right −5.0°)" in said and ("1.6°" in said) == (age == 10)  # noqa: RUF001


def two_visits(folder, trials, later):
    names = {f"Kim/{year}-01-10/w{at}.c3d": (year, each) for year in (2024, 2025) for at, each in enumerate(trials)}
    own = {name: replace(later(each) if year == 2025 else each, subject="Kim") for name, (year, each) in names.items()}
    return [record(folder / "in", own)]


@pytest.mark.parametrize("stated", ["both", "neither", "carried over"])
def test_growth_alone_is_no_change(tmp_path, stated):
    legs = {} if stated == "neither" else dict.fromkeys(SIDES, 0.85)
    trials = [replace(walk(seed=seed, steps=8).trial, leg_length_m=legs) for seed in range(3)]

    def later(trial):
        return grown(trial, 1.1) if stated == "both" else replace(grown(trial, 1.1), leg_length_m=legs)

    rows = findings_of(two_visits(tmp_path, trials, later), tmp_path, age_years=9)
    assert not [row for row in rows if row["kind"] == "since_last_visit" or "too few" in row["text"]]


@pytest.mark.parametrize(
    ("age", "said"), [(9, "For the child's size, speed is higher (dimensionless"), (40, "Speed is 0.")]
)
def test_a_change_beyond_growth_is_printed_in_both_forms(tmp_path, age, said):
    trials = [walk(seed=seed, steps=8).trial for seed in range(3)]
    paths = two_visits(tmp_path, trials, lambda trial: replace(own := grown(trial, 1.04), rate_hz=1.15 * own.rate_hz))
    rows = findings_of(paths, tmp_path, age_years=age)
    text = next(row["text"] for row in rows if row["kind"] == "since_last_visit")
    assert text.startswith(said) and "m/s" in text


@needs_data
def test_a_real_child_who_has_only_grown_shows_no_change(tmp_path):
    trials = [gaitmark.read_c3d(path) for path in sorted((SHARED / "data/visits/rehazenter-3").glob("*.c3d"))]
    walks = [replace(each, plates=(), emg=()) for each in trials if gaitmark.analyse(each).strides][:4]
    rows = findings_of(two_visits(tmp_path, walks, lambda trial: grown(trial, 1.1)), tmp_path, age_years=12)
    assert len(walks) == 4 and not [
        row for row in rows if row["kind"] == "since_last_visit" or "too few" in row["text"]
    ]


@needs_data
def test_at_most_one_of_twelve_typical_children_is_outside_any_band(tmp_path):
    rows = findings_of([WALKS / "biomechzoo"], tmp_path, age_years=10)
    outside = {(row["parameter"], row["person"]) for row in rows if row["kind"] == "outside_reference"}
    assert len({row["person"] for row in rows}) == 12 and max(Counter(name for name, _ in outside).values()) <= 1


@needs_data
@pytest.mark.parametrize(
    ("path", "age", "first"),
    [
        (WALKS / "sofamehack/s40", 10, "The left foot lands on the forefoot"),
        (WALKS / "sofamehack/s19", 10, "The walking is slow (0.28 m/s"),
        (SHARED / "data/more-visits/stroke-10", 60, "The walking is slow"),
    ],
)
def test_the_most_important_finding_comes_first(tmp_path, path, age, first):
    assert findings_of(sorted(path.glob("*.c3d"))[:3], tmp_path, age_years=age)[0]["text"].startswith(first)


@needs_data
def test_an_ankle_that_never_reaches_neutral_needs_no_reference(tmp_path):
    rows = findings_of([ORIGINALS / "nexus1-child.c3d"], tmp_path, age_years=10)
    (row,) = (row for row in rows if row["parameter"] == "ankle_dorsiflexion")
    assert row["side"] == "right" and "between 13° and 30° of plantarflexion" in row["text"]
    right = next(row for row in read_csv(tmp_path / "out/summary.csv") if row["side"] == "right")
    assert float(right["ankle_dorsiflexion_stance_max_deg_mean"]) == pytest.approx(-12.5, abs=1)
    assert right["ankle_dorsiflexion_stance_max_deg_cv_pct"] == right["foot_progression_deg_symmetry_pct"] == ""


@needs_data
def test_the_estimate_of_the_leg_is_near_the_stated_length():
    trials = [gaitmark.read_c3d(min(each.glob("*.c3d"))) for each in sorted(WALKS.glob("biomechzoo/s*"))]
    for without in ("nothing", "ankle"):
        seen = (prepare(keeping(each, lambda role: without not in role)) for each in trials)  # noqa: B023
        shares = np.divide(
            [*map(leg_length_by_markers, seen)], [np.mean([*each.leg_length_m.values()]) for each in trials]
        )
        assert np.abs(shares - 1).max() < 0.04
    assert leg_length_by_markers(prepare(keeping(trials[0], lambda role: "asis" not in role))) is None
