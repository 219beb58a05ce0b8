"""The muscle and the side that a channel's label names."""

import re
from functools import lru_cache
from typing import Final

from gaitmark.events import Side
from gaitmark.gait.curve_kinds import NO_SIDE, TURNING
from gaitmark.study.words import words_of

_MEDIAL, _LATERAL = "med(ial(is|e)?)?", "lat(eral(is|e)?)?"
_GASTROCNEMIUS, _VASTUS, _GLUTEUS = (
    "(gas(t|tr|tro|troc|trocnemius)?|gc)",
    "(v|vas(t|tus)?)",
    "(g|glt|glut|glute|gluteus)",
)
MUSCLES: Final = {
    "tibialis_posterior": "tib(ialis)?post(erior)?",
    "tibialis_anterior": "tib(ialis)?(ant(erior)?)?|anttib|ta",
    "gastrocnemius_medialis": f"{_GASTROCNEMIUS}{_MEDIAL}|{_MEDIAL}{_GASTROCNEMIUS}|mg",
    "gastrocnemius_lateralis": f"{_GASTROCNEMIUS}{_LATERAL}|{_LATERAL}{_GASTROCNEMIUS}|lg",
    "gastrocnemius": _GASTROCNEMIUS,
    "soleus": "sol(eus)?",
    "peroneus": "(per(on(a?eus|eal)?)?|fib(ularis)?)(l|long(us)?)|peron(a?eus|eal)?|fibularis|pl",
    "rectus_femoris": "rec(t|tus)?(fem(oris)?)?|rf",
    "vastus_medialis": f"{_VASTUS}{_MEDIAL}|vmo?",
    "vastus_lateralis": f"{_VASTUS}{_LATERAL}|vl",
    "vastus_intermedius": f"{_VASTUS}int(ermedius)?",
    "quadriceps": "quad(s|riceps)?",
    "semitendinosus": "semit(en(d|dinosus|dinous)?)?|st",
    "semimembranosus": "semim(em(b|branosus)?)?|sm",
    "biceps_femoris": "(bi(c|ceps?)?fem(oris)?|bf)(long[us]*|lh)?",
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
_SIDES: Final[dict[str, Side]] = {
    **dict.fromkeys(("l", "lt", "left", "links", "li", "gauche", "sx"), "left"),
    **dict.fromkeys(("r", "rt", "right", "rechts", "re", "droit", "droite", "dx"), "right"),
}
_FRENCH_ENDINGS: Final[dict[str, Side]] = {"g": "left", "d": "right"}
_DEVICE_WORDS: Final = (
    "emg", "semg", "voltage", "sensor", "channel", "ch", "im", "avanti", "trigno", "delsys", "noraxon", "myon",
    "cometa", "raw", "uv", "mv", "envelope", "rms",
)  # fmt: skip
_OF_ANY_MUSCLE: Final = ("muscle", "musculus", "head", "caput", "part")
_PARTS: Final = re.compile(r"[:;,|/()\[\]]")
_GLUED_DEVICE: Final = re.compile(r"(?<=[A-Z])(?=EMG)|(?<=EMG)(?=[A-Z])|\b[uµμm]V\b")


def _words(text: str) -> list[str]:
    """A V at the end is the unit. Elsewhere it may stand for the vastus."""
    words = [word for word in words_of(_GLUED_DEVICE.sub(" ", text)) if word not in _DEVICE_WORDS]
    return words[:-1] if words[-1:] == ["v"] else words


def side_in(text: str) -> Side | None:
    """The one side that a text's words name."""
    sides = {_SIDES[word] for word in _words(text) if word in _SIDES}
    return sides.pop() if len(sides) == 1 else None


@lru_cache(maxsize=1024)
def muscle_in(text: str) -> tuple[str, Side | None]:
    """The muscle that a text or one of its parts names, and its side.

    Any other word makes it another muscle, as with the rectus abdominis.
    """
    # Nexus puts the name of a device's output, and a point, before each channel's.
    for part in (text, *_PARTS.split(text), re.sub(r"^[^.]{6,}\.(?=\S)", "", text)):
        side = side_in(part) or side_in(text)
        words = [word for word in _words(part) if word not in (*_SIDES, *_OF_ANY_MUSCLE)]
        name = "".join(words[1:] if words[:1] == ["m"] else words)
        readings = [(name, side)]
        if not side:
            readings += [(name.removeprefix(mark), own) for mark, own in _SIDES.items() if name.startswith(mark)]
            readings += [(name[:-1], own) for mark, own in _FRENCH_ENDINGS.items() if name.endswith(mark)]
        for spelling, own_side in readings:
            for muscle, pattern in MUSCLES.items():
                if re.fullmatch(pattern, spelling):
                    return muscle, own_side
    return "", side_in(text)


def own_name(label: str) -> str:
    """A name for a channel whose muscle is not known, from its label without its device's words."""
    parts = (re.findall(r"[a-z]+|\d+", part.lower()) for part in reversed(label.split(":")))
    rests = [[word for word in words if word not in (*_DEVICE_WORDS, *_SIDES, "v")] for words in parts]
    # What stands before a colon is the device's name, unless it has a side.
    rest = rests[-1] if side_in(label.partition(":")[0]) else rests[0]
    return "_".join(["channel", *(str(int(word)) for word in rest)] if all(map(str.isdecimal, rest)) else rest)[:40]


def is_own_name(name: str) -> bool:
    """Whether a channel's name is one of gaitmark's, and so holds no text from a file or a user."""
    return bool(re.fullmatch(rf"({'|'.join(MUSCLES)}|channel)(_\d{{1,3}})*({NO_SIDE})?({TURNING})?", name))
