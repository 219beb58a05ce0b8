"""What the trials of a visit show together, between the two halves of each one's analysis."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from gaitmark.analysis.edits import Edit, names_of_the_visit, overrules, span_of, stated_by
from gaitmark.analysis.traits import Trait, traits_among
from gaitmark.calibration.patient import Correction, Hit, PlateHits, estimate
from gaitmark.containers import grouped
from gaitmark.notices import Notice
from gaitmark.plates.timing import PlateRuling, rule_on, why_out_of_time
from gaitmark.study.grouping import Grouping, group_trials


@dataclass(frozen=True)
class VisitFindings:
    """All that one trial's result needs from the others."""

    grouping: Grouping = Grouping()  # noqa: RUF009
    corrections: tuple[Correction, ...] = ()
    plates: PlateRuling = PlateRuling()  # noqa: RUF009
    edits: tuple[Edit, ...] = ()
    """The reviewer's corrections of this trial."""
    traits: tuple[Trait, ...] = ()
    plates_unedited: PlateRuling | None = None
    """If a reviewer has overruled one of its hits, the ruling without that."""

    @property
    def before_overruling(self) -> "VisitFindings":
        """These findings as if no plate hit had been overruled."""
        return replace(self, plates=self.plates_unedited or self.plates, edits=_but_for_plates(self.edits))


def _but_for_plates(edits: Sequence[Edit]) -> tuple[Edit, ...]:
    return tuple(each for each in edits if each.action != "plate")


ObserveAgain = Callable[[Mapping[int, float | None]], Iterable[tuple[int, PlateHits]]]
"""Is given a stated mass for some walkers by their places, and repeats their first pass with it."""


def judge_walkers(
    walkers: Sequence[PlateHits], edits: Sequence[tuple[Edit, ...]] = (), observe_again: ObserveAgain | None = None
) -> list[VisitFindings]:
    """The one way from walkers and each one's edits to their visits' findings: for a batch, the button and Python."""
    walkers, edits = list(walkers), edits or [()] * len(walkers)
    findings = judge_visits([*map(with_edits, walkers, edits)])
    # A mass that is stated for one trial of a person decides about the plates in the others too.
    masses_kg = {
        at: mass_kg
        for at, own in enumerate(each.recording for each in walkers)
        if own.has_plates and (mass_kg := findings[at].grouping.stated.mass_kg) != own.plates_mass_kg
    }
    if masses_kg and observe_again:
        for at, again in observe_again(masses_kg):
            walkers[at] = replace(again, recording=walkers[at].recording)
        findings = judge_visits([*map(with_edits, walkers, edits)])
    if overruled := [at for at, own in enumerate(edits) if len(_but_for_plates(own)) < len(own)]:
        unedited = judge_visits([*map(with_edits, walkers, map(_but_for_plates, edits))])
        for at in overruled:
            findings[at] = replace(findings[at], plates_unedited=unedited[at].plates)
    return [replace(each, edits=own) for each, own in zip(findings, edits)]


def judge_visits(trials: Sequence[PlateHits]) -> list[VisitFindings]:
    """For each trial: whose it is, which of its plate events hold, and the corrections from that person's hits."""
    groupings = group_trials([each.wearer for each in trials], [each.recording for each in trials])
    everyone = range(len(trials))

    def voice(at: int) -> tuple[int, ...]:
        """A trial that is set aside has no say about the others."""
        return (at,) if groupings[at].set_aside else ()

    untimed: list[Notice | None] = [None] * len(trials)
    for own in grouped(everyone, lambda at: (groupings[at].key.visit_key, voice(at))).values():
        of_the_visit = why_out_of_time([trials[at].checks for at in own])
        for at in (at for at in own if trials[at].checks):
            # A single trial can be out of step too, when its devices started late.
            untimed[at] = of_the_visit or why_out_of_time([trials[at].checks], caution=1.3)
    findings: dict[int, VisitFindings] = {}
    for own in grouped(everyone, lambda at: (groupings[at].key, trials[at].running, voice(at))).values():
        ruled = rule_on([() if untimed[at] else trials[at].checks for at in own])
        rulings = {
            at: PlateRuling.out_of_time(why) if (why := untimed[at]) else ruling for at, ruling in zip(own, ruled)
        }
        corrections = estimate(hit for at, ruling in rulings.items() for hit in sound_hits(trials[at], ruling))
        traits = traits_among(trials[at].confidences for at in own)
        findings |= {
            at: VisitFindings(groupings[at], corrections, ruling, traits=traits) for at, ruling in rulings.items()
        }
    return [findings[at] for at in everyone]


def sound_hits(trial: PlateHits, ruling: PlateRuling) -> list[Hit]:
    """Those of a trial's hits that its visit has not refused."""
    refused = {(check.kind, check.time_s) for check in ruling.refused}
    return [] if ruling.untimed else [hit for hit in trial.hits if (hit.kind, hit.time_s) not in refused]


def with_edits(trial: PlateHits, edits: Sequence[Edit]) -> PlateHits:
    """A trial with what a reviewer said of its grouping, and without the hits whose verdict they overruled."""
    if not edits:
        return trial
    overruled = [check for check in trial.checks if any(overrules(edit, check.plate, check.start_s) for edit in edits)]
    times, (start_s, end_s) = {check.time_s for check in overruled}, span_of(edits) or (-math.inf, math.inf)
    typed = stated_by(edits)
    return replace(
        trial,
        hits=tuple(hit for hit in trial.hits if hit.time_s not in times and start_s <= hit.time_s <= end_s),
        checks=tuple(check for check in trial.checks if check not in overruled),
        recording=replace(
            trial.recording,
            typed=typed,
            stated=typed.over(trial.recording.stated),
            of_visit=names_of_the_visit(edits),
            keeps_placements_apart=any((edit.action, edit.value) == ("answer", "markers_moved") for edit in edits),
        ),
    )
