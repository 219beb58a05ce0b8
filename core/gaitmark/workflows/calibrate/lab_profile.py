"""A calibration written as a commented profile, which names no patient and no file."""

import datetime
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gaitmark.adapters.profiles import default_profile, load_profile
from gaitmark.adapters.profiles.text import commented_yaml
from gaitmark.agreement.advice import counted
from gaitmark.calibration import lab
from gaitmark.calibration.setup import Setup
from gaitmark.events import FO, IC, KINDS
from gaitmark.profile import FORMAT_VERSION, Profile
from gaitmark.signals.geometry import median
from gaitmark.storage import files
from gaitmark.version import VERSION
from gaitmark.workflows.calibrate.advice import describe_event
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.shared.records import model_hash


def tuned_model_path(profile_path: Path) -> Path:
    """Where a profile's fine-tuned model goes."""
    return profile_path.with_suffix(".model.npz")


def describe(calibration: Calibration) -> Iterator[str]:
    """A paragraph for each kind of event, with its error before and after and what the profile changes."""
    return (describe_event(choice, calibration.other_method) for choice in calibration.choices)


def _single_rate_hz(setup: Setup) -> float | None:
    """The capture rate, if all trials have the same. A profile must not call its own trials unexpected."""
    expecting = Profile(capture_rate_hz=setup.rates_hz.most_common(1)[0][0])
    return expecting.capture_rate_hz if all(map(expecting.expects_rate, setup.rates_hz)) else None


def _detection(calibration: Calibration, path: Path) -> dict[str, Any]:
    """The starting profile's method, settings and offsets, with the calibration's changes applied."""
    values = calibration.base.model_dump(mode="json", exclude_none=True)
    methods, offsets = values["methods"], values["offsets_ms"]
    if calibration.tuned_model:
        methods.pop("model", None)
        offsets.pop("model", None)
        return {
            "method": "auto",
            "model": tuned_model_path(path).name,
            "methods": methods,
            "offsets_ms": offsets,
        }
    names = {}
    for kind in KINDS:
        chosen = calibration.chosen(kind)
        names[kind] = (chosen or calibration.candidates[kind][0]).method
        if chosen:
            source = "model" if chosen.method == "auto" else chosen.method
            offsets.setdefault(source, {})[kind] = dict(calibration.verdicts[kind].choice.offsets_ms)
            if chosen.changes:
                methods.setdefault(chosen.method, {}).update(chosen.changes)
    lift = names[FO] if names[FO] != names[IC] else None
    return {
        "method": names[IC],
        "foot_off_method": lift,
        "model": values.get("model"),
        "methods": methods,
        "offsets_ms": offsets,
    }


def _provenance(calibration: Calibration, model_sha256: str | None) -> dict[str, Any]:
    setup = calibration.setup
    accuracy = {}
    for kind, verdict in calibration.verdicts.items():
        means = lab.person_means(verdict.expected_ms, verdict.people)
        if verdict.enough_data and len(means) > 1 and np.isfinite(lab.mae(verdict.before_ms)):
            figures = {
                "mae_before_ms": lab.mae(verdict.before_ms),
                "mae_ms": lab.mae(verdict.expected_ms),
                "bias_ms": median(means),
                "between_people_sd_ms": float(means.std(ddof=1)),
            }
            accuracy[kind] = {"events": len(verdict.people)} | {
                name: round(ms, 1) + 0.0 for name, ms in figures.items()
            }
    return {
        "gaitmark": VERSION,
        "date": datetime.date.today().isoformat(),
        "reference": calibration.reference.partition(" ")[0],
        "trials": setup.trials,
        "people": calibration.people,
        "model_sha256": model_sha256,
        "plate_noise_n": setup.plate_noise_n,
        "vertical_axis": next(iter(setup.axes)) if len(setup.axes) == 1 else None,
        "labels": {role: labels for role, labels in setup.usual_labels.items() if len(labels) > 1},
        "accuracy": accuracy,
    }


def write_profile(calibration: Calibration, path: str | PathLike[str]) -> Profile:
    """Write a calibration as a profile, with its fine-tuned model if it has one, and return that profile.

    A file of the same name is replaced.
    """
    path, advice = Path(path), calibration.advice
    setup, base = calibration.setup, calibration.base
    model_sha256 = model_hash(base)
    if calibration.tuned_model:
        files.write_bytes(tuned_model_path(path), calibration.tuned_model.to_bytes())
        model_sha256 = model_hash(Profile(model=str(tuned_model_path(path))))
    defaults = default_profile().model_dump(mode="json")
    own = {key: value for key, value in base.model_dump(mode="json").items() if value != defaults[key] and value != {}}
    if not base.study.model_fields_set:
        own.pop("study", None)
    if "aliases" in own:
        own["aliases"] = {
            part: labels for part, labels in own["aliases"].items() if labels != defaults["aliases"].get(part)
        }
    rates = ", ".join(f"{rate_hz:g} Hz ({counted(count, 'trial')})" for rate_hz, count in setup.rates_hz.most_common())
    rate_hz = _single_rate_hz(setup)
    mixed = [] if rate_hz else ["The rates are mixed, so the profile accepts any rate."]
    people = counted(calibration.people, "person", "people")
    noise = (
        f"The plates have {setup.plate_noise_n:g} N of noise. Keep the threshold at {setup.lowest_threshold_n:g} N "
        "or more."
        if setup.plate_noise_n is not None
        else "The trials have no plates."
    )
    markers = {role: labels[0] for role, labels in setup.usual_labels.items() if len(labels) == 1}
    sections: list[tuple[list[str], dict[str, Any]]] = [
        (
            [f"This profile was calibrated on {counted(setup.trials, 'trial')} of {people}.", advice.headline],
            {"format_version": FORMAT_VERSION, "name": path.stem},
        ),
        ([f"The trials were captured at {rates}.", *mixed], {"capture_rate_hz": rate_hz}),
        (
            [f"The upward axis in these trials is {' or '.join(setup.axes)}. With auto, it is found in each trial."],
            {"vertical_axis": base.vertical_axis},
        ),
        (["These marker labels were found in the trials."], {"markers": markers | own.get("markers", {})}),
        ([noise], {"plates": base.plates.model_dump(mode="json")}),
        (
            [*advice.reasons, *(note for note in calibration.notes if note not in calibration.private_notes)],
            {k: v for k, v in _detection(calibration, path).items() if v},
        ),
    ]
    written = {
        "calibration",
        "foot_off_method",
        "model",
        "methods",
        "offsets_ms",
        *(key for _, values in sections for key in values),
    }
    if rest := {key: value for key, value in own.items() if key not in written}:
        sections.append((["These settings come from the profile that the calibration started with."], rest))
    sections.append(
        (
            ["`gaitmark site check` compares new recordings with these values."],
            {"calibration": _provenance(calibration, model_sha256)},
        )
    )
    files.write_text(path, commented_yaml(sections))
    return load_profile(path)
