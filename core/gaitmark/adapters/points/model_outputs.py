"""The joint angles, moments and powers among a recording's signals, under the names of the common models."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Final

import numpy as np

from gaitmark.containers import first_few
from gaitmark.events import SIDES, Side
from gaitmark.gait.curve_kinds import CURVES
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.trial import Floats, Trial

_SIDE: Final = "L|R|LT|RT|LEFT|RIGHT"
_JOINT: Final = "(?P<joint>PELVIS|PELVIC|HIP|KNEE|ANKLE|FOOTPROGRESS(?:ION)?)(?:JOINT)?"
_WHAT: Final = "(?P<what>ANGLES?|MOMENTS?|POWERS?|(?<=PROGRESS)|(?<=PROGRESSION))"
_NAMES: Final = (
    re.compile(rf"(?P<side>{_SIDE}){_JOINT}{_WHAT}(?P<model>CGM\d*I?|THEIA|)"),
    re.compile(rf"{_JOINT}{_WHAT}(?P<side>{_SIDE})(?P<model>)"),
)
_JOINTS: Final = {"PELVIC": "pelvis", "FOOTPROGRESSION": "footprogress"}
_OF_A_LEG: Final = {"PELV": "pelvis", "HIP": "hip", "KNEE": "knee", "ANKLE": "ankle", "FOOT": "footprogress"}
_OUTPUT: Final = re.compile("(?i)angle|moment|power|progress|flex|tilt|obliq")
_MAX_NAMED: Final = 3

Read = Callable[[str, str], Floats | None]
"""Gives a label's signal in degrees, Nm/kg or W/kg, given `angle`, `moment` or `power`; None in an unknown unit."""


def _plain(label: str) -> str:
    return re.sub(r"[\W_]", "", label.rpartition(":")[2]).upper()


def with_model_outputs(
    trial: Trial, labels: Iterable[str], read: Read, profile: Profile, listed_angles: Iterable[str] = ()
) -> Trial:
    """A trial with its curves. `listed_angles` are the labels that the recording itself calls angles."""
    labels = [label for label in labels if _OUTPUT.search(label) or profile.angles.labels]
    chosen: dict[tuple[str, Side, str], tuple[int, str]] = {}
    for label in labels:
        if name := _NAMES[0].fullmatch(_plain(label)) or _NAMES[1].fullmatch(_plain(label)):
            what, side = name["what"].lower().rstrip("s") or "angle", SIDES[name["side"][0] == "R"]
            # Plug-in Gait's own names go first, then those of CGM2, which has its signs. Others must show theirs.
            is_vicons = name.span("side") == (0, 1) and name["what"] in ("ANGLES", "MOMENT", "POWER")
            is_vicons = is_vicons and name["model"] != "THEIA"
            key = (what, side, _JOINTS.get(name["joint"], name["joint"].lower()))
            own = (bool(name["model"]) if is_vicons else 2, label)
            chosen[key] = min(chosen.get(key, own), own)
    spelled = {_plain(label): label for label in labels}
    for joint, label in profile.angles.labels.items():
        if _plain(label) in spelled:
            chosen[
                "angle",
                SIDES[joint.startswith("right")],
                joint.partition("_")[2].replace("foot_progression", "footprogress"),
            ] = 2, spelled[_plain(label)]
    found: dict[str, dict[tuple[Side, str], Any]] = {"angle": {}, "moment": {}, "power": {}}
    unread = []
    for (what, side, joint), (rank, label) in chosen.items():
        # Other models differ in a moment's sign, frame and unit, and no marker can check those.
        if (what == "angle" or rank < 2) and (signal := read(label, what)) is not None:
            found[what][side, joint] = signal.sum(axis=1) if what == "power" else signal
        else:
            unread.append(label)
    unread += [each for each in (*filter(_OUTPUT.search, labels), *listed_angles) if _is_missed(each, found)]
    unread = list(dict.fromkeys(unread))
    named = first_few(unread, _MAX_NAMED)
    angles, stated = _with_signs(found["angle"], profile.angles.signs)
    return replace(
        trial,
        angles_deg=angles,
        moments_nm_kg=found["moment"],
        powers_w_kg=found["power"],
        has_foreign_angles=any(rank == 2 for (what, *_), (rank, _) in chosen.items() if what == "angle"),
        stated_signs=stated,
        warnings=(*trial.warnings, *[notice("angles_unknown", labels=named)] * bool(unread)),
    )


def _is_missed(label: str, found: Mapping[str, Mapping[tuple[Side, str], Any]]) -> bool:
    """Whether a label is of a joint whose angle, moment or power no other label has given."""
    plain = _plain(label)
    what = next((each for each in ("moment", "power") if each.upper() in plain), "angle")
    joints = {joint for word, joint in _OF_A_LEG.items() if word in plain}
    joints -= set() if what == "angle" else {"pelvis", "footprogress"}
    return bool(joints) and joints.isdisjoint(joint for _, joint in found[what])


def _with_signs(
    angles: dict[tuple[Side, str], Floats], signs: Mapping[str, int]
) -> tuple[dict[tuple[Side, str], Floats], frozenset[str]]:
    stated = set()
    for curve, side in ((curve, side) for curve in CURVES if signs for side in SIDES):
        if (sign := signs.get(f"{side}_{curve.name}", signs.get(curve.name))) and (side, curve.signal) in angles:
            angles[side, curve.signal] = angles[side, curve.signal] * np.where(np.arange(3) == curve.plane, sign, 1)
            stated.add(curve.key(side))
    return angles, frozenset(stated)
