"""What the trials of a visit show together, between the two halves of each one's analysis."""

from collections.abc import Sequence
from dataclasses import dataclass

from gaitmark.calibration.patient import Correction, PlateHits, estimate
from gaitmark.containers import grouped
from gaitmark.study.grouping import Grouping, group_trials


@dataclass(frozen=True)
class VisitFindings:
    """All that one trial's result needs from the others."""

    grouping: Grouping = Grouping()  # noqa: RUF009
    corrections: tuple[Correction, ...] = ()


def judge_visits(trials: Sequence[PlateHits]) -> list[VisitFindings]:
    """For each trial, whose it is, and the corrections from that person's plate hits in the same condition."""
    groupings = group_trials([each.wearer for each in trials], [each.recording for each in trials])
    corrections = {
        key: estimate(hit for at in own if not groupings[at].set_aside for hit in trials[at].hits)
        for key, own in grouped(range(len(trials)), lambda at: groupings[at].key).items()
    }
    return [VisitFindings(grouping, corrections[grouping.key]) for grouping in groupings]
