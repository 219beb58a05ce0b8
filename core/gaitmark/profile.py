"""A lab's settings. `site_config/default.yaml` explains each one."""

from typing import Annotated, Any, Final, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from gaitmark.events import ContactType, Kind, Side

FORMAT_VERSION: Final = 1
CHILDREN = "children"
"""As `norms`, this asks for the published values of typically developing children."""


def _as_list(value: Any) -> Any:
    """Let one label stand for a list of one, and a number for a label."""
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


def _signed_axis(value: Any) -> Any:
    text = str(value).strip().lower()
    return f"+{text}" if text in ("x", "y", "z") else text


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


Text = Annotated[str, BeforeValidator(lambda value: "" if value is None else str(value))]
Labels = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Axis = Annotated[Literal["auto", "+x", "-x", "+y", "-y", "+z", "-z"], BeforeValidator(_signed_axis)]
Number = Annotated[float, BeforeValidator(_no_boolean)]
Share = Annotated[Number, Field(gt=0, le=0.5)]
BeltSpeed = Annotated[Number, Field(ge=0, le=10)]
OffsetMs = Annotated[Number, Field(ge=-200, le=200)]
_ANGLE = (
    r"^((left|right)_)?(pelvic_(tilt|obliquity|rotation)|hip_(flexion|adduction|rotation)|knee_(flexion|varus|rotation)|"
    r"ankle_(dorsiflexion|frontal|rotation)|foot_progression)$"
)


class Settings(BaseModel):
    """A frozen group of settings that refuses unknown keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, protected_namespaces=()
    )


class PlateSettings(Settings):
    """When a plate counts as loaded."""

    use: bool = True
    threshold: Literal["auto", "newtons", "body_weight", "peak"] = "auto"
    threshold_n: Annotated[Number, Field(ge=1, le=200)] = 20.0
    body_weight_share: Share = 0.03
    peak_share: Share = 0.02
    force: Literal["vertical", "resultant"] = "vertical"
    shift_ms: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0
    write_enf: bool = False
    force_file: str | None = None

    @property
    def is_in_newtons(self) -> bool:
        """Whether `threshold_n` applies, at least to all but the lightest children."""
        return self.threshold in ("auto", "newtons")


class TreadmillSettings(Settings):
    """A belt speed that overrides the estimate: one for both feet, or one a side."""

    belt_speed_m_s: BeltSpeed | dict[Side, BeltSpeed] | None = None


class Offsets(Settings):
    """Milliseconds added to a method's events; a contact type's own value goes before `all`."""

    all: OffsetMs = 0.0
    heel: OffsetMs | None = None
    midfoot: OffsetMs | None = None
    forefoot: OffsetMs | None = None

    def for_contact(self, contact: ContactType | None) -> float:
        """The offset in ms for an event of this contact type."""
        own: float | None = getattr(self, contact) if contact else None
        return self.all if own is None else own


class EventLabels(Settings):
    """A lab's own event labels."""

    initial_contact: Labels = ()
    foot_off: Labels = ()
    other: Labels = ()


class StudySettings(Settings):
    """The words in notes, file names and folder names that say how a trial was walked."""

    conditions: dict[str, dict[Text, Labels]] = Field(default_factory=dict)
    """For each topic, such as footwear, its conditions and their words."""
    leave_out: Labels = ()
    negations: Labels = ()
    condition_columns: Labels = ()
    """The lab's own Eclipse columns or C3D parameters that name a condition."""


class NexusSettings(Settings):
    """What the Nexus button does besides writing events."""

    report: bool = False
    whole_frames: bool = False


class AngleSettings(Settings):
    """A model's own names and signs for its joint angles."""

    labels: dict[Annotated[str, Field(pattern=r"^(left|right)_(pelvis|hip|knee|ankle|foot_progression)$")], Text] = (
        Field(default_factory=dict)
    )
    signs: dict[Annotated[str, Field(pattern=_ANGLE)], Literal[1, -1]] = Field(default_factory=dict)


class EmgSettings(Settings):
    """What the labels of the EMG channels do not say."""

    use: bool = True
    channels: dict[Text, Text] = Field(default_factory=dict)
    """For a channel's label, its side and muscle, or `none`."""
    side: Side | None = None
    delay_ms: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0


class Accuracy(Settings):
    """What calibration measured for one kind of event, on people it was not fitted to."""

    events: int
    mae_before_ms: float
    mae_ms: float
    bias_ms: float
    between_people_sd_ms: float


class Provenance(Settings):
    """Where a calibrated profile came from."""

    gaitmark: str = ""
    date: Text = ""
    reference: str = ""
    trials: int = 0
    people: int = 0
    model_sha256: str | None = None
    plate_noise_n: float | None = None
    vertical_axis: str | None = None
    labels: dict[str, Labels] = Field(default_factory=dict)
    accuracy: dict[Kind, Accuracy] = Field(default_factory=dict)


class Profile(Settings):
    """Everything that a lab can set."""

    format_version: int = FORMAT_VERSION
    name: Text = "default"
    capture_rate_hz: Annotated[Number, Field(ge=20, le=2000)] | None = None
    vertical_axis: Axis = "auto"
    markers: dict[str, Labels] = Field(default_factory=dict)
    aliases: dict[str, Labels] = Field(default_factory=dict)
    max_gap_s: Annotated[Number, Field(ge=0, le=0.5)] = 0.12
    max_pause_s: Annotated[Number, Field(ge=0.5, le=30)] = 3.0
    plates: PlateSettings = Field(default_factory=PlateSettings)
    treadmill: TreadmillSettings = Field(default_factory=TreadmillSettings)
    method: str = "auto"
    foot_off_method: str | None = None
    model: str | None = None
    methods: dict[str, dict[str, Any]] = Field(default_factory=dict)
    offsets_ms: dict[str, dict[Kind, Offsets]] = Field(default_factory=dict)
    patient_correction: bool = True
    min_confidence: Annotated[Number, Field(ge=0, le=1)] = 0.6
    event_labels: EventLabels = Field(default_factory=EventLabels)
    nexus: NexusSettings = Field(default_factory=NexusSettings)
    calibration: Provenance | None = None
    study: StudySettings = Field(default_factory=StudySettings)
    norms: str | None = None
    floor: Literal["auto", "level", "sloping"] = "auto"
    angles: AngleSettings = Field(default_factory=AngleSettings)
    emg: EmgSettings = Field(default_factory=EmgSettings)

    def expects_rate(self, rate_hz: float) -> bool:
        """Whether a capture rate is the profile's, if it sets one. 59.94 Hz counts as 60."""
        return not self.capture_rate_hz or abs(rate_hz / self.capture_rate_hz - 1) <= 0.002

    def with_method(self, method: str | None) -> "Profile":
        """This profile with one method for both kinds of event; unchanged for None."""
        return self.model_copy(update={"method": method, "foot_off_method": None}) if method else self

    def with_plates(self, **changes: Any) -> "Profile":
        """This profile with some plate settings changed."""
        return self.model_copy(update={"plates": PlateSettings(**{**self.plates.model_dump(), **changes})})
