"""A paragraph for a paper's methods section. It names only what the run has used."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from gaitmark.events import MANUAL, PLATE, STORED
from gaitmark.gait.curve_kinds import EMG_UNIT
from gaitmark.profile import PlateSettings, Profile
from gaitmark.signals.emg import ENVELOPE_HZ, HIGH_PASS_HZ
from gaitmark.version import VERSION
from gaitmark.visit.findings.finding import listed
from gaitmark.visit.visit import Visit

_PAPERS: Final = {
    "zeni": "Zeni and others 2008",
    "desailly": "Desailly and others 2009",
    "oconnor": "O'Connor and others 2007",
    "ghoussayni": "Ghoussayni and others 2004",
    "bruening": "Bruening and Ridge 2014",
    "hreljac": "Hreljac and Marshall 2000",
    "hsue": "Hsue and others 2007",
    "visscher": "Sansgiri 2021",
    "intellevent": "Dumphart and others 2023",
    **dict.fromkeys(("bonci", "ghoussayni-3d", "bruening-3d"), "Bonci and others 2022"),
    **dict.fromkeys(("gomez-perez", "gomez-perez-speed"), "Gomez-Perez and others 2021"),
}


@dataclass
class Used:
    """What went into a run's results."""

    sources: Counter[str] = field(default_factory=Counter)
    """The number of events from each."""
    references: dict[str, None] = field(default_factory=dict)
    units: set[str] = field(default_factory=set)
    """Those of the curves."""
    has_leg_length: bool = False
    has_estimated_leg_length: bool = False
    has_profile_score: bool = False
    has_intervals: bool = False

    def add(self, visit: Visit) -> None:
        """Take one more visit."""
        for condition in visit.conditions_with("straight"):
            self.references |= dict.fromkeys(condition.reference.sources)
            self.has_profile_score |= any(condition.profile_score_deg.values())
            self.has_estimated_leg_length |= bool(visit.estimated_leg_length_m and condition.reference.group)
        self.units |= {curve.unit for condition in visit.conditions for curve in condition.curves.curves}
        self.has_leg_length |= bool(visit.details.leg_length_m)
        self.has_intervals |= len(visit.conditions_counted) > 1 or bool(visit.changes_since_last_visit)


def methods_paragraph(profile: Profile, model_sha256: str | None, used: Used) -> str:
    """The text of `methods.txt`."""
    opening = (
        f"Gait events and spatio-temporal parameters were obtained with gaitmark {VERSION} (profile '{profile.name}')."
    )
    return " ".join([opening, *_of_events(profile, model_sha256, used.sources), *_of_results(used)]) + "\n"


def _origin(source: str, profile: Profile, model_sha256: str | None) -> str:
    plain = {
        PLATE: f"force plates ({_threshold(profile.plates)})",
        STORED: "the recordings' stored events",
        MANUAL: "a reviewer",
        "model": f"the markers by a neural network (model {(model_sha256 or '')[:12]})",
        "stairs": "the markers by a rule for stairs",
    }
    paper = f" (after {_PAPERS[source]})" if source in _PAPERS else ""
    return plain.get(source, f"the markers by the method '{source}'{paper}")


def _threshold(plates: PlateSettings) -> str:
    if plates.is_in_newtons:
        level = f"{plates.threshold_n:g} N"
    elif plates.threshold == "peak":
        level = f"{100 * plates.peak_share:g}% of the peak"
    else:
        level = f"{100 * plates.body_weight_share:g}% of body weight"
    lighter = ", less for a child under 20 kg" if plates.threshold == "auto" else ""
    shifted = f", shifted by {plates.shift_ms:g} ms" if plates.shift_ms else ""
    return f"clean hits, {plates.force} force above {level}{lighter}{shifted}"


def _of_events(profile: Profile, model_sha256: str | None, sources: Counter[str]) -> Iterator[str]:
    if not sources:
        return
    origins = [f"{count} from {_origin(source, profile, model_sha256)}" for source, count in sources.most_common()]
    yield f"Of {sources.total()} initial contacts and foot offs, there were {listed(origins)}."
    if sources.keys() - {PLATE, STORED, MANUAL}:
        yield f"Marker gaps of up to {profile.max_gap_s:g} s were filled."
        for method in (
            each for each in profile.methods if each in sources and profile.methods[each] and each in _PAPERS
        ):
            if settings := [
                f"{name} {value}" for name, value in profile.methods[method].items() if "/" not in str(value)
            ]:
                yield f"The settings of '{method}' were {listed(settings)}."
        if sources.keys() & profile.offsets_ms.keys():
            yield "Marker events were shifted by the offsets of the lab's calibration."
        if profile.patient_correction and PLATE in sources:
            yield "Where a person had plate hits, their marker events in that condition were corrected by those hits."


def _of_results(used: Used) -> Iterator[str]:
    yield (
        "Means were taken over the strides of each side, person, visit and condition, with straight walking apart from "
        "turns, starts, stops and other tasks. A stride was left out if its measurement was in doubt."
    )
    if used.has_leg_length or used.has_estimated_leg_length:
        yield "Dimensionless values were formed with the leg length (Hof 1996)."
    if used.references:
        yield f"The reference was {listed(list(used.references))}."
    if used.has_estimated_leg_length:
        yield "For that comparison, a leg length that was not measured was estimated from the markers."
    if "deg" in used.units:
        yield "Joint angles were those of the recordings' own model, at 51 instants of the gait cycle."
    if used.has_profile_score:
        yield "The Gait Profile Score was taken from the mean curves (Baker and others 2009)."
    if EMG_UNIT in used.units:
        yield f"Raw EMG was filtered above {HIGH_PASS_HZ:g} Hz, rectified, and smoothed at {ENVELOPE_HZ:g} Hz."
    if used.has_intervals:
        yield "The 95% intervals of differences took whole trials as clusters (CR2, Bell and McCaffrey 2002)."
