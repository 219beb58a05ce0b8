"""Answers reads from a recording of the mock's, and keeps what is written to it in a file for the next press."""

import atexit
import json
import os
import sys


class Fields(object):
    def __init__(self, fields):
        self.__dict__.update(fields)


def as_sdk(value):
    """In Python 2 the SDK's text is bytes."""
    if isinstance(value, list):
        return [as_sdk(each) for each in value]
    if isinstance(value, dict):
        return Fields({str(name): as_sdk(each) for name, each in value.items()})
    return value.encode("utf-8") if sys.version_info[0] == 2 and hasattr(value, "encode") else value


def load(path):
    with open(path) as file:
        return json.load(file)


class ViconNexus(object):
    def __init__(self):
        path = os.environ["STAND_IN_NEXUS"]
        self.answers, self.path = load(path), os.path.splitext(path)[0] + ".written"
        earlier = load(self.path) if os.path.exists(self.path) else {}
        self.events, self.parameters = earlier.get("events", []), earlier.get("parameters", {})
        self.connected = True
        atexit.register(self.save)

    def save(self):
        state = {"events": self.events, "parameters": self.parameters, "connected": self.connected}
        with open(self.path, "w") as file:
            json.dump(dict(state, python=sys.version_info[:2]), file)

    def __getattr__(self, method):
        return lambda *args: as_sdk(self.answers[json.dumps([method, args])])

    def Disconnect(self):
        self.connected = False

    def GetEvents(self, subject, context, event):
        # The SDK encodes its text, which Python 2 cannot do to bytes with accents.
        if not subject.encode("utf-8"):
            sys.stderr.write("Invalid subject\n")
        found = [each for each in self.events if each[:3] == [subject, context, event]]
        return [each[3] for each in found], [each[4] for each in found]

    def CreateAnEvent(self, *event):
        self.events.append(list(event))

    def ClearAllEvents(self):
        self.events = []

    def GetAnalysisParamNames(self, subject):
        return as_sdk(list(self.parameters))

    def GetAnalysisParam(self, subject, param):
        return self.parameters.get(param, 0.0), param in self.parameters

    def CreateAnalysisParam(self, subject, param, value, unit):
        self.parameters[param] = value

    def SetAnalysisParam(self, subject, param, value):
        self.parameters[param] = value
