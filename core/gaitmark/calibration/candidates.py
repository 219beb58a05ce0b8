"""The methods, markers and thresholds that a lab's calibration chooses among."""

from dataclasses import dataclass
from itertools import product
from typing import Any, Final, get_args

from gaitmark.detectors import METHODS, settings_for
from gaitmark.events import FO, IC, Kind
from gaitmark.profile import Profile

MARKER_SETTING: Final[dict[Kind, str]] = {IC: "ic_marker", FO: "fo_marker"}
# Three times Bruening's 0.66 takes in the 1.9 walking speeds that Dumphart et al. found for foot off.
_THRESHOLD_FACTORS: Final = (1.0, 0.4, 0.6, 0.8, 1.3, 1.7, 2.2, 2.9)


@dataclass(frozen=True)
class Candidate:
    """A method, and the settings that differ from the profile's."""

    method: str
    changes: tuple[tuple[str, Any], ...] = ()

    def in_profile(self, profile: Profile) -> Profile:
        """A profile that runs this candidate, with no offsets."""
        return with_settings(profile, self.method, dict(self.changes)).model_copy(update={"offsets_ms": {}})

    def __str__(self) -> str:
        return self.method + "".join(f", {name} {value}" for name, value in self.changes)


def with_settings(profile: Profile, method: str, changes: dict[str, Any]) -> Profile:
    """A profile that runs one method, with some of its settings changed."""
    methods = {**profile.methods, method: {**profile.methods.get(method, {}), **changes}}
    return profile.with_method(method).model_copy(update={"methods": methods} if changes else {})


def marker_choices(method: str, kind: Kind, profile: Profile) -> list[str]:
    """The marker that a method uses for a kind of event, then the others that it could; [''] if it has no choice."""
    field = METHODS[method].settings.model_fields.get(MARKER_SETTING[kind]) if method in METHODS else None
    if field is None:
        return [""]
    return list(
        dict.fromkeys([getattr(settings_for(method, profile), MARKER_SETTING[kind]), *get_args(field.annotation)])
    )


def candidates_for(kind: Kind, profile: Profile, only: str | None = None) -> list[Candidate]:
    """The methods to try: the profile's own, the model, and every rule with each marker and threshold."""
    own = (profile.foot_off_method if kind == FO else None) or profile.method
    found = [Candidate(own)]
    for method in [only] if only else ["auto", *(name for name, each in METHODS.items() if each.rule_based)]:
        settings = settings_for(method, profile).model_dump()
        thresholds = [
            name
            for name in settings
            if name.endswith(("_threshold_m_s", "_speed_factor")) and name.startswith("fo_") == (kind == FO)
        ]
        markers = marker_choices(method, kind, profile)
        for marker, factor in product(markers, _THRESHOLD_FACTORS if thresholds else [1.0]):
            changes = [(MARKER_SETTING[kind], marker)] * (marker != markers[0])
            scaled = [
                (name, min(10.0, max(0.01, round(factor * settings[name], 2)))) for name in thresholds if factor != 1
            ]
            found.append(Candidate(method, (*changes, *scaled)))
    return list(dict.fromkeys(found))
