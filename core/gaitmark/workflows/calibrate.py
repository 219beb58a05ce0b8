"""From a lab's archive to its profile."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from os import PathLike

import numpy as np

from gaitmark.adapters.profiles import default_profile
from gaitmark.agreement.matching import match
from gaitmark.calibration import lab
from gaitmark.calibration.candidates import Candidate, candidates_for
from gaitmark.calibration.setup import Facts, Setup
from gaitmark.detectors import STORED, check_ready, model_of
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.errors import InputError, UsageError
from gaitmark.events import CONTACT_TYPES, KINDS, SAME_EVENT_S, Event, Kind
from gaitmark.gait.bouts import find_bouts
from gaitmark.profile import Profile
from gaitmark.trial import Floats
from gaitmark.workflows.batch import Progress
from gaitmark.workflows.labelled import PLATES, Archive, Labelled, Studied
from gaitmark.workflows.runner import Runner
from gaitmark.workflows.validate import unaided_events


@dataclass(frozen=True, eq=False)
class TrialErrors:
    """One trial's columns of `lab.Errors`, by kind."""

    ms: Mapping[Kind, Floats]
    contacts: Mapping[Kind, Sequence[str]]
    fitted: bool
    """Whether the profile's model was trained on this trial."""


@dataclass
class Calibration:
    """What an archive showed, and what follows from it."""

    base: Profile
    """The profile that it started from, with the plates' threshold raised if their noise demands it."""
    reference: str
    setup: Setup
    people: int
    candidates: Mapping[Kind, Sequence[Candidate]]
    errors: Mapping[Kind, lab.Errors]
    verdicts: dict[Kind, lab.Verdict]
    failures: list[str]
    notes: list[str] = field(default_factory=list)
    tuned_model: ModelFile | None = None

    def chosen(self, kind: Kind) -> Candidate | None:
        """The candidate that replaces the profile's for a kind of event, if any does."""
        row = self.verdicts[kind].choice.candidate
        return self.candidates[kind][row - 1] if row else None


def facts_of(labelled: Labelled) -> Facts:
    """A trial's set-up."""
    trial = labelled.trial
    return Facts(trial.rate_hz, trial.vertical_axis, trial.labels, labelled.plates.noise_n)


def errors_against(reference: Sequence[Event], events: Sequence[Event]) -> list[float]:
    """Each reference event's error in ms; NaN for a miss."""
    matches = match(events, reference, SAME_EVENT_S)[0]
    return [1000 * (matches[truth].time_s - truth.time_s) if truth in matches else np.nan for truth in reference]


def errors_of(labelled: Labelled, profile: Profile, candidates: Mapping[Kind, Sequence[Candidate]]) -> TrialErrors:
    """The errors of the profile as it stands, then of each candidate."""
    bouts = find_bouts(labelled.motion, profile.max_pause_s)
    found: dict[Candidate | None, list[Event]] = {}

    def events_of(candidate: Candidate | None) -> list[Event]:
        if candidate not in found:
            try:
                found[candidate] = unaided_events(
                    labelled, candidate.in_profile(profile) if candidate else profile, bouts
                )
            except InputError:
                found[candidate] = []  # What cannot run on a lab's trials misses their events.
        return found[candidate]

    ms, contacts = {}, {}
    for kind in KINDS:
        reference = [event for event in labelled.reference if event.kind == kind and event.side in labelled.motion.feet]
        rows = (None, *candidates[kind])
        ms[kind] = np.array(
            [errors_against(reference, events_of(row)) if reference else [] for row in rows], dtype=np.float32
        )
        contacts[kind] = [t.contact for t in labelled.truths if t.kind == kind and t.side in labelled.motion.feet]
    model = model_of(profile)
    return TrialErrors(ms, contacts, model is not None and model.was_fitted_to(labelled.motion))


def gather(studied: Sequence[Studied[TrialErrors]], kind: Kind) -> lab.Errors:
    """All trials' errors of one kind."""
    numbers = {person: number for number, person in enumerate(sorted({each.person for each in studied}))}
    types = [contact for each in studied for contact in each.value.contacts[kind]]
    return lab.Errors(
        np.concatenate([each.value.ms[kind] for each in studied], axis=1).astype(float),
        np.array([numbers[each.person] for each in studied for _ in each.value.contacts[kind]], dtype=int),
        np.array([CONTACT_TYPES.index(name) if name in CONTACT_TYPES else -1 for name in types], dtype=int),
    )


def calibrate(
    paths: Sequence[str | PathLike[str]],
    reference: str | PathLike[str] = PLATES,
    profile: Profile | None = None,
    *,
    method: str | None = None,
    fine_tune_steps: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Survey an archive, then try every candidate on it; with `method`, only that one's settings."""
    base = (profile or default_profile()).with_method(method)
    if base.method == STORED:
        raise UsageError("Stored events cannot be calibrated. Name a detector, or use --reference stored.")
    check_ready(base)
    archive = Archive.of(paths, reference)
    notes = list(archive.notes)
    with Runner(jobs) as runner:
        surveyed, failures = archive.study(facts_of, base, runner, progress)
        if not surveyed:
            raise InputError(f"No trial could be read. {failures[0]}")
        setup = Setup.of([each.value for each in surveyed])
        if base.plates.threshold == "newtons" and setup.lowest_threshold_n > max(10, base.plates.threshold_n):
            base = base.with_plates(threshold_n=setup.lowest_threshold_n)
            notes.append(
                f"The plates are noisy ({setup.plate_noise_n:g} N), so the threshold is {base.plates.threshold_n:g} N."
            )
        candidates = {kind: candidates_for(kind, base, method) for kind in KINDS}
        studied, failures = archive.study(
            partial(errors_of, profile=base, candidates=candidates), base, runner, progress
        )
    if not studied:
        raise InputError(f"No trial could be scored. {failures[0]}")
    if fitted := sum(each.value.fitted for each in studied):
        notes.append(
            f"The model was trained on {fitted} of these trials, so its errors here are smaller than on new people."
        )
    errors = {kind: gather(studied, kind) for kind in KINDS}
    verdicts = {kind: lab.calibrate(errors[kind]) for kind in KINDS}
    people = len({each.person for each in studied})
    calibration = Calibration(base, archive.reference, setup, people, candidates, errors, verdicts, failures, notes)
    if fine_tune_steps and all(verdict.enough_data for verdict in verdicts.values()):
        from gaitmark.workflows.fine_tune import try_fine_tuning

        try_fine_tuning(calibration, archive, fine_tune_steps, progress)
    return calibration
