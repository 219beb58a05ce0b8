"""A lab's recording set-up as its trials show it, and whether it has drifted from a profile."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.calibration.lab import person_means
from gaitmark.events import SHORT_NAME, Kind
from gaitmark.profile import Profile
from gaitmark.signals.geometry import median, quantile
from gaitmark.trial import ROLES, Floats, Indices

_USUAL_SHARE: Final = 0.8
_NOISE_MARGIN: Final = 4
_MIN_DRIFT_MS: Final = 3.0
_MIN_PEOPLE: Final = 3


@dataclass(frozen=True)
class TrialSetup:
    """One trial's set-up."""

    rate_hz: float
    vertical_axis: str
    labels: Mapping[str, str]
    plate_noise_n: tuple[float, ...]


@dataclass(frozen=True)
class Setup:
    """What many trials have, each with its count."""

    trials: int
    rates_hz: Counter[float]
    axes: Counter[str]
    labels: dict[str, Counter[str]]
    plate_noise_n: float | None
    """What nine plates in ten stay under at rest."""

    @classmethod
    def of(cls, trials: Sequence[TrialSetup]) -> "Setup":
        """Count the rates, axes and labels of some trials."""
        labels = {role: Counter(each.labels[role] for each in trials if role in each.labels) for role in ROLES}
        noise = np.array([value for each in trials for value in each.plate_noise_n])
        return cls(
            len(trials),
            Counter(each.rate_hz for each in trials),
            Counter(each.vertical_axis for each in trials),
            {role: counts for role, counts in labels.items() if counts},
            round(quantile(noise, 0.9), 1) if len(noise) else None,
        )

    @property
    def usual_rate_hz(self) -> float | None:
        """The rate of most trials, if one stands out."""
        rate_hz, count = self.rates_hz.most_common(1)[0]
        return rate_hz if count >= _USUAL_SHARE * self.trials else None

    @property
    def usual_labels(self) -> dict[str, list[str]]:
        """For each role that most trials have, its labels, the commonest first."""
        usual = {role: counts for role, counts in self.labels.items() if counts.total() >= _USUAL_SHARE * self.trials}
        return {role: [label for label, _ in counts.most_common()] for role, counts in usual.items()}

    @property
    def lowest_threshold_n(self) -> float:
        """The lowest round threshold that is safely above the plates' noise."""
        return float(min(200, max(10, 5 * math.ceil(_NOISE_MARGIN * (self.plate_noise_n or 0) / 5))))


@dataclass(frozen=True)
class Finding:
    """One thing that was checked."""

    drifted: bool
    text: str


def setup_findings(setup: Setup, profile: Profile) -> Iterator[Finding]:
    """Rate, axis, markers and plate noise against what a profile expects."""
    past = profile.calibration
    rates = ", ".join(f"{rate_hz:g} Hz in {count}" for rate_hz, count in setup.rates_hz.most_common())
    if profile.capture_rate_hz:
        other = not all(map(profile.expects_rate, setup.rates_hz))
        yield Finding(other, f"Capture rate: {rates} trial(s). The profile expects {profile.capture_rate_hz:g} Hz.")
    else:
        yield Finding(False, f"Capture rate: {rates} trial(s). The profile accepts any rate.")
    axis = profile.vertical_axis if profile.vertical_axis != "auto" else past and past.vertical_axis
    if axis:
        yield Finding(set(setup.axes) != {axis}, f"Vertical axis: {', '.join(setup.axes)}. The profile expects {axis}.")
    expected = {**(past.labels if past else {}), **profile.markers}
    changed = []
    for role, labels in expected.items():
        counts = setup.labels.get(role, Counter())
        strangers = [label for label in counts if _letters(label) not in map(_letters, labels)]
        if strangers:
            changed.append(f"{role} is {', '.join(strangers)}, not {', '.join(labels)}")
        elif counts.total() < _USUAL_SHARE * setup.trials:
            changed.append(f"{role} is missing in {setup.trials - counts.total()} of {setup.trials} trials")
    unchanged = "they are those of the profile" if expected else "the profile names none"
    yield Finding(
        bool(changed),
        f"Markers: {'; '.join(changed) or unchanged}.",
    )
    if setup.plate_noise_n is not None:
        noisy = profile.plates.is_in_newtons and _NOISE_MARGIN * setup.plate_noise_n > profile.plates.threshold_n
        yield Finding(
            noisy,
            f"Plate noise: {setup.plate_noise_n:g} N. A threshold from {setup.lowest_threshold_n:g} N is safe.",
        )


def _letters(label: str) -> str:
    return "".join(filter(str.isalnum, label.rpartition(":")[2])).upper()


def bias_finding(kind: Kind, errors_ms: Floats, people: Indices, profile: Profile) -> Finding:
    """Whether the errors against the plates have moved by more than a few new people would move them."""
    means, name = person_means(errors_ms, people), SHORT_NAME[kind]
    if len(means) < _MIN_PEOPLE:
        return Finding(
            False,
            f"{name} bias: not checked. It needs {_MIN_PEOPLE} people with plate hits, and there are {len(means)}.",
        )
    past = profile.calibration.accuracy.get(kind) if profile.calibration else None
    expected = past.bias_ms if past else 0.0
    spread = max(float(means.std(ddof=1)), past.between_people_sd_ms if past else 0.0)
    bias = median(means)
    drifted = abs(bias - expected) > max(_MIN_DRIFT_MS, 3 * spread / math.sqrt(len(means)))
    advice = " Calibrate again." if drifted else ""
    return Finding(
        drifted,
        f"{name} bias: {bias:+.1f} ms in {len(means)} people. The profile expects {expected:+.1f} ms.{advice}",
    )
