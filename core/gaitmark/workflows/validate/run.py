"""Scoring methods against plates, stored events or a reference table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike

from gaitmark.adapters.profiles import default_profile
from gaitmark.agreement.advice import counted
from gaitmark.calibration.candidates import marker_choices
from gaitmark.detectors import METHODS, check_ready
from gaitmark.errors import InputError, UsageError
from gaitmark.events import FO, IC, KINDS
from gaitmark.profile import Profile
from gaitmark.workflows.shared.archive import PLATES, Archive
from gaitmark.workflows.shared.runner import Progress, Runner
from gaitmark.workflows.validate.scoring import score_trial
from gaitmark.workflows.validate.validation import Validation


def validate(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    reference: str | PathLike[str] = PLATES,
    methods: Sequence[str] = ("all",),
    profile: Profile | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    trials: str | PathLike[str] | None = None,
    formats: str | Sequence[str] = "c3d",
) -> Validation:
    """Do what `gaitmark validate` does, and return the result without writing it.

    `reference` is `plates`, `stored` or a CSV file. The methods see the markers alone, and each is also tried with
    every other marker that it can use. `trials` is a table that states who walked in which trial.
    """
    profile = profile or default_profile()
    names = _method_names([methods] if isinstance(methods, str) else methods, profile)
    archive = Archive.of([paths] if isinstance(paths, str | PathLike) else paths, reference, trials, formats)
    notes = list(archive.notes)
    with Runner(jobs) as runner:
        studied, failures = archive.study(
            partial(score_trial, methods=names, profile=profile), profile, runner, progress, notes
        )
    total = Validation(archive.reference, failures=failures, notes=notes)
    for each in studied:
        people = {row.truth: replace(row.truth, person=each.person) for row in each.value.scored}
        total.scored += [replace(row, truth=people[row.truth]) for row in each.value.scored]
        total.pairs += [replace(pair, person=each.person) for pair in each.value.pairs]
        total.strides += [replace(stride, person=each.person) for stride in each.value.strides]
        total.shifts += each.value.shifts
        total.skipped += each.value.skipped
        total.fitted_trials += each.value.fitted_trials
    if not total.scored:
        why = [
            *failures,
            *(row["reason"] for row in total.skipped),
            " ".join([f"No trial has a reference event ({archive.reference}).", *notes]),
        ]
        raise InputError(
            f"Nothing could be scored. {why[0]} Look at a file with `gaitmark inspect`, or choose another --reference."
        )
    total.notes += [
        f"The method `{name}` could not run on {counted(count, 'trial')}. The reasons are in skipped.csv."
        for name, count in Counter(r["method"] for r in total.skipped).items()
    ]
    total.methods_in_use = {IC: profile.method, FO: profile.foot_off_method or profile.method}
    total.own_markers = {(name, kind): marker_choices(name, kind, profile)[0] for name in names for kind in KINDS}
    return total


def _method_names(methods: Sequence[str], profile: Profile) -> list[str]:
    names = []
    for name in (word.strip() for listed in methods for word in listed.split(",")):
        for each in [n for n in METHODS if n != "auto"] if name == "all" else [name]:
            try:
                check_ready(profile.with_method(each or "?"))
                names.append(each)
            except UsageError:
                if name != "all" or each != "intellevent":
                    raise
    if not names:
        raise UsageError("No method is named. Name one from `gaitmark methods`, or `all`.")
    return list(dict.fromkeys(names))
