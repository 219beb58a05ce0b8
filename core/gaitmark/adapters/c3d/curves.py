"""The signals of a C3D file that are drawn over the gait cycle: a model's angles, moments and powers, and EMG."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.points.emg_channels import AnalogChannel, with_emg
from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.model_outputs import with_model_outputs
from gaitmark.profile import Profile
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import Floats, Trial

_PER_NEWTON_METRE: Final = {"nmm": 1000.0, "nmmkg": 1000.0, "nm": 1.0, "nmkg": 1.0}


def with_curves(trial: Trial, file: C3dFile, labels: Mapping[int, str], profile: Profile) -> Trial:
    """A trial with the curves among its points. Moments and powers are per kilogram, as those models store them."""
    places = {label: at for at, label in labels.items()}
    per_newton_metre = _PER_NEWTON_METRE.get(normalise(file.text("POINT:MOMENT_UNITS")).lower() or "nmm")
    scales = {
        "angle": 180 / math.pi if file.text("POINT:ANGLE_UNITS").lower().startswith("rad") else 1.0,
        "moment": per_newton_metre and 1 / per_newton_metre,
        "power": 1.0,
    }

    def read(label: str, what: str) -> Floats | None:
        return blank_invalid(file.point(places[label])) * scale if (scale := scales[what]) else None

    trial = with_model_outputs(trial, places, read, profile, file.texts("POINT:ANGLES"))
    return with_emg(trial, analog_channels(file), profile.emg)


def analog_channels(file: C3dFile) -> list[AnalogChannel]:
    """Those that belong to no force plate."""
    of_plates = {
        int(each) - 1
        for g in ("FORM", "EFORM")
        for each in file.numbers(f"FORCE_PLAT{g}:CHANNEL")
        if math.isfinite(each)
    }
    if not (others := [at for at in range(file.analog_count) if at not in of_plates]):
        return []
    texts = [[*file.texts(f"ANALOG:{name}"), *[""] * file.analog_count] for name in ("LABELS", "DESCRIPTIONS", "UNITS")]

    def samples(at: int) -> Floats:
        return file.analog([at])[:, 0]

    rate_hz = file.rate_hz * file.analog_per_frame
    labels = [label or f"channel {at + 1}" for at, label in enumerate(texts[0])]
    return [AnalogChannel(labels[at], texts[1][at], texts[2][at], rate_hz, partial(samples, at)) for at in others]
