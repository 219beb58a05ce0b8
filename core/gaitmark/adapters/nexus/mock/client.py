"""A stand-in for `ViconNexus`, for testing any script without Nexus. It follows the SDK's source, not a real run.

nexus = MockNexus.open("walk.c3d")
nexus.GetTrajectory(nexus.GetSubjectNames()[0], "LHEE")
"""

import math
from os import PathLike
from pathlib import Path

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.table import EVENT, Row
from gaitmark.adapters.c3d.writer import head_with
from gaitmark.adapters.nexus.mock.base import Layout, RefusedError, call, find
from gaitmark.adapters.nexus.mock.behaviour import Behaviour
from gaitmark.adapters.nexus.mock.devices import MockDevices
from gaitmark.adapters.nexus.mock.events import MockEvents
from gaitmark.adapters.nexus.mock.trial import MockTrial, Output, SubjectParameter, load_trial
from gaitmark.errors import GaitmarkError
from gaitmark.storage import files


class MockNexus(MockDevices, MockEvents):
    """Each method in capitals is the SDK's of that name."""

    def __init__(self, host: str = "localhost") -> None:
        super().__init__()
        self.Connect(host)

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        marker_layout: Layout = "from_frame_1",
        device_layout: Layout | None = None,
        behaviour: Behaviour | None = None,
    ) -> "MockNexus":
        """A Nexus with a C3D file open. The layouts say where a cropped trial's arrays start."""
        nexus = cls()
        nexus.behaviour = behaviour or Behaviour()
        nexus.trial = load_trial(Path(path), nexus.behaviour)
        nexus.marker_layout, nexus.device_layout = marker_layout, device_layout or marker_layout
        return nexus

    def _outside_pipeline(self) -> None:
        if self.in_pipeline:
            raise RefusedError("not allowed in a script that Nexus launched")

    def Connect(self, host: str = "localhost") -> None:
        if host != "localhost":
            raise OSError(f"no Nexus on {host}")
        self.connected = True

    def Disconnect(self) -> None:
        self.connected = False

    def IsConnected(self) -> bool:
        return self.connected

    def GetServerInfo(self) -> tuple[str, int, int, int, str]:
        return "Nexus", 2, 16, 0, "mock"

    def GetTrialName(self) -> tuple[str, str]:
        path = self.trial.path
        return (str(path).removesuffix(path.name), path.stem) if path else ("", "")

    def GetFrameRate(self) -> float:
        return self.trial.rate_hz

    def GetFrameCount(self) -> int:
        return self.trial.last - (self.trial.first - 1) * (self.marker_layout == "from_first_frame")

    def GetTrialRange(self) -> tuple[int, int]:
        return self.trial.first, self.trial.last

    def GetTrialRegionOfInterest(self) -> tuple[int, int]:
        return self.trial.region

    @call(writes=True)
    def SetTrialRegionOfInterest(self, startFrame: int, EndFrame: int) -> None:
        if self._index(startFrame) > self._index(EndFrame):
            raise RefusedError("the region ends before it starts")
        self.trial.region = startFrame, EndFrame

    @call([])
    def GetSubjectNames(self) -> list[str]:
        return list(self.trial.subjects)

    @call(([], [], []))
    def GetSubjectInfo(self) -> tuple[list[str], list[str], list[bool]]:
        subjects = self.trial.subjects
        return list(subjects), ["Mock"] * len(subjects), [subject.active for subject in subjects.values()]

    @call(writes=True)
    def SetSubjectActive(self, subjectName: str, activeState: bool | int | str) -> None:
        chosen = self._subject(subjectName)
        for subject in self.trial.subjects.values() if str(activeState).lower() == "exclusive" else ():
            subject.active = False
        chosen.active = str(activeState).lower() not in ("false", "0")

    @call([])
    def GetSubjectParamNames(self, subject: str) -> list[str]:
        return list(self._subject(subject).parameters)

    @call((0.0, False))
    def GetSubjectParam(self, subject: str, param: str) -> tuple[float, bool]:
        value = find(self._subject(subject).parameters, param, "parameter").value
        return value or 0.0, value is not None

    @call((0.0, "", 0.0, False, False))
    def GetSubjectParamDetails(self, subject: str, param: str) -> tuple[float, str, float, bool, bool]:
        found = find(self._subject(subject).parameters, param, "parameter")
        return found.value or 0.0, found.unit, found.default, found.required, found.value is not None

    @call(writes=True)
    def SetSubjectParam(self, subject: str, param: str, value: float, bForce: bool = False) -> None:
        find(self._subject(subject).parameters, param, "parameter").value = float(value)

    @call(writes=True)
    def CreateSubjectParam(
        self, subject: str, param: str, value: float, unit: str, default: float, required: bool
    ) -> None:
        if param in self._subject(subject).parameters or unit not in ("none", "mm", "deg", "kg", "s"):
            raise RefusedError(f"duplicate parameter {param!r} or invalid unit {unit!r}")
        self._subject(subject).parameters[param] = SubjectParameter(float(value), unit, float(default), required)

    @call([])
    def GetMarkerNames(self, subject: str) -> list[str]:
        return list(self._subject(subject).markers)

    @call(False)
    def HasTrajectory(self, subject: str, marker: str) -> bool:
        return not np.isnan(find(self._subject(subject).markers, marker, "marker")).all()

    @call(([], [], [], []))
    def GetTrajectory(self, subject: str, marker: str) -> tuple[list[float], list[float], list[float], list[bool]]:
        (x, y, z), exists = self._columns(find(self._subject(subject).markers, marker, "marker"))
        if not any(exists):
            raise RefusedError(f"no trajectory for {marker!r}")
        return x, y, z, exists

    @call((0.0, 0.0, 0.0, False))
    def GetTrajectoryAtFrame(self, subject: str, marker: str, frame: int) -> tuple[float, float, float, bool]:
        point = find(self._subject(subject).markers, marker, "marker")[self._index(frame)]
        x, y, z = np.nan_to_num(point).tolist()
        return x, y, z, not math.isnan(point[0])

    @call([])
    def GetModelOutputNames(self, subject: str) -> list[str]:
        return list(self._subject(subject).outputs)

    @call(("", [], []))
    def GetModelOutputDetails(self, subject: str, modelOutputName: str) -> tuple[str, list[str], list[str]]:
        output = find(self._subject(subject).outputs, modelOutputName, "model output")
        return output.group, list(output.components), list(output.types)

    @call(([], []))
    def GetModelOutput(self, subject: str, modelOutputName: str) -> tuple[list[list[float]], list[bool]]:
        return self._columns(find(self._subject(subject).outputs, modelOutputName, "model output").values)

    @call(([], False))
    def GetModelOutputAtFrame(self, subject: str, modelOutputName: str, frame: int) -> tuple[list[float], bool]:
        row = find(self._subject(subject).outputs, modelOutputName, "model output").values[self._index(frame)]
        return np.nan_to_num(row).tolist(), not math.isnan(row[0])

    @call(writes=True)
    def CreateModelOutput(
        self,
        subject: str,
        modelOutputName: str,
        groupName: str,
        componentNames: list[str],
        QuantityTypes: list[str],
    ) -> None:
        if modelOutputName in self._subject(subject).outputs or len(componentNames) != len(QuantityTypes):
            raise RefusedError(f"duplicate or malformed model output {modelOutputName!r}")
        empty = np.full((self.trial.last - self.trial.first + 1, len(componentNames)), np.nan)
        self._subject(subject).outputs[modelOutputName] = Output(groupName, componentNames, QuantityTypes, empty)

    @call(writes=True)
    def SetModelOutput(self, subject: str, modelOutputName: str, components: list[list[float]], e: list[bool]) -> None:
        output = find(self._subject(subject).outputs, modelOutputName, "model output")
        if [*map(len, components), len(e)] != [self.GetFrameCount()] * (len(output.components) + 1):
            raise RefusedError("give a value of each component for every frame")
        output.values = np.where(np.array(e)[:, None], np.transpose(components), np.nan)[-len(output.values) :]

    @call([])
    def GetAnalysisParamNames(self, subject: str) -> list[str]:
        return list(self._subject(subject).analysis)

    @call((0.0, False))
    def GetAnalysisParam(self, subject: str, param: str) -> tuple[float, bool]:
        return find(self._subject(subject).analysis, param, "parameter")[0], True

    @call((0.0, "", False))
    def GetAnalysisParamDetails(self, subject: str, param: str) -> tuple[float, str, bool]:
        return *find(self._subject(subject).analysis, param, "parameter"), True

    @call(writes=True)
    def CreateAnalysisParam(self, subject: str, param: str, value: float, unit: str) -> None:
        duplicate = param in self._subject(subject).analysis and self.behaviour.duplicate_parameters == "refused"
        if duplicate or (self.units is not None and unit not in self.units):
            raise RefusedError(f"duplicate parameter {param!r} or invalid unit {unit!r}")
        self._subject(subject).analysis[param] = (float(value), unit)

    @call(writes=True)
    def SetAnalysisParam(self, subject: str, param: str, value: float) -> None:
        analysis = self._subject(subject).analysis
        analysis[param] = (float(value), find(analysis, param, "parameter")[1])

    @call()
    def OpenTrial(self, trial: str, timeout: int) -> None:
        self._outside_pipeline()
        try:
            self.trial = load_trial(Path(f"{trial}.c3d"), self.behaviour)
        except GaitmarkError as error:
            raise RefusedError(str(error)) from error

    @call()
    def SaveTrial(self, timeout: int) -> None:
        """Writes the events, and nothing else, into the open C3D file."""
        self._outside_pipeline()
        if self.trial.path is None:
            raise RefusedError("no trial is open")
        rows: list[Row] = [
            {"SUBJECTS": subject.encode(), "CONTEXTS": context.encode(), "LABELS": label.encode()}
            | {"TIMES": divmod((frame - 1) / self.trial.rate_hz + offset, 60)}
            for subject, context, label, frame, offset in self.trial.events
        ]
        try:
            for path, content in self.trial.as_opened.items():
                files.write_bytes(path, content)
            file = C3dFile.open(self.trial.path)
            head = head_with(file, EVENT.rewrite(file, file.records, rows))
            files.write_bytes(self.trial.path, head, file.content[file.data_at :])
        except GaitmarkError as error:
            raise RefusedError(str(error)) from error

    @call()
    def CloseTrial(self, timeout: int) -> None:
        self._outside_pipeline()
        self.trial = MockTrial()

    @call()
    def RunPipeline(self, pipeline: str, location: str, timeout: int) -> None:
        self._outside_pipeline()
        raise RefusedError(f"unknown pipeline {pipeline!r}: the mock has none")
