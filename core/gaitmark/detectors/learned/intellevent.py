"""The released IntellEvent networks (Dumphart et al. 2023), run from a folder that the user names."""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.detectors.learned.lab_frame import RATE_HZ, in_walking_axes, scale_channels, whole_stretches
from gaitmark.errors import UsageError, import_extra
from gaitmark.events import FO, IC, SIDES, Event, Kind
from gaitmark.profile import Settings
from gaitmark.signals.motion import Motion

FOLDER_VARIABLE: Final = "GAITMARK_INTELLEVENT"
_FILES: Final[dict[Kind, str]] = {IC: "ic_intellevent.onnx", FO: "fo_intellevent.onnx"}
_AXES: Final[dict[Kind, list[int]]] = {IC: [0, 2], FO: [0, 1, 2]}
_ROLES: Final = [(side, part) for side in SIDES for part in ("heel", "toe", "ankle")]


class IntellEventSettings(Settings):
    """The folder with the two ONNX files; if None, the one in the variable GAITMARK_INTELLEVENT."""

    folder: str | None = None


def networks(settings: IntellEventSettings) -> dict[Kind, Any]:
    """The two networks, each on one thread."""
    folder = settings.folder or os.environ.get(FOLDER_VARIABLE)
    if not folder or not all(Path(folder, name).is_file() for name in _FILES.values()):
        raise UsageError(
            f"The method intellevent needs {' and '.join(_FILES.values())}, which gaitmark does not ship"
            f"{f' and {folder} does not hold' if folder else ''}. Name their folder in your profile:  "
            "methods: {intellevent: {folder: 'PATH'}}"
        )
    return {kind: _session(str(Path(folder, name))) for kind, name in _FILES.items()}


@lru_cache(maxsize=4)
def _session(path: str) -> Any:
    runtime = import_extra("onnxruntime", "onnx")
    runtime.disable_telemetry_events()
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    try:
        return runtime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower base.
        raise UsageError(f"{path}: this is no ONNX network. Copy the released file again.") from error


def detect(motion: Motion, settings: IntellEventSettings) -> list[Event]:
    """Peaks above 0.2 of the networks' outputs. The leading heel lands, the trailing one lifts.

    Unlike the released code, which takes the lab axis nearest to the walk, forward is the walk's own mean
    direction, and a long gap splits the trial. The walk is still assumed straight.
    """
    from scipy.signal import find_peaks

    sessions = networks(settings)
    events = []
    for start_s, points in whole_stretches(motion, in_walking_axes(motion, _ROLES)):
        # The networks were trained on walks along -X.
        velocity = np.gradient(points * [-1, -1, 1], axis=0).transpose(0, 2, 1)
        left_leads = points[:, 0, 0] > points[:, 3, 0]
        for kind, session in sessions.items():
            channels = scale_channels(velocity[:, _AXES[kind]].reshape(len(points), -1))
            chance = session.run(None, {"input_1": channels[None].astype(np.float32)})[0][0, :, 1]
            for frame in find_peaks(chance, height=0.2, distance=25)[0].tolist():
                events.append(
                    Event(
                        "left" if left_leads[frame] == (kind == IC) else "right",
                        kind,
                        start_s + frame / RATE_HZ,
                    )
                )
    return events
