"""The method `model`: gaitmark's own network, or whichever trained one a profile names."""

import math
from typing import Final

import numpy as np

from gaitmark.detectors.learned import features, network, timers
from gaitmark.detectors.learned.decode import Decoded, confidence, decode
from gaitmark.detectors.learned.model_file import SHIPPED, ModelFile, load_model
from gaitmark.errors import MissingMarkerError, UsageError
from gaitmark.events import Event, Side
from gaitmark.profile import Settings
from gaitmark.signals.motion import Motion
from gaitmark.signals.resample import cubic_at, grid
from gaitmark.trial import Floats

_CHUNK_FRAMES: Final = 3000
_NEAR_EDGE_S: Final = 0.03


class ModelSettings(Settings):
    """The model file; the shipped one if None."""

    file: str | None = None


def detect(motion: Motion, settings: ModelSettings) -> list[Event]:
    """Events with confidences, from each foot's heel and forefoot and whichever other markers are there.

    gaitmark's own network departs from no paper; `recurrent.py` says where the published recipes do.
    """
    model = load_model(settings.file)
    try:
        return detect_with(motion, model)
    except (KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        raise UsageError(
            f"{settings.file or SHIPPED}: its weights do not fit its recipe ({error}). Train the model again."
        ) from error


def detect_with(motion: Motion, model: ModelFile) -> list[Event]:
    """The events of a model in memory."""
    if model.recipe != "gaitmark":
        from gaitmark.detectors.learned import recurrent

        return recurrent.detect(motion, model)
    events = []
    for side, decoded in decode_feet(motion, model).items():
        evidence = np.array([each.evidence for each in decoded])
        for each, chance in zip(
            decoded, confidence(evidence, model.weights["calibration"]).tolist() if decoded else []
        ):
            time_s = motion.trial.start_s + each.index / features.RATE_HZ
            near_edge = min(time_s - motion.trial.start_s, motion.trial.end_s - time_s) < _NEAR_EDGE_S
            events.append(Event(side, each.kind, time_s, "model", round(chance, 4), flags=("near_edge",) * near_edge))
    return events


def decode_feet(motion: Motion, model: ModelFile) -> dict[Side, list[Decoded]]:
    """Run gaitmark's network over a trial in overlapping chunks, so that any length fits in memory."""
    for side, foot in motion.feet.items():
        if not foot.has_heel:
            raise MissingMarkerError(
                f"{motion.trial.name}: the model needs the {side} heel marker, and none was found. Use the "
                f"method auto, or name it in your profile:  markers: {{{side}_heel: LABEL}}"
            )
    dilations = [int(dilation) for dilation in model.description["dilations"]]
    overlap = features.REACH + sum(dilations)
    at = grid(motion.trial.frames, motion.rate_hz, features.RATE_HZ)
    outputs = np.empty((len(motion.feet), len(at), network.OUTPUTS), dtype=np.float32)
    tracked = np.empty(outputs.shape[:2], dtype=bool)
    for start in range(0, len(at), _CHUNK_FRAMES):
        first, end = max(0, start - overlap), min(start + _CHUNK_FRAMES, len(at))
        points = _points(motion, at[first : end + overlap])
        own = slice(network.MARGIN + start - first, network.MARGIN + end - first)
        inputs = features.features_of(points, heights_from_rest=model.heights_from_rest)
        outputs[:, start:end] = network.forward(model.weights, dilations, inputs)[:, own]
        tracked[:, start:end] = ~np.isnan(points[:, own, 0, 0] + points[:, own, 1, 0])
    found = {side: decode(outputs[row], tracked[row]) for row, side in enumerate(motion.feet)}
    return timers.retimed(motion, found, model.weights) if model.has_timers else found


def _points(motion: Motion, at: Floats) -> Floats:
    """Both feet's points at some fractional frames, with an empty margin."""
    span = slice(max(0, math.floor(at[0]) - 1), math.ceil(at[-1]) + 2)
    points = np.full((len(motion.feet), len(at) + 2 * network.MARGIN, len(features.POINTS), 3), np.nan, np.float32)
    for row, side in enumerate(motion.feet):
        points[row, network.MARGIN : -network.MARGIN] = cubic_at(
            features.points_of(motion, side, span), at - span.start
        )
    return points
