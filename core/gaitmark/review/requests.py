"""The bodies of the page's requests. Anything else is refused."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, FiniteFloat


class Asked(BaseModel):
    """Any request."""

    model_config = ConfigDict(extra="forbid")
    run: str = ""
    """The run that its tab shows. Without one, it is about the run that was opened last."""


class Folder(Asked):
    """A folder to list or to open."""

    path: str = ""


class Start(Asked):
    """A run. What it does not give stays as the review of these recordings has it."""

    recordings: str
    output: str = ""
    profile: str = ""
    norms: str = ""
    keep_existing: bool | None = None
    other_formats: bool | None = None


class Update(Asked):
    """A run as before, with the recordings that are there now."""

    with_labs_profile: bool = False


class LabStep(Asked):
    """One choice in the lab's set-up."""

    do: Literal["choose", "use", "take_back", "install"]
    values: dict[str, str] = {}


class LabJob(Asked):
    """One of its longer jobs."""

    do: Literal["calibrate", "check", "norms"]
    path: str = ""
    condition: str = ""
    of_signed_visits: bool = False


class Member(Asked):
    """A trial, or the visit that it belongs to."""

    file: str
    walker: int = 0

    @property
    def id(self) -> tuple[str, int]:
        """The trial's identity in its run."""
        return self.file, self.walker


class Trial(Member):
    """A trial, or the part of a long one around a time."""

    around_s: FiniteFloat | None = None


class Change(Trial):
    """One edit of a trial."""

    revision: str
    edit: dict[str, str | FiniteFloat] | Literal["undo", "redo"]


class Markers(Member):
    """The labels that were picked in a trial, by their roles."""

    markers: dict[str, str]


class Consistency(Member):
    """The strides of a visit's condition."""

    condition: str | None = None
    context: str | None = None


class Rework(Member):
    """An earlier visit of a visit's patient, to be worked out again."""

    visit: str


class Step(Member):
    """One step on a visit's screen."""

    revision: str
    do: Literal["details", "move", "confirm", "baseline", "answer", "compare", "other_patient", "sign", "undo", "redo"]
    values: dict[str, str] = {}
    trials: list[Member] = []
