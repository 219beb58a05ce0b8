"""What a wrong label would look like, where it cannot safely be put right."""

from collections.abc import Mapping
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.notices import notice
from gaitmark.signals.filters import smooth, widen
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import cross, dot, mask_of, mean_of_seen, median
from gaitmark.signals.heading import travel_heading
from gaitmark.signals.swaps import CROSSED, leftness
from gaitmark.trial import Floats

_STEEP_DEG: Final = -50.0
_STRIDE_S: Final = 0.7


def check_labels(markers: Mapping[str, Floats], feet: Mapping[Side, Foot]) -> tuple[bool, list[str]]:
    """Add to the feet's troubles. Returns whether the recording is a mirror image, and warnings."""
    for foot in feet.values():
        ahead = np.nan_to_num(dot(foot.toe_velocity[:, :2], foot.pointing)) / foot.rate_hz
        # A runner's foot turns over behind the body, and then points backwards itself.
        ahead[foot.pitch_deg < _STEEP_DEG] = 0
        backwards = [
            (s.opens, s.closes + 1)
            for s in foot.swings
            if ahead[s.start : s.end].sum() < -max(0.1 * foot.size, 0.4 * s.path_m)
            and foot.pitch_deg[s.start : s.end + 1].min() > 1.5 * _STEEP_DEG
        ]
        if backwards:
            foot.troubles["backwards"] = mask_of(np.array(backwards), len(ahead))
    if len(feet) < 2 or not any(foot.swings for foot in feet.values()):
        return False, []
    # Feet that toe in or out point askew, so their sides are judged across the way that they travel.
    rate_hz, pointing = feet["left"].rate_hz, feet["left"].pointing + feet["right"].pointing
    forward = travel_heading(feet.values(), rate_hz)
    forward *= np.sign(smooth(dot(forward, pointing), rate_hz, _STRIDE_S))[:, None]
    pairs = [(markers.get(f"left_{part}"), markers.get(f"right_{part}")) for part in ("asis", "psis")]
    across = [cross(forward, left - right) for left, right in pairs if left is not None and right is not None]
    sides = smooth(leftness(markers, forward), rate_hz, _STRIDE_S)
    if across and median(mean_of_seen(across)) < 0 and median(sides) < 0:
        return True, [notice("mirrored")]
    if not (crossed := sides < -CROSSED).any():
        return False, []
    for foot in feet.values():
        foot.troubles["sides_swapped"] = widen(crossed, round(_STRIDE_S / 2 * rate_hz))
    return False, [notice("sides_swapped")]
