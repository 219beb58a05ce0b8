"""Every way of finding events from markers. A new method is one file here and one line in `METHODS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Final

from gaitmark.detectors import (
    auto,
    autocorrelation,
    bonci,
    bruening,
    bruening_3d,
    desailly,
    ghoussayni,
    ghoussayni_3d,
    gomez_perez,
    gomez_perez_speed,
    hreljac,
    hsue,
    oconnor,
    offsets,
    visscher,
    zeni,
)
from gaitmark.detectors.kinematics import RuleSettings
from gaitmark.detectors.learned import intellevent, model
from gaitmark.detectors.learned.model_file import ModelFile, load_model
from gaitmark.errors import UsageError, import_extra, suggest
from gaitmark.events import STORED as STORED
from gaitmark.events import Event, in_order
from gaitmark.profile import Profile, Settings
from gaitmark.signals.motion import Motion


@dataclass(frozen=True)
class Method:
    """A detector: `detect(motion, settings)` gives events from markers alone."""

    detect: Callable[..., list[Event]]
    settings: type[Settings]
    summary: str
    rule_based: bool = True
    learns_from_plates: bool = False
    """If so, `detect` takes the plate events to learn from as a third argument."""


METHODS: Final[dict[str, Method]] = {
    "auto": Method(auto.detect, Settings, "the default: `model`, and `bonci` for a foot it cannot take", False),
    "model": Method(model.detect, model.ModelSettings, "gaitmark's network, or the one a profile names", False),
    "zeni": Method(zeni.detect, RuleSettings, "heel furthest ahead of the pelvis, toe furthest behind"),
    "desailly": Method(desailly.detect, desailly.DesaillySettings, "extremes of high-passed foot position"),
    "oconnor": Method(oconnor.detect, oconnor.OConnorSettings, "vertical velocity of the foot's centre"),
    "ghoussayni": Method(ghoussayni.detect, ghoussayni.GhoussayniSettings, "sagittal speed at 0.5 m/s"),
    "ghoussayni-3d": Method(ghoussayni_3d.detect, ghoussayni_3d.Ghoussayni3dSettings, "3D speed, fixed thresholds"),
    "bruening": Method(bruening.detect, bruening.BrueningSettings, "sagittal speed against walking speed"),
    "bruening-3d": Method(bruening_3d.detect, bruening_3d.Bruening3dSettings, "3D speed against walking speed"),
    "hreljac": Method(hreljac.detect, RuleSettings, "peaks of vertical and forward acceleration"),
    "hsue": Method(hsue.detect, RuleSettings, "extremes of forward acceleration"),
    "bonci": Method(bonci.detect, bruening_3d.Bruening3dSettings, "`zeni` proposes, `bruening-3d` times"),
    "gomez-perez": Method(gomez_perez.detect, gomez_perez.GomezPerezSettings, "first of heel and toe to slow"),
    "gomez-perez-speed": Method(
        gomez_perez_speed.detect, gomez_perez_speed.GomezPerezSpeedSettings, "the same, against stride speed"
    ),
    "visscher": Method(visscher.detect, visscher.VisscherSettings, "marker by contact type; hallux for foot off"),
    "autocorrelation": Method(
        autocorrelation.detect,
        autocorrelation.AutocorrelationSettings,
        "the pattern around this trial's plate hits",
        False,
        True,
    ),
    "intellevent": Method(
        intellevent.detect,
        intellevent.IntellEventSettings,
        "the released IntellEvent networks, from a folder you name",
        False,
    ),
}


def method_named(name: str) -> Method:
    """A method from the registry."""
    if name not in METHODS:
        raise UsageError(f"'{name}' is no method. {suggest(name, (*METHODS, STORED))}")
    return METHODS[name]


def settings_for(name: str, profile: Profile) -> Settings:
    """A method's settings as a profile has them."""
    values = profile.methods.get(name, {})
    if name == "model" and (earlier := offsets.earlier_model_for(profile)):
        values = {**values, "file": earlier}
    elif name == "model" and profile.model:
        values = {"file": profile.model, **values}
    return method_named(name).settings.model_validate(values)


def methods_of(profile: Profile) -> set[str]:
    """The detectors that a profile runs."""
    return set() if profile.method == STORED else {profile.method, profile.foot_off_method or profile.method}


def model_of(profile: Profile) -> ModelFile | None:
    """The model that a profile runs, if any."""
    if not methods_of(profile) & {"auto", "model"}:
        return None
    return load_model(settings_for("model", profile).model_dump()["file"])


def model_warnings(profile: Profile) -> list[str]:
    """A warning if a profile's offsets may not belong to the model in use, or if it keeps an earlier model in use."""
    used = model_of(profile)
    warning = offsets.warning_for(profile, used) if used else None
    return [warning] if warning else []


def check_ready(profile: Profile) -> None:
    """Raise now, once, what a profile's methods would raise on every trial."""
    for name in sorted(methods_of(profile)):
        if isinstance(settings := settings_for(name, profile), intellevent.IntellEventSettings):
            intellevent.networks(settings)
    if (used := model_of(profile)) and used.recipe != "gaitmark":
        import_extra("torch", "train")


def run_method(name: str, motion: Motion, profile: Profile, examples: Sequence[Event] = ()) -> list[Event]:
    """One method's events in order, named as their source. Only a method that learns from plates gets `examples`."""
    method = method_named(name)
    if name == "auto":
        return in_order(method.detect(motion, settings_for("model", profile), settings_for("bonci", profile)))
    extra = (examples,) if method.learns_from_plates else ()
    return in_order(replace(event, source=name) for event in method.detect(motion, settings_for(name, profile), *extra))
