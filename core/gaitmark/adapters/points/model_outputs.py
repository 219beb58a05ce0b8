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

_NAME: Final = re.compile(
    r"(?P<side>L|R|LEFT|RIGHT)(?P<joint>PELVIS|PELVIC|HIP|KNEE|ANKLE|FOOTPROGRESS(?:ION)?)"
    r"(?P<what>ANGLES?|MOMENTS?|POWERS?)(?P<model>CGM\d*I?|THEIA|)"
)
_JOINTS: Final = {"PELVIC": "pelvis", "FOOTPROGRESSION": "footprogress"}
_OF_A_LEG: Final = re.compile(r"(?i)pelv|hip|knee|ankle|foot")
_MAX_NAMED: Final = 3

Read = Callable[[str, str], Floats | None]
"""Gives a label's signal in degrees, Nm/kg or W/kg, given `angle`, `moment` or `power`; None in an unknown unit."""


def _plain(label: str) -> str:
    return re.sub(r"[\W_]", "", label.rpartition(":")[2]).upper()


def with_model_outputs(
    trial: Trial, labels: Iterable[str], read: Read, profile: Profile, listed_angles: Iterable[str] = ()
) -> Trial:
    """A trial with its curves. `listed_angles` are the labels that the recording itself calls angles."""
    labels = [label for label in labels if re.search("(?i)angle|moment|power", label) or profile.angles.labels]
    chosen: dict[tuple[str, Side, str], tuple[int, str]] = {}
    for label in labels:
        if name := _NAME.fullmatch(_plain(label)):
            what, side = name["what"].lower().rstrip("s"), SIDES[name["side"][0] == "R"]
            # Plug-in Gait's own names go first, then those of CGM2, which has its signs. Others must show theirs.
            is_vicons = (
                len(name["side"]) == 1 and name["what"] in ("ANGLES", "MOMENT", "POWER") and name["model"] != "THEIA"
            )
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
    if not found["angle"]:
        unread += [
            each
            for each in (*labels, *listed_angles)
            if _OF_A_LEG.search(each) and (each in listed_angles or "ANGLE" in _plain(each))
        ]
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


def _with_signs(
    angles: dict[tuple[Side, str], Floats], signs: Mapping[str, int]
) -> tuple[dict[tuple[Side, str], Floats], frozenset[str]]:
    stated = set()
    for curve, side in ((curve, side) for curve in CURVES if signs for side in SIDES):
        if (sign := signs.get(f"{side}_{curve.name}", signs.get(curve.name))) and (side, curve.signal) in angles:
            angles[side, curve.signal] = angles[side, curve.signal] * np.where(np.arange(3) == curve.plane, sign, 1)
            stated.add(curve.key(side))
    return angles, frozenset(stated)
