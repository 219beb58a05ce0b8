"""Which of a recording's analog channels are EMG, and of which muscle and side."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.gait.curve_kinds import NO_SIDE, TURNING
from gaitmark.profile import EmgSettings
from gaitmark.signals.emg import is_raw, is_switch
from gaitmark.study.words import words_of
from gaitmark.trial import Emg, Floats

_MICROVOLTS: Final = {
    "": 1e6,
    "v": 1e6,
    "volt": 1e6,
    "mv": 1e3,
    "millivolt": 1e3,
    "uv": 1.0,
    "µv": 1.0,
    "microvolt": 1.0,
}
_MIN_RATE_HZ: Final = 100.0
_MEDIAL, _LATERAL = "med(ial(is|e)?)?", "lat(eral(is|e)?)?"
_GASTROCNEMIUS, _VASTUS, _GLUTEUS = "gas(t|tro|troc|trocnemius)?", "vas(t|tus)?", "(g|glt|glut|glute|gluteus)"
MUSCLES: Final = {
    "tibialis_posterior": "tib(ialis)?post(erior)?",
    "tibialis_anterior": "tib(ialis)?(ant(erior)?)?|anttib|ta",
    "gastrocnemius_medialis": f"{_GASTROCNEMIUS}{_MEDIAL}|{_MEDIAL}{_GASTROCNEMIUS}",
    "gastrocnemius_lateralis": f"{_GASTROCNEMIUS}{_LATERAL}|{_LATERAL}{_GASTROCNEMIUS}",
    "gastrocnemius": _GASTROCNEMIUS,
    "soleus": "sol(eus)?",
    "peroneus": "(peron(eus|eal)?|fibularis)(l|long(us)?)?",
    "rectus_femoris": "rec(t|tus)?(fem(oris)?)?|rf",
    "vastus_medialis": f"{_VASTUS}{_MEDIAL}|vmo?",
    "vastus_lateralis": f"{_VASTUS}{_LATERAL}|vl",
    "vastus_intermedius": f"{_VASTUS}int(ermedius)?",
    "quadriceps": "quad(s|riceps)?",
    "semitendinosus": "semiten(d|dinosus)?",
    "semimembranosus": "semimem(b|branosus)?",
    "biceps_femoris": "bi(c|ceps)?fem(oris)?(caputlongus)?|bf",
    "medial_hamstrings": f"{_MEDIAL}ham(s|strings?)?",
    "lateral_hamstrings": f"{_LATERAL}ham(s|strings?)?",
    "hamstrings": "ham(s|strings?)?",
    "gluteus_maximus": f"{_GLUTEUS}max(imus)?",
    "gluteus_medius": f"{_GLUTEUS}med(ius)?",
    "tensor_fasciae_latae": "tfl|tensorfascia(e)?lata(e)?",
    "adductor_longus": "add(uctor)?long(us)?",
    "adductor_magnus": "add(uctor)?mag(nus)?",
    "sartorius": "sart(orius)?",
    "gracilis": "grac(ilis)?",
}
"""Abbreviations that labs use for different muscles, such as GM, are left out."""
_OTHER_THINGS: Final = re.compile(
    r"\b(acc|accel\w*|gyro?\w*|magnet\w*|imu|switch|footswitch|[lr]?fs|fsw|sync\w*|trig|trigger|force|plate|pin|load|"
    r"gonio\w*|angle|\w*licht\w*|light|gate|unused|not used|spare|battery|[fmt] ?[xyz])\b"
)
_SIDES: Final[dict[str, Side]] = {
    **dict.fromkeys(("l", "lt", "left", "links", "gauche"), "left"),
    **dict.fromkeys(("r", "rt", "right", "rechts", "droit"), "right"),
}
_DEVICE_WORDS: Final = ("emg", "voltage", "v", "sensor", "channel", "ch")


@dataclass(frozen=True)
class AnalogChannel:
    """A channel that belongs to no plate. Its samples are read only if it may be EMG."""

    label: str
    description: str
    unit: str
    rate_hz: float
    read: Callable[[], Floats]


def _muscle_in(text: str) -> tuple[str, Side | None]:
    """The muscle that a text names, if it names one and nothing else, and its side."""
    words = [word for word in words_of(text) if word not in _DEVICE_WORDS]
    sides = {_SIDES[word] for word in words if word in _SIDES}
    side, name = sides.pop() if len(sides) == 1 else None, "".join(word for word in words if word not in _SIDES)
    readings = [(name, side), *([(name[1:], _SIDES[name[0]])] if not side and name[:1] in _SIDES else [])]
    for spelling, own_side in readings:
        for muscle, pattern in MUSCLES.items():
            if re.fullmatch(pattern, spelling):
                return muscle, own_side
    return "", side


def _slug(label: str) -> str:
    """A channel's own name, without its device's."""
    words = re.findall(r"[a-z]+|\d+", label.rpartition(":")[2].lower())
    rest = [word for word in words if word not in _DEVICE_WORDS and word not in _SIDES]
    return "_".join(["channel", *(str(int(word)) for word in rest)] if all(map(str.isdecimal, rest)) else rest)[:40]


def is_own_name(name: str) -> bool:
    """Whether a channel's name is one of gaitmark's, and so holds no text from a file or a user."""
    return bool(re.fullmatch(rf"({'|'.join(MUSCLES)}|channel)(_\d{{1,3}})*({NO_SIDE})?({TURNING})?", name))


def _candidates(
    channels: Iterable[AnalogChannel], settings: EmgSettings
) -> Iterator[tuple[AnalogChannel, str, Side | None, bool]]:
    """Each with its name and side, and whether the profile names it."""
    stated = {label.casefold(): meaning for label, meaning in settings.channels.items()}
    for channel in channels:
        label, description = channel.label, channel.description
        # Nexus puts the output's name before the channel's in a C3D file, and not elsewhere.
        meaning = stated.get(label.casefold(), stated.get(label.partition(".")[2].casefold()))
        if meaning is not None:
            muscle, side = _muscle_in(meaning)
            if meaning.casefold() not in ("", "none"):
                yield channel, muscle or _slug(meaning), side or settings.side, True
        elif channel.unit.lower().removesuffix("s") in _MICROVOLTS and channel.rate_hz >= _MIN_RATE_HZ:
            readings = [_muscle_in(each) for each in (description, label, label.partition(".")[2])]
            muscle, side = next((each for each in readings if each[0]), ("", readings[1][1]))
            is_other = _OTHER_THINGS.search(
                " ".join(words_of(label)) + " " + " ".join(words_of(description)) * (not muscle)
            )
            if not is_other and (muscle or "emg" in f"{label} {description}".lower()):
                yield channel, muscle or _slug(label), side or readings[1][1] or settings.side, False


def find_emg(channels: Iterable[AnalogChannel], settings: EmgSettings) -> tuple[Emg, ...]:
    """The channels whose label names a muscle or EMG, whose unit is a voltage, and whose content could be EMG."""
    found, seen = [], Counter[tuple[str, Side | None]]()
    for channel, name, side, is_stated in _candidates(channels, settings) if settings.use else ():
        scale = _MICROVOLTS.get(channel.unit.lower().removesuffix("s"), 1.0)
        signal = (np.clip(np.nan_to_num(channel.read()), -1e9, 1e9) * scale).astype(np.float32)
        if len(signal) < channel.rate_hz / 2:
            continue
        is_flat = signal.min() == signal.max()
        # Only a channel that names its muscle can be trusted to be an envelope that the amplifier has made.
        if is_stated or is_flat or (not is_switch(signal) and (name in MUSCLES or is_raw(signal, channel.rate_hz))):
            made = Emg(name, side, channel.label, channel.rate_hz, signal, settings.delay_ms / 1000)
            seen[name, side] += 1
            found.append(made if seen[name, side] == 1 else replace(made, name=f"{name}_{seen[name, side]}"))
    return tuple(found)
