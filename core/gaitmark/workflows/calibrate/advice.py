"""Whether a lab should use the profile that its calibration gave. No sentence names a patient or a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.agreement.advice import EVENT_NAMES, USEFUL_GAIN_MS, Advice, sample_size, shortfall
from gaitmark.agreement.scores import THESIS_MS
from gaitmark.calibration import lab
from gaitmark.calibration.candidates import Candidate
from gaitmark.events import SHORT_NAME, Kind
from gaitmark.trial import Floats

_MIN_WITHIN_SHARE: Final = 0.9
_LARGE_OFFSET_MS: Final = 20.0


@dataclass(frozen=True)
class EventChoice:
    """What a calibration found for one kind of event, and what the new profile takes for it."""

    kind: Kind
    fit: lab.LabFit
    chosen: Candidate | None
    is_fine_tuned: bool


def advise(choices: Sequence[EventChoice], other_method: str, *, threshold_raised: bool) -> Advice:
    """The conclusion, then a paragraph for each kind of event, then what still needs a look."""
    action, headline = _conclusion(choices, other_method, threshold_raised=threshold_raised)
    cautions = [caution for choice in choices for caution in _cautions(choice)]
    return Advice(action, headline, (*(describe_event(choice, other_method) for choice in choices), *cautions))


def _conclusion(choices: Sequence[EventChoice], other_method: str, *, threshold_raised: bool) -> tuple[str, str]:
    fits = {choice.kind: choice.fit for choice in choices}
    if other_method:
        return "optional", (
            f"Use this profile only if you want to change to the method `{other_method}`. It was not "
            "compared with your present method. To compare them, calibrate without --method."
        )
    if useful := [EVENT_NAMES[kind] for kind, fit in fits.items() if fit.gain_ms >= USEFUL_GAIN_MS]:
        return "use", f"Use this profile. It brings {' and '.join(useful)} clearly closer to your reference."
    if threshold_raised:
        return "use", "Use this profile. It raises the force threshold above the noise of your plates."
    if any(fit.choice.candidate for fit in fits.values()):
        return "optional", (
            f"You do not need this profile. It gains less than {USEFUL_GAIN_MS:g} ms, so you can keep your present "
            "settings."
        )
    if all(fit.enough_data for fit in fits.values()):
        return "keep", "Keep your present settings. No change brought the events clearly closer to your reference."
    return "more_data", "Keep your present settings for now. There are too few reference events to calibrate."


def describe_event(choice: EventChoice, other_method: str) -> str:
    """What was found for one kind of event, and what the profile does about it."""
    kind, fit = choice.kind, choice.fit
    events, people = len(fit.people), len(np.unique(fit.people))
    start = f"{EVENT_NAMES[kind].capitalize()} ({SHORT_NAME[kind]}): there are {sample_size(events, people)}."
    if not fit.enough_data:
        return f"{start} Nothing is fitted, because that needs {shortfall(events, people)}."
    settings = f"`{other_method}` uncalibrated" if other_method else "your present settings"
    before = f"{start} With {settings} {_error(fit.before_ms)}."
    if not fit.choice.candidate:
        return f"{before} No change was clearly better, so the profile leaves these events as they are."
    return (
        f"{before} With this profile {_error(fit.after_ms)}, measured on people who were left out of the fitting. "
        + _change(choice)
    )


def _error(errors_ms: Floats) -> str:
    missed = int(np.isnan(errors_ms).sum())
    if missed == len(errors_ms):
        return "none of them is found"
    return f"the mean error is {lab.mae(errors_ms):.1f} ms" + f" ({missed} missed)" * bool(missed)


def _change(choice: EventChoice) -> str:
    chosen = choice.chosen
    if choice.is_fine_tuned or chosen is None:
        return "The profile uses the fine-tuned model."
    settings = " and ".join(f"{name} {value}" for name, value in chosen.changes)
    text = f"The profile uses the method `{chosen.method}`" + f" with {settings}" * bool(settings)
    offsets = dict(choice.fit.choice.offsets_ms)
    overall = offsets.pop("all", 0.0)
    if not (overall or any(offsets.values())):
        return f"{text}."
    if not offsets:
        return f"{text}, and moves its events {_shift(overall)}."
    by_type = ", ".join(f"{_shift(ms)} after a {contact} landing" for contact, ms in offsets.items())
    return f"{text}, and moves its events {by_type}, and {_shift(overall)} otherwise."


def _shift(ms: float) -> str:
    return f"{abs(ms):.1f} ms {'earlier' if ms < 0 else 'later'}"


def _cautions(choice: EventChoice) -> list[str]:
    fit, name, cautions = choice.fit, EVENT_NAMES[choice.kind], []
    if fit.enough_data and (within := float(np.mean(np.abs(fit.expected_ms) <= THESIS_MS))) < _MIN_WITHIN_SHARE:
        cautions.append(
            f"Only {int(100 * within)}% of the {name} events are within {THESIS_MS:g} ms of the reference, even after "
            "calibration. Check them by eye, and run `gaitmark validate` to see which recordings are off."
        )
    # A rule's own bias can be this large. The model's is not.
    chosen = choice.chosen
    if chosen and chosen.method in ("auto", "model") and abs(fit.choice.offsets_ms.get("all", 0)) >= _LARGE_OFFSET_MS:
        cautions.append(
            f"The correction of {name} is unusually large. First make sure that the reference is right, and that "
            "plates and cameras are synchronised. If they are not, the profile copies that fault into every event."
        )
    return cautions
