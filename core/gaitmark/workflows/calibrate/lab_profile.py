"""A calibration in words, and as a commented profile. Neither names a patient or a file."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gaitmark.adapters import files
from gaitmark.adapters.profiles import default_profile, load_profile
from gaitmark.adapters.profiles.text import commented_yaml
from gaitmark.calibration import lab
from gaitmark.events import FO, IC, KINDS, SHORT_NAME
from gaitmark.profile import FORMAT_VERSION, Profile
from gaitmark.signals.geometry import median
from gaitmark.version import VERSION
from gaitmark.workflows.calibrate.calibration import Calibration
from gaitmark.workflows.shared.records import model_hash


def tuned_model_path(profile_path: Path) -> Path:
    """Where a profile's fine-tuned model goes."""
    return profile_path.with_suffix(".model.npz")


def describe(calibration: Calibration) -> Iterator[str]:
    """A line for each kind of event: before, after, and what was kept."""
    for kind, verdict in calibration.verdicts.items():
        hits, people = len(verdict.people), len(np.unique(verdict.people))
        start = f"{SHORT_NAME[kind]}: {hits} events of {people} people"
        if not verdict.enough_data:
            needs = {"more events": lab.MIN_HITS - hits, "more people": lab.MIN_PEOPLE - people}
            wanted = " and ".join(f"{count} {what}" for what, count in needs.items() if count > 0)
            yield f"{start}. Nothing is fitted: it needs {wanted}."
            continue
        scores = ", ".join(
            f"{when} {lab.mae(errors):.1f} ms ({np.isnan(errors).sum()} missed)"
            for when, errors in (
                ("MAE before", verdict.before_ms),
                ("after, on held-out people,", verdict.after_ms),
            )
        )
        offsets = "".join(f", {name} {ms:+.1f} ms" for name, ms in verdict.choice.offsets_ms.items())
        kept = "the fine-tuned model" if calibration.tuned_model else calibration.chosen(kind)
        yield f"{start}. {scores}. " + (f"Kept: {kept}{offsets}." if kept else "No change won, so none is made.")


def _detection(calibration: Calibration, path: Path) -> dict[str, Any]:
    """The method, settings and offsets that won, over the starting profile's."""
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


def write_profile(calibration: Calibration, path: Path) -> Profile:
    """Write the profile, and its fine-tuned model if it has one; give it as it loads."""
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
    rates = ", ".join(f"{rate_hz:g} Hz in {count}" for rate_hz, count in setup.rates_hz.most_common())
    noise = (
        f"Plate noise is {setup.plate_noise_n:g} N, which allows a threshold from {setup.lowest_threshold_n:g} N."
        if setup.plate_noise_n is not None
        else "The trials have no plates."
    )
    markers = {role: labels[0] for role, labels in setup.usual_labels.items() if len(labels) == 1}
    sections: list[tuple[list[str], dict[str, Any]]] = [
        (
            [f"Calibrated on {setup.trials} trials of {calibration.people} people."],
            {"format_version": FORMAT_VERSION, "name": path.stem},
        ),
        ([f"Captured at {rates} trials."], {"capture_rate_hz": setup.usual_rate_hz}),
        (
            [f"Up is {', '.join(setup.axes)} in these trials; auto finds that in each."],
            {"vertical_axis": base.vertical_axis},
        ),
        (["The labels found."], {"markers": markers | own.get("markers", {})}),
        ([noise], {"plates": base.plates.model_dump(mode="json")}),
        (
            [*describe(calibration), *calibration.notes],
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
        sections.append((["From the profile that the calibration started with."], rest))
    sections.append(
        (
            ["What `gaitmark site check` compares new recordings with."],
            {"calibration": _provenance(calibration, model_sha256)},
        )
    )
    files.write_text(path, commented_yaml(sections))
    return load_profile(path)
