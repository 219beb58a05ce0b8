"""What a batch keeps on disk for each file, so that its memory stays flat and it can resume."""

from dataclasses import dataclass, field
from typing import Literal

from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction
from gaitmark.report.card import TrialReport
from gaitmark.study.measures import BodyMeasures

Status = Literal["ok", "no_gait", "failed", "left_out"]


@dataclass(frozen=True)
class FirstPass:
    """A file after the first half of the analysis: an observation for each walker."""

    settings: str
    stamps: tuple[str, ...]
    """The states of the file for which this holds: as it was read, and as it was annotated in place."""
    observations: tuple[Observation, ...]


@dataclass(frozen=True)
class FileResult:
    """A finished file."""

    status: Status
    message: str
    key: str = ""
    """All that it depends on, as one hash."""
    tables: dict[str, str] = field(default_factory=dict)
    """CSV text by table."""
    cards: tuple[TrialReport, ...] = ()
    wearers: tuple[BodyMeasures, ...] = ()
    corrections: tuple[tuple[Correction, ...], ...] = ()
    kept: tuple[str, ...] = ()
    """A message for each file that had to make room for its copy."""
    copied: bool = False
    visits: tuple[VisitFindings, ...] = ()
    """For each walker, what the other trials added, so that the review can finish it again by itself."""
    labels: tuple[dict[str, str], ...] = ()
    """Each walker's label for each marker role."""
