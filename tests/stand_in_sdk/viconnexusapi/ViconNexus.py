"""Answers reads from a recording of the mock's, and saves what is written to it when Python ends."""

import atexit
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace


class ViconNexus:
    def __init__(self):
        path = Path(os.environ["STAND_IN_NEXUS"])
        self.answers = json.loads(path.read_text())
        self.events, self.parameters = [], {}
        state = {"events": self.events, "parameters": self.parameters, "python": sys.version_info[:2]}
        atexit.register(lambda: path.with_suffix(".written").write_text(json.dumps(state)))

    def __getattr__(self, method):
        def call(*args):
            answer = self.answers[json.dumps([method, args])]
            if method == "GetDeviceDetails":
                return (*answer[:4], SimpleNamespace(**answer[4]), SimpleNamespace(**answer[5]))
            return answer

        return call

    def GetEvents(self, subject, context, event):
        if not subject:
            sys.stderr.write("Invalid subject\n")
        found = [each for each in self.events if each[:3] == (subject, context, event)]
        return [each[3] for each in found], [each[4] for each in found]

    def CreateAnEvent(self, *event):
        self.events.append(event)

    def GetAnalysisParamNames(self, subject):
        return list(self.parameters)

    def GetAnalysisParam(self, subject, param):
        return self.parameters.get(param, 0.0), param in self.parameters

    def CreateAnalysisParam(self, subject, param, value, unit):
        self.parameters[param] = value
