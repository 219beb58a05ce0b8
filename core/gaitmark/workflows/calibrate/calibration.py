"""What a lab's archive showed, and the choices that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitmark.agreement.advice import Advice
from gaitmark.calibration import lab
from gaitmark.calibration.candidates import Candidate
from gaitmark.calibration.setup import Setup
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.events import CONTACT_TYPES, Kind
from gaitmark.profile import Profile
from gaitmark.workflows.calibrate.advice import EventChoice, advise


@dataclass
class Calibration:
    """The result of calibrating a lab. `write_profile` turns it into a profile."""

    base: Profile
    """The profile that it started from, with the plates' threshold raised if their noise demands it."""
    reference: str
    setup: Setup
    people: int
    candidates: Mapping[Kind, Sequence[Candidate]]
    errors: Mapping[Kind, lab.Errors]
    verdicts: dict[Kind, lab.LabFit]
    failures: list[str]
    """A message for each file that could not be read."""
    notes: list[str] = field(default_factory=list)
    tuned_model: ModelFile | None = None
    threshold_raised: bool = False
    private_notes: tuple[str, ...] = ()
    """Those of the notes that are about the user's tables. They may name a file, so they stay out of the profile."""
    other_method: str = ""
    """The method that was asked for, if it is not the one that the lab has used so far."""

    def chosen(self, kind: Kind) -> Candidate | None:
        """The method and settings that the new profile takes for a kind of event, or None if nothing changes."""
        row = self.verdicts[kind].choice.candidate
        return self.candidates[kind][row - 1] if row else None

    @property
    def choices(self) -> list[EventChoice]:
        """What was found and chosen for each kind of event."""
        is_fine_tuned = self.tuned_model is not None
        return [EventChoice(kind, fit, self.chosen(kind), is_fine_tuned) for kind, fit in self.verdicts.items()]

    @property
    def advice(self) -> Advice:
        """Whether the lab should use the profile, and why."""
        return advise(self.choices, self.other_method, threshold_raised=self.threshold_raised)

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of each table, by its name. `gaitmark.to_rows` gives them with plain values."""
        return {"summary": [self._summary_row(kind) for kind in self.verdicts]}

    def _summary_row(self, kind: Kind) -> dict[str, Any]:
        fit, chosen = self.verdicts[kind], self.chosen(kind)
        offsets = fit.choice.offsets_ms
        return {
            "event": kind,
            "events": len(fit.people),
            "people": len(np.unique(fit.people)),
            "enough_data": fit.enough_data,
            "changed": chosen is not None,
            "mae_before_ms": lab.mae(fit.before_ms),
            "mae_after_ms": lab.mae(fit.expected_ms),
            "missed_before": int(np.isnan(fit.before_ms).sum()),
            "missed_after": int(np.isnan(fit.expected_ms).sum()),
            "method": "auto" if self.tuned_model else (chosen or self.candidates[kind][0]).method,
            "settings": ", ".join(f"{name}: {value}" for name, value in chosen.changes) if chosen else "",
            "fine_tuned": self.tuned_model is not None,
            "offset_ms": offsets.get("all"),
            **{f"{contact}_offset_ms": offsets.get(contact) for contact in CONTACT_TYPES},
        }
