"""What gaitmark sees in a file or in the trial that is open in Nexus, as lines of text. Nothing is changed."""

import platform
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.poses import segment_labels
from gaitmark.adapters.formats import format_of
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.plates import plate_devices, read_force
from gaitmark.adapters.nexus.reader import active_subjects, read_trials
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.points.markers import unused_marker_warnings
from gaitmark.adapters.recordings import companion_files, open_file, trials_in
from gaitmark.events import SHORT_NAME
from gaitmark.plates.contacts import find_contacts
from gaitmark.profile import Profile
from gaitmark.signals.geometry import seen
from gaitmark.signals.motion import prepare
from gaitmark.trial import ROLES, Trial
from gaitmark.version import VERSION
from gaitmark.workflows.button.press import open_time_bar

_LINE_LENGTH: Final = 100


def inspect_file(path: Path, profile: Profile) -> Iterator[str]:
    """Every label, then each walker's markers by role, the plates' verdicts and the stored events."""
    file = open_file(path, str(path))
    file_format = format_of(file)
    labels, marks = file_format.points(file).labels, file_format.marks(file) if file_format.marks else ()
    if isinstance(file, C3dFile):
        yield f"{path.name}: {file.point_count} points, {file.analog_count} analog channels"
        yield from _listed("Segment poses", segment_labels(file))
    else:
        yield f"{path.name}: {len(labels)} points"
        yield from _listed(
            "Files beside it", [companion.name for companion in companion_files(path, profile.plates.force_file)]
        )
    # Before the walkers are looked for, since the labels are needed most when none is found.
    yield from _listed("Labels", labels)
    trials = trials_in(file, profile, path)
    for trial in trials:
        yield from _describe(trial, profile)
    yield from _other_events(marks)
    yield from (f"Warning: {each}" for each in unused_marker_warnings(profile.markers, (t.labels for t in trials)))


def _listed(title: str, words: Sequence[str]) -> Iterator[str]:
    """Words after a title, on as many lines as they need. None is ever broken."""
    line = f"{title}:"
    for number, word in enumerate(words, start=1):
        if len(line) + len(word) > _LINE_LENGTH:
            yield line
            line = " "
        line += f" {word}" + "," * (number < len(words))
    if words:
        yield line


def inspect_nexus(nexus: Any, profile: Profile) -> Iterator[str]:
    """The versions and array layouts, then the same as for a file."""
    sdk = Sdk(nexus)
    program, *version, release = sdk.read("GetServerInfo")
    yield f"gaitmark {VERSION} on Python {platform.python_version()}, profile {profile.name}"
    yield f"{program} {'.'.join(map(str, version))} {release}"
    trial = OpenTrial.of(sdk)
    yield "{}: frames {} to {}, region of interest {} to {}".format(trial.name, *trial.loaded, *trial.region)
    for subject in active_subjects(sdk):
        yield from _listed(f"Labels of {subject}", sdk.read("GetMarkerNames", subject))
        arrays = (sdk.attempt("GetTrajectory", subject, marker)[0][3] for marker in sdk.read("GetMarkerNames", subject))
        yield f"Marker arrays of {subject}: {_layout(trial, len(next(filter(None, arrays), [])), trial.rate_hz)}"
    for device, details in plate_devices(sdk):
        layout = "no data"
        with suppress(NexusError):
            force, rate_hz = read_force(sdk, device)
            layout = _layout(trial, len(force), rate_hz)
        yield f"Device {device} '{details[0]}', marked '{details[4].Context}': {layout}"
    marks = open_time_bar(sdk, trial, profile)[0].read()
    for walker in read_trials(sdk, trial, profile, marks):
        yield from _describe(walker, profile)
    yield from _other_events(marks)


def _layout(trial: OpenTrial, samples: int, rate_hz: float) -> str:
    try:
        start = f"frame {trial.first_frame_of(samples, rate_hz)}"
    except NexusError:
        start = "UNKNOWN"
    return f"{samples} samples at {rate_hz:g} Hz, index 0 is {start}"


def _describe(trial: Trial, profile: Profile) -> Iterator[str]:
    motion = prepare(trial, profile)
    plates = find_contacts(trial, motion, profile.plates)
    yield (
        f"Subject {trial.subject or '(unnamed)'}: {trial.rate_hz:g} Hz, frames {trial.first_frame} to "
        f"{trial.first_frame + trial.frames - 1}, {trial.vertical_axis} up"
        + (f", {trial.body_mass_kg:.1f} kg" if trial.body_mass_kg else "")
    )
    yield "Markers:"
    for role in (role for role in ROLES if role in trial.markers):
        yield f"  {role:24}{trial.labels.get(role, ''):16} seen in {np.mean(seen(trial.markers[role])):.0%} of frames"
    belts = motion.belt_speed_m_s if trial.has_scale else {}
    yield from (f"Treadmill: {side} belt {speed:.2f} m/s" for side, speed in belts.items())
    yield f"Plates: {len(trial.plates) or 'none'}"
    for contact in plates.contacts:
        yield (
            f"  plate {contact.plate}  {contact.side or '-':5}  {contact.start_s:7.3f} to {contact.end_s:7.3f} s  "
            f"{contact.peak_n:5.0f} N  {contact.verdict}: {contact.reason}"
        )
    yield f"Stored gait events: {len(trial.events) or 'none'}"
    for event in trial.events:
        yield f"  {event.side:5} {SHORT_NAME[event.kind]}  {event.time_s:7.3f} s  frame {event.frame(trial.rate_hz)}"
    yield from (f"Warning: {warning}" for warning in (*trial.warnings, *motion.warnings, *plates.warnings))


def _other_events(marks: Sequence[Mark]) -> Iterator[str]:
    counts = Counter(f"{mark.context} {mark.label}".strip() for mark in marks if not standard_event(mark))
    if counts:
        yield "Other events: " + ", ".join(f"{label} ({count})" for label, count in counts.items())
