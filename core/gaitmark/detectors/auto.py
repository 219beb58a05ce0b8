"""The default: the model where it applies, a rule on stairs and Bonci's rules elsewhere, checked by the footfalls."""

from dataclasses import replace

from gaitmark.detectors import bonci, physics, stairs
from gaitmark.detectors.bruening_3d import Bruening3dSettings
from gaitmark.detectors.learned import model
from gaitmark.errors import MissingMarkerError
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


def detect(motion: Motion, model_settings: model.ModelSettings, rule_settings: Bruening3dSettings) -> list[Event]:
    """Each event names the method that found it. The model departs from no paper: it is gaitmark's own."""
    usable = {side: foot for side, foot in motion.feet.items() if foot.has_heel}
    events = []
    if usable:
        try:
            found = model.detect(
                motion if len(usable) == len(motion.feet) else replace(motion, feet=usable), model_settings
            )
            events = stairs.retimed([replace(event, source="model") for event in found], motion)
        except MissingMarkerError:
            usable = {}  # A lab's own network may need markers that this trial lacks.
    if len(usable) < len(motion.feet):
        events += [replace(e, source="bonci") for e in bonci.detect(motion, rule_settings) if e.side not in usable]
    return physics.confirmed(events, motion)
