"""Started by a Nexus pipeline, in Nexus's own Python 2.7 or 3, which has the SDK but not gaitmark.

It starts gaitmark in the Python that it was installed in, and makes the SDK calls that gaitmark asks
for over that process's pipes. The argument is detect, redetect, parameters, review, reviewed, check or restore.
"""

import json
import os
import subprocess
import sys

MYPY = False
if MYPY:
    from typing import Any  # noqa: F401

CALL_PREFIX = "@gaitmark-call "
NO_WINDOW = 0x08000000 if os.name == "nt" else 0
PYTHON_2 = sys.version_info[0] == 2
TEXT = type(b"".decode("ascii"))
SYSTEM_ENCODING = "mbcs" if os.name == "nt" else "utf-8"


def text_of(value):
    # type: (Any) -> str
    """Python 2 gives bytes, which are in UTF-8 or else in this PC's code page."""
    if not isinstance(value, bytes):
        return value
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("mbcs" if os.name == "nt" else "cp1252", "replace")


def say(text):
    # type: (str) -> None
    """Print in ASCII, since the encoding of Nexus's log is unknown."""
    sys.stdout.write(str(text_of(text).encode("ascii", "replace").decode("ascii")) + "\n")
    sys.stdout.flush()


def plain(value):
    # type: (Any) -> Any
    """An answer of the SDK, such as a plate's geometry, as something that JSON can hold."""
    if isinstance(value, (bytes, TEXT)):
        return text_of(value)
    if value is None or isinstance(value, (bool, int, float, type(2**64))):
        return value
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__iter__"):
        items = list(value)
        return items if items and type(items[0]) in (float, bool) else [plain(item) for item in items]
    fields = {name: getattr(value, name) for name in dir(value) if name[0].isupper()}
    return {name: plain(field) for name, field in fields.items() if not callable(field)}


def native(argument):
    # type: (Any) -> Any
    """In Python 2, JSON gives `unicode`. The SDK takes `str`, but can only encode one that is ASCII."""
    try:
        return str(argument) if isinstance(argument, TEXT) else argument
    except UnicodeError:
        return argument


class Printed(object):
    """Takes the place of `sys.stderr`, where the SDK reports its errors."""

    def __init__(self):
        # type: () -> None
        self.text = ""

    def write(self, text):
        # type: (str) -> None
        self.text += text_of(text)

    def flush(self):
        # type: () -> None
        pass


def serve(nexus, request):
    # type: (Any, str) -> str
    """Make one call, and give its answer with whatever it printed or raised."""
    method, args = json.loads(request)
    reply = {"answer": None, "missing": not hasattr(nexus, method), "raised": ""}
    printed, stderr = Printed(), sys.stderr
    sys.stderr = printed
    try:
        reply["answer"] = plain(getattr(nexus, method)(*[native(each) for each in args]))
    except Exception as error:
        reply["raised"] = text_of(repr(error))
    finally:
        sys.stderr = stderr
    reply["stderr"] = printed.text
    return json.dumps(reply, default=plain)


def program_path(path):
    # type: (str) -> Any
    """Python 2 starts programs by a name in the PC's code page. Windows has a short name for any other."""
    if not PYTHON_2:
        return path
    if sys.platform == "win32" and path.encode("mbcs", "replace").decode("mbcs") != path:
        import ctypes

        short = ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        path = short.value or path
    return path.encode(SYSTEM_ENCODING, "replace")


def relay(nexus, python, request, folder):
    # type: (Any, str, str, str) -> int
    """Run gaitmark to its end, and give its exit status."""
    # Nexus's own Python settings would make the other Python load the wrong libraries.
    environment = {
        name: value for name, value in os.environ.items() if name.upper() not in ("PYTHONHOME", "PYTHONPATH")
    }
    try:
        process = subprocess.Popen(
            [program_path(python), "-m", "gaitmark.cli.bridge", request],
            bufsize=-1,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder,
            env=environment,
            creationflags=NO_WINDOW,
        )
    except OSError as error:
        cause = text_of(error.strerror)
        say("gaitmark: cannot start %s (%s). Run 'gaitmark nexus install' again." % (python, cause))
        return 1
    assert process.stdin and process.stdout
    try:
        for raw in iter(process.stdout.readline, b""):
            line = raw.decode("ascii", "replace").rstrip()
            if line.startswith(CALL_PREFIX):
                process.stdin.write(serve(nexus, line[len(CALL_PREFIX) :]).encode("ascii") + b"\n")
                process.stdin.flush()
            elif line:
                say(line)
    except EnvironmentError:
        say("gaitmark: it stopped unexpectedly. Check the time bar before you save the trial.")
        process.stdout.close()
        return 1
    process.communicate()
    return process.returncode


def main(arguments):
    # type: (list[str]) -> int
    """Connect to Nexus for as long as gaitmark runs."""
    here = os.path.abspath(__file__)
    try:
        with open(os.path.splitext(here)[0] + ".json", "rb") as file:
            settings = json.loads(file.read().decode("utf-8-sig"))
        python, request = settings["python"], json.dumps([settings["site"]] + [text_of(each) for each in arguments])
    except (EnvironmentError, ValueError, KeyError, TypeError):
        say("gaitmark: its button settings are missing or damaged. Run 'gaitmark nexus install' again.")
        return 1
    try:
        from viconnexusapi import ViconNexus

        nexus = ViconNexus.ViconNexus()
    except Exception as error:
        say("gaitmark: cannot reach Nexus (%r). Run this from a pipeline in Nexus 2.12 or later." % (error,))
        return 1
    try:
        return relay(nexus, python, request, os.path.dirname(here))
    finally:
        serve(nexus, '["Disconnect", []]')


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
