"""One step on a force plate, with footprints that are known to the millimetre.

From 1.0 to 1.6 s the left heel marker stands at x = 1.0 m and its toe marker at 1.2 m. So the heel pad is at 1.034 m,
the ball is 0.03 m to either side of the toe marker, the sole ends at 1.244 m and the toes at 1.262 m.
"""

from dataclasses import replace

import numpy as np

from by_hand import Stance, motion_of, plate_of, step_force, stepping
from gaitmark.events import FO, IC
from gaitmark.plates.contacts import find_contacts
from gaitmark.profile import PlateSettings

LEFT = [Stance(0, 0.6, -0.2), Stance(1.0, 1.6, 1.0), Stance(2.0, 3, 2.2)]
RIGHT = [Stance(0.5, 1.1, 0.3, -0.15), Stance(1.5, 2.1, 1.6, -0.15), Stance(2.5, 3, 2.8, -0.15)]
MARKERS = stepping(3, left=LEFT, right=RIGHT)
STEP = step_force(1.0, 1.6)
STANDING = np.array([130])
BOTH = [("left", IC, 1.0), ("left", FO, 1.6)]


def findings(*plates, markers=MARKERS, settings=None, **of_motion):
    motion = motion_of(markers, **of_motion)
    return find_contacts(replace(motion.trial, plates=plates), motion, settings or PlateSettings())


def contact(force=STEP, markers=MARKERS, **of_plate):
    (only,) = findings(plate_of(force, **of_plate), markers=markers).contacts
    return only


def given(*contacts):
    return [(e.side, e.kind, round(e.time_s, 4)) for each in contacts for e in each.events()]


def with_left(**changes):
    return stepping(3, left=[each._replace(**changes) for each in LEFT], right=RIGHT)


def left_foot(markers=MARKERS, old="", new=""):
    return motion_of({role.replace(old, new): track for role, track in markers.items()}).feet["left"]
