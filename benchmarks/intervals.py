"""How often the report's 95% intervals cover a planted difference in speed, on simulated visits.

Walks of unequal length are simulated at speeds that vary from trial to trial, and analysed from their true events.
Visits are drawn from those walks. For comparison, the last column treats every stride as independent.
"""

from dataclasses import replace

import numpy as np
from scipy import stats

import gaitmark
from common import publish, table
from gaitmark.simulation import simulate
from gaitmark.study.compare import difference

WALKS, VISITS = 300, 2000
SPEED_M_S, BETWEEN_TRIALS_M_S = 1.0, 0.05
PROFILE = gaitmark.Profile(method="stored")


def walks_at(speed_m_s: float, rng: np.random.Generator) -> list[np.ndarray]:
    """The speeds of the left strides of many walks, which were planned at exactly this mean speed."""
    scatter = rng.normal(0, BETWEEN_TRIALS_M_S, WALKS // 2)
    found = []
    for own, steps in zip(np.r_[scatter, -scatter], np.tile(rng.integers(4, 13, WALKS // 2), 2)):
        walk = simulate(speed_m_s=speed_m_s + own, steps=int(steps), seed=int(rng.integers(2**31)))
        trial = replace(walk.trial, events=tuple(replace(event, source="stored") for event in walk.events))
        strides = gaitmark.analyse(trial, PROFILE).strides
        found.append(np.array([stride.speed_m_s for stride in strides if stride.side == "left" and stride.counted]))
    return [each for each in found if len(each)]


def main() -> None:
    """Write the coverage for some numbers of trials into the docs."""
    rng = np.random.default_rng(0)
    base = walks_at(SPEED_M_S, rng)
    rows = []
    for planted in (0.0, 0.15):
        other = walks_at(SPEED_M_S + planted, rng)
        for sizes in ((3, 3), (5, 5), (3, 10), (10, 10)):
            covered = naive = 0
            for _ in range(VISITS):
                visits = [[own[at] for at in rng.choice(len(own), n, False)] for own, n in zip((base, other), sizes)]
                found = difference(*([(len(trial), trial.mean()) for trial in visit] for visit in visits))
                assert found and found.interval
                covered += found.interval[0] <= planted <= found.interval[1]
                naive += stats.ttest_ind(np.concatenate(visits[0]) + planted, np.concatenate(visits[1])).pvalue > 0.05
            rows.append(
                (f"{planted:g} m/s", "{} and {}".format(*sizes), f"{covered / VISITS:.1%}", f"{naive / VISITS:.0%}")
            )
    head = ["Planted difference", "Trials", "Intervals that cover it", "If strides were taken as independent"]
    publish("intervals", table(head, rows))


if __name__ == "__main__":
    main()
