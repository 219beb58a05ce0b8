"""One stride whose events and footprints are round numbers."""

from by_hand import Stance, events, motion_of, stepping
from gaitmark.gait.bouts import Bout
from gaitmark.gait.gait_cycles import GaitCycle, find_cycles
from gaitmark.gait.strides import PARAMETERS, measure_strides

# A left stride of 1.25 s and 1.5 m. The right heel lands 0.8 m along it, and 0.12 m to its right.
WALK = "LIC 0.5, RFO 0.6, RIC 1.1, LFO 1.25, LIC 1.75"
LEFT = [Stance(0.5, 1.25, 1.0, 0.1), Stance(1.75, 2.5, 2.5, 0.1)]
RIGHT = [Stance(0, 0.6, 0.3, -0.02), Stance(1.1, 1.85, 1.8, -0.02)]
MARKERS = stepping(2, left=LEFT, right=RIGHT)
RUN = "LIC 0.5, LFO 0.74, RIC 0.88, RFO 1.1, LIC 1.3"


def cycles(text, motion, **fields):
    return find_cycles(events(text, **fields), motion, [Bout(0, 60)])


def stride(text=WALK, markers=MARKERS, context="straight", **of_motion):
    motion = motion_of(markers, **of_motion)
    (only,) = measure_strides(cycles(text, motion, context=context), motion)
    return only


def walked(left=LEFT, right=RIGHT, context="straight", **changes):
    """The stride with both left stances changed alike."""
    return stride(WALK, stepping(2, left=[each._replace(**changes) for each in left], right=right), context)


def values(stride):
    return {name: getattr(stride, name) for name in PARAMETERS}


def lengths(stride):
    return stride.stride_length_m, stride.step_length_m, stride.stride_width_m


def cycle_of(start_s, stance_s, swing_s):
    return GaitCycle(
        *events(f"LIC {start_s}, LFO {start_s + stance_s}, LIC {start_s + stance_s + swing_s}"), None, None
    )


RIGHT_ONLY = {role: track for role, track in MARKERS.items() if "right" in role}
