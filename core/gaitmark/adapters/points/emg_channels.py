"""Which of a recording's analog channels are EMG, and of which muscle and side."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.adapters.points.muscle_names import muscle_in, own_name, side_in
from gaitmark.containers import first_few
from gaitmark.events import Side
from gaitmark.notices import notice
from gaitmark.profile import EmgSettings
from gaitmark.study.words import words_of
from gaitmark.trial import Emg, Floats, Trial

_MICROVOLTS: Final = {
    **dict.fromkeys(("", "v", "volt"), 1e6),
    **dict.fromkeys(("mv", "millivolt"), 1e3),
    **dict.fromkeys(("uv", "µv", "μv", "microvolt"), 1.0),
}
_MIN_RATE_HZ: Final = 100.0
_MAX_NAMED: Final = 8
_OTHER_THINGS: Final = re.compile(
    r"\b(acc[xyz]?|accel\w*|gyro?\w*|magnet\w*|mag ?[xyz]|imu|switch|footswitch|[lr]?fs|fsw|sync\w*|trig|\w*trigger|"
    r"force|moment|plate|pin|load|gonio\w*|angle|\w*licht\w*|light|gate|unused|not used|spare|battery|belt|velocity|"
    r"([afgmt]|co?p) ?[xyz])\b"
)


@dataclass(frozen=True)
class AnalogChannel:
    """A channel that belongs to no plate. Its samples are read only if it may be EMG."""

    label: str
    description: str
    unit: str
    rate_hz: float
    read: Callable[[], Floats]

    @property
    def in_microvolts(self) -> float | None:
        """Its unit, if that is a voltage."""
        return _MICROVOLTS.get(self.unit.strip().lower().removesuffix("s"))


def _meaning_of(channel: AnalogChannel) -> tuple[str, Side | None] | None:
    """A channel's name and side, or None for another kind of sensor. The name is empty if nothing says EMG."""
    label, description = channel.label, channel.description
    muscle, side = next((each for each in map(muscle_in, (description, label)) if each[0]), ("", None))
    if _OTHER_THINGS.search(" ".join(words_of(label if muscle else f"{label} {description}"))):
        return None
    says_emg = "emg" in f"{label} {description}".lower()
    return muscle or (own_name(label) if says_emg else ""), side or muscle_in(label)[1] or side_in(label)


def with_emg(trial: Trial, channels: Iterable[AnalogChannel], settings: EmgSettings) -> Trial:
    """A trial with its EMG, and a remark on the channels that are named as EMG and cannot be used."""
    unused: list[str] = []
    found = find_emg(channels, settings, unused)
    said = [notice("emg_unfit", labels=first_few(unused, _MAX_NAMED))] if unused else []
    if not trial.alone:
        said, found = [notice("emg_of_several")] if any(each.name for each in found) else [], ()
    return replace(trial, emg=found, warnings=(*trial.warnings, *said))


def find_emg(
    channels: Iterable[AnalogChannel], settings: EmgSettings, unused: list[str] | None = None
) -> tuple[Emg, ...]:
    """The channels that may be EMG by their labels and units. `unused` gets the labels of those that are unfit."""
    stated = {label.casefold(): meaning for label, meaning in settings.channels.items()}
    found, seen = [], Counter[tuple[str, Side | None]]()
    for channel in channels if settings.use else ():
        # Nexus puts the output's name before the channel's in a C3D file, and not elsewhere.
        typed = stated.get(channel.label.casefold(), stated.get(channel.label.partition(".")[2].casefold()))
        if typed is None:
            meaning = _meaning_of(channel)
        else:
            muscle, side = muscle_in(typed)
            meaning = None if typed.casefold() in ("", "none") else (muscle or own_name(typed), side)
        if meaning is None:
            continue
        name, side = meaning[0], meaning[1] or settings.side
        is_fit = typed is not None or (channel.in_microvolts and channel.rate_hz >= _MIN_RATE_HZ)
        signal = np.clip(np.nan_to_num(channel.read()), -1e9, 1e9) if is_fit else np.zeros(0)
        if len(signal) >= max(channel.rate_hz / 2, _MIN_RATE_HZ / 4):
            seen[name, side] += 1
            name = f"{name}_{seen[name, side]}" if name and seen[name, side] > 1 else name
            microvolts = (signal * (channel.in_microvolts or 1.0)).astype(np.float32)
            found.append(Emg(name, side, channel.label, channel.rate_hz, microvolts, settings.delay_ms / 1000))
        elif name and not is_fit and unused is not None:
            unused.append(channel.label)
    return tuple(found)
