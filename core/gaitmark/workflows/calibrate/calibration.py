"""What a lab's archive showed, and the choices that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaitmark.calibration import lab
from gaitmark.calibration.candidates import Candidate
from gaitmark.calibration.setup import Setup
from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.events import Kind
from gaitmark.profile import Profile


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
    verdicts: dict[Kind, lab.LabFit]
    failures: list[str]
    notes: list[str] = field(default_factory=list)
    tuned_model: ModelFile | None = None

    def chosen(self, kind: Kind) -> Candidate | None:
        """The candidate that replaces the profile's for a kind of event, if any does."""
        row = self.verdicts[kind].choice.candidate
        return self.candidates[kind][row - 1] if row else None
