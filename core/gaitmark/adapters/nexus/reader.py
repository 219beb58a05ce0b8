"""From the trial that is open in Nexus to a `Trial` for each active walker."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark.adapters.nexus.analog import analog_channels
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.plates import read_plates
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.points.assemble import plausible_legs, plausible_mass, standardise, vocabulary_of
from gaitmark.adapters.points.emg_channels import with_emg
from gaitmark.adapters.points.event_labels import Mark, gait_events
from gaitmark.adapters.points.markers import assign_roles, no_feet_error
from gaitmark.adapters.points.model_outputs import with_model_outputs
from gaitmark.adapters.points.walkers import Points, Walker, by_motion
from gaitmark.adapters.surroundings.circumstances import with_circumstances
from gaitmark.adapters.surroundings.written_events import load_written, with_notes
from gaitmark.errors import GaitmarkError
from gaitmark.events import SIDES
from gaitmark.feet_by_motion.cloud import UnsureError
from gaitmark.profile import Profile
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import Floats, Trial

MODELED_MARKERS: Final = "Modeled Markers"


def active_subjects(sdk: Sdk) -> list[str]:
    """The subjects that are ticked; all of them, with an SDK too old to say."""
    info, error = sdk.attempt("GetSubjectInfo")
    if error:
        return list(sdk.read("GetSubjectNames"))
    return [name for name, active in zip(info[0], info[2]) if active]


class SubjectPoints:
    """A subject's markers and model outputs, fetched only when asked for."""

    def __init__(self, sdk: Sdk, trial: OpenTrial, subject: str) -> None:
        self._sdk, self._trial, self._subject = sdk, trial, subject
        self.markers: list[str] = list(sdk.read("GetMarkerNames", subject))
        self.outputs: list[str] = list(sdk.attempt("GetModelOutputNames", subject)[0] or [])
        self.labels = dict(enumerate([*self.markers, *self.outputs]))

    def track(self, index: int) -> Floats:
        """The marker, real or modelled, at a position in `labels`."""
        name = self.labels[index]
        if index < len(self.markers):
            *components, exists = self._sdk.attempt("GetTrajectory", self._subject, name)[0]
            return self._in_region(components, exists)
        group = self._sdk.attempt("GetModelOutputDetails", self._subject, name)[0][0]
        return self.output(name) if group == MODELED_MARKERS else self._in_region([], [])

    def output(self, name: str) -> Floats:
        """A model output of three components."""
        return self._in_region(*self._sdk.attempt("GetModelOutput", self._subject, name)[0])

    def _in_region(self, components: Sequence[Sequence[float]], exists: Sequence[bool]) -> Floats:
        if len(components) != 3 or not any(exists):
            return np.full((self._trial.region[1] - self._trial.region[0] + 1, 3), np.nan)
        track = np.where(np.array(exists, dtype=bool)[:, None], np.array(components, dtype=float).T, np.nan)
        return self._trial.in_region(track, self._trial.rate_hz)


def read_trials(
    sdk: Sdk, trial: OpenTrial, profile: Profile, marks: Sequence[Mark], subject: str | None = None
) -> list[Trial]:
    """The region of interest, for each active subject with foot markers. `marks` are the events on the time bar."""
    active = active_subjects(sdk)
    if not any(subject in (None, name) for name in active):
        wanted = f"subject '{subject}'" if subject else "subject"
        raise NexusError(f"{trial.name}: it has no active {wanted}. Tick one in the Subjects pane.")
    plates, warnings = read_plates(sdk, trial) if profile.plates.use else ([], [])
    marks = with_notes(marks, load_written(trial.beside(".c3d")))
    found = _subjects_with_feet(sdk, trial, profile, active, subject)
    alone = len(found) == 1
    walkers = []
    for name, (points, walker) in found.items():
        if subject not in (None, name):
            continue

        own_marks = [mark for mark in marks if mark.subject == name or (alone and not mark.subject)]
        raw = Trial(
            rate_hz=trial.rate_hz,
            markers=walker.tracks,
            first_frame=trial.region[0],
            plates=tuple(plates),
            events=tuple(gait_events(own_marks, profile.event_labels, (), trial.rate_hz)),
            subject=name,
            name=trial.name,
            body_mass_kg=plausible_mass(sdk.value("GetSubjectParam", name, "Bodymass")),
            leg_length_m=plausible_legs(
                {s: sdk.value("GetSubjectParam", name, f"{s.title()}LegLength") for s in SIDES}
            ),
            labels=walker.labels,
            derived=walker.derived,
            alone=alone,
            warnings=(*warnings, *walker.warnings),
        )
        raw = _with_curves(raw, sdk, trial, points, profile) if profile.nexus.report else raw
        walkers.append(with_circumstances(standardise(raw, "mm", profile), trial.beside(".c3d"), profile))
    return walkers


def _with_curves(raw: Trial, sdk: Sdk, trial: OpenTrial, points: SubjectPoints, profile: Profile) -> Trial:
    """Nexus gives moments in Nmm/kg."""

    def read(label: str, what: str) -> Floats:
        return blank_invalid(points.output(label)) * (0.001 if what == "moment" else 1.0)

    raw = with_model_outputs(raw, points.outputs, read, profile)
    return with_emg(raw, analog_channels(sdk, trial), profile.emg)


def only_walker(sdk: Sdk, trial: OpenTrial, profile: Profile) -> str:
    """The one active subject with foot markers; empty if there is none, or several."""
    try:
        names = list(_subjects_with_feet(sdk, trial, profile, active_subjects(sdk), None))
    except GaitmarkError:
        return ""
    return names[0] if len(names) == 1 else ""


def _subjects_with_feet(
    sdk: Sdk, trial: OpenTrial, profile: Profile, names: Sequence[str], wanted: str | None
) -> dict[str, tuple[SubjectPoints, Walker]]:
    """Each walker's points and roles. All are looked at, to know whether the one wanted walks alone."""
    subjects = {}
    for name in names:
        points = SubjectPoints(sdk, trial, name)
        roles = assign_roles(points.labels, points.track, vocabulary_of(profile))
        subjects[name] = points, Walker(name, points.labels, *roles)
    found = {name: own for name, own in subjects.items() if own[1].feet}
    if any(wanted in (None, name) for name in found):
        return found
    asked = {name: own for name, own in subjects.items() if wanted in (None, name)}
    doubt = ""
    for name, (points, walker) in asked.items():
        try:
            markers = Points(trial.name, trial.rate_hz, "mm", points.markers, points.track, str, points.outputs.copy)
            found[name] = points, by_motion(walker, markers)
        except UnsureError as error:
            doubt = str(error)
    if not found.keys() & asked:
        labels = [label for points, _ in asked.values() for label in points.markers]
        tracks = {role: track for _, walker in asked.values() for role, track in walker.tracks.items()}
        raise no_feet_error(trial.name, labels, tracks, doubt)
    return found
