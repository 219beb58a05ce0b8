"""The SDK at the far end of a pipe. `nexus_plugins/gaitmark_button.py` makes each call in Nexus's own Python."""

import json
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, Final, TextIO

CALL_PREFIX: Final = "@gaitmark-call "
"""Installed scripts are copies, so this and the form of a reply must stay as they are."""


class RemoteNexus:
    """Behaves as the `ViconNexus` object at the other end does, printed errors included."""

    def __init__(self, requests: TextIO, replies: TextIO) -> None:
        self._requests, self._replies = requests, replies

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*args: Any) -> Any:
            self._requests.write(f"\n{CALL_PREFIX}{json.dumps([method, args])}\n")
            self._requests.flush()
            line = self._replies.readline()
            if not line:
                raise OSError("the script in Nexus has stopped")
            reply = json.loads(line, object_hook=lambda fields: SimpleNamespace(**fields))
            if reply.missing:
                raise AttributeError(method)
            if reply.raised:
                raise OSError(reply.raised)
            sys.stderr.write(reply.stderr)
            return reply.answer

        return call
