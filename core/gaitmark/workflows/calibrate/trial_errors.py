"""Each trial's set-up, and the errors of every candidate on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gaitmark.agreement.matching import match
from gaitmark.calibration import lab
from gaitmark.calibration.candidates import Candidate
from gaitmark.calibration.setup import TrialSetup
from gaitmark.detectors import model_of
from gaitmark.errors import InputError
from gaitmark.events import CONTACT_TYPES, KINDS, SAME_EVENT_S, Event, Kind
from gaitmark.gait.bouts import find_bouts
from gaitmark.profile import Profile
from gaitmark.trial import Floats
from gaitmark.workflows.shared.archive import LabelledTrial, TrialAnswer
from gaitmark.workflows.shared.unaided import unaided_events


@dataclass(frozen=True, eq=False)
class TrialErrors:
    """One trial's columns of `lab.Errors`, by kind."""

    ms: Mapping[Kind, Floats]
    contacts: Mapping[Kind, Sequence[str]]
    fitted: bool
    """Whether the profile's model was trained on this trial."""


def setup_of(labelled: LabelledTrial) -> TrialSetup:
    """A trial's capture rate, vertical axis, marker labels and plate noise."""
    trial = labelled.trial
    return TrialSetup(trial.rate_hz, trial.vertical_axis, trial.labels, labelled.plates.noise_n)


def errors_against(reference: Sequence[Event], events: Sequence[Event]) -> list[float]:
    """Each reference event's error in ms, or NaN if it was missed."""
    matches = match(events, reference, SAME_EVENT_S)[0]
    return [1000 * (matches[truth].time_s - truth.time_s) if truth in matches else np.nan for truth in reference]


def errors_of(labelled: LabelledTrial, profile: Profile, candidates: Mapping[Kind, Sequence[Candidate]]) -> TrialErrors:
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
                found[candidate] = []  # A method that cannot run on a trial misses all its events.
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


def gather_errors(studied: Sequence[TrialAnswer[TrialErrors]], kind: Kind) -> lab.Errors:
    """The errors of all trials together, for one kind of event."""
    numbers = {person: number for number, person in enumerate(sorted({each.person for each in studied}))}
    types = [contact for each in studied for contact in each.value.contacts[kind]]
    return lab.Errors(
        np.concatenate([each.value.ms[kind] for each in studied], axis=1).astype(float),
        np.array([numbers[each.person] for each in studied for _ in each.value.contacts[kind]], dtype=int),
        np.array([CONTACT_TYPES.index(name) if name in CONTACT_TYPES else -1 for name in types], dtype=int),
    )
