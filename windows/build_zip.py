"""Build the zip that runs gaitmark on a Windows PC without Python, administrator rights or a network.

    python windows/build_zip.py python-3.11.9-embed-amd64.zip

The argument is a "Windows embeddable package (64-bit)" from python.org. The script runs on any system, needs pip
and packaging, and fetches the Windows wheels of gaitmark's dependencies with pip.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

HERE = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 10)
X64_MACHINE = b"PE\0\0\x64\x86"
BUILT_WITH_THE_RUNTIME = ("ezc3d<1.7.1",)
"""Later ones need a newer C++ runtime than the package msvc-runtime has."""


class BuildError(Exception):
    """Why the zip cannot be built, and what to do about it."""


@dataclass(frozen=True)
class Target:
    """The Python that the wheels must suit."""

    version: str

    @property
    def pip_options(self) -> list[str]:
        return ["--platform", "win_amd64", "--python-version", self.version, "--only-binary", ":all:"]

    def needs(self, requirement: Requirement, extras: set[str]) -> bool:
        """Whether a requirement applies on Windows. pip would judge that for the machine that it runs on."""
        windows = {
            "os_name": "nt",
            "sys_platform": "win32",
            "platform_system": "Windows",
            "platform_machine": "AMD64",
            "implementation_name": "cpython",
            "platform_python_implementation": "CPython",
            "python_version": self.version,
            "python_full_version": f"{self.version}.0",
        }
        marker = requirement.marker
        return marker is None or any(marker.evaluate({**windows, "extra": extra}) for extra in ("", *extras))


def target_of(embeddable: Path) -> Target:
    """The version of an embeddable Python, which must be one that gaitmark runs on."""
    remedy = "Name a 'Windows embeddable package (64-bit)' of Python 3.10 or later, from python.org."
    try:
        with zipfile.ZipFile(embeddable) as archive:
            found = [match for name in archive.namelist() if (match := re.fullmatch(r"python(3)(\d+)\._pth", name))]
            program = archive.read("python.exe") if found else b""
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        raise BuildError(f"{embeddable}: it cannot be read as an embeddable Python ({error}). {remedy}") from error
    if not found:
        raise BuildError(f"{embeddable}: it is no embeddable Python. {remedy}")
    major, minor = map(int, found[0].groups())
    if (major, minor) < OLDEST_PYTHON:
        raise BuildError(f"{embeddable}: it is Python {major}.{minor}, which is too old. {remedy}")
    if X64_MACHINE not in program[:1024]:
        raise BuildError(f"{embeddable}: it is not for 64-bit Intel or AMD processors. {remedy}")
    return Target(f"{major}.{minor}")


def pip(*arguments: str | Path) -> None:
    if subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)]).returncode:
        raise BuildError(f"'pip {arguments[0]}' failed. Its own message stands above.")


def requirements_of(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        return [Requirement(line) for line in message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])]


def needed_wheels(wheel: Path, available: Sequence[Path], target: Target) -> tuple[list[Path], list[str]]:
    """The wheels that a wheel needs on Windows, itself included, and the requirements that none of them meets."""
    by_name = {parse_wheel_filename(path.name)[0]: path for path in available}
    waiting: list[tuple[Path, set[str]]] = [(wheel, set())]
    visited, unmet = [], set()
    while waiting:
        visited.append(waiting.pop())
        path, extras = visited[-1]
        for requirement in (each for each in requirements_of(path) if target.needs(each, extras)):
            found = by_name.get(canonicalize_name(requirement.name))
            if not found or not requirement.specifier.contains(parse_wheel_filename(found.name)[1], prereleases=True):
                requirement.marker = None
                unmet.add(str(requirement))
            elif (found, requirement.extras) not in visited:
                waiting.append((found, requirement.extras))
    return sorted({path for path, _ in visited}), sorted(unmet)


def fetch_wheels(wheel: Path, target: Target, work: Path, pip_options: Sequence[str]) -> list[Path]:
    """Download until every requirement that applies on Windows is met."""
    asked = list(BUILT_WITH_THE_RUNTIME)
    wheels, unmet = needed_wheels(wheel, [], target)
    while unmet:
        if set(unmet) <= set(asked):
            raise BuildError(f"pip gave no Windows wheel for {', '.join(unmet)}. Try another version of Python.")
        asked += unmet
        folder = Path(tempfile.mkdtemp(dir=work))
        pip("download", "--dest", folder, *target.pip_options, *pip_options, *asked)
        wheels, unmet = needed_wheels(wheel, list(folder.glob("*.whl")), target)
    return wheels


def add_cpp_runtime(python: Path, target: Target, work: Path, pip_options: Sequence[str]) -> Path:
    """Put Microsoft's C++ runtime beside python.exe, and give its wheel.

    ezc3d needs it. Neither Windows nor Python brings it, and its own installer asks for administrator rights.
    """
    pip("download", "--no-deps", "--dest", work, *target.pip_options, *pip_options, "msvc-runtime")
    wheel = next(work.glob("msvc_runtime-*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        for member in map(Path, archive.namelist()):
            if member.match("msvcp140*.dll") or member.match("vcruntime140*.dll"):
                (python / member.name).write_bytes(archive.read(member.as_posix()))
            elif member.name == "LICENSE":
                (python / "LICENSE-msvc-runtime.txt").write_bytes(archive.read(member.as_posix()))
    return wheel


def linker_version(library: bytes) -> tuple[int, int]:
    header = int.from_bytes(library[60:64], "little")
    return library[header + 26], library[header + 27]


def check_cpp_runtime(python: Path) -> None:
    """Microsoft supports no runtime that is older than the tools with which a library was built."""
    runtime = linker_version((python / "msvcp140.dll").read_bytes())
    for path in sorted(path for ending in ("dll", "pyd") for path in python.glob(f"Lib/**/*.{ending}")):
        library = path.read_bytes()
        if b"msvcp140.dll\0" in library.lower() and (needed := linker_version(library)) > runtime:
            raise BuildError(
                f"{path.relative_to(python)} needs the C++ runtime {needed[0]}.{needed[1]}, and the zip would have "
                f"{runtime[0]}.{runtime[1]}. Name an older release of its package in a file for --constraint."
            )


def lay_out(folder: Path, embeddable: Path, wheels: Sequence[Path], target: Target) -> None:
    """Python with the wheels installed, and beside it the files that a user starts."""
    python, packages = folder / "python", folder / "python" / "Lib" / "site-packages"
    shutil.unpack_archive(embeddable, python, "zip")
    pip("install", "--target", packages, "--no-deps", "--no-index", "--no-compile", *target.pip_options, *wheels)
    # These launchers and records hold paths of the machine that builds the zip.
    shutil.rmtree(packages / "bin", ignore_errors=True)
    for record in packages.glob("*.dist-info/direct_url.json"):
        record.unlink()
    search_path = next(python.glob("python3*._pth"))
    # With `import site` in this file, Python would also search the user's own packages.
    search_path.write_text(f"{search_path.stem}.zip\n.\nLib\\site-packages\n", newline="\r\n")
    for file in (HERE / "files").iterdir():
        (folder / file.name).write_text(file.read_text("ascii"), "ascii", newline="\r\n")


def build(embeddable: Path, wheel: Path | None, output: Path, pip_options: Sequence[str]) -> Path:
    """Write the zip into a folder, and give its path."""
    target = target_of(embeddable)
    if wheel and not (wheel.match("gaitmark-*.whl") and zipfile.is_zipfile(wheel)):
        raise BuildError(f"{wheel}: it is no wheel of gaitmark. Leave out --wheel to build one from this checkout.")
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=output) as temporary:
        work = Path(temporary)
        if wheel is None:
            pip("wheel", "--no-deps", "--wheel-dir", work, HERE.parent)
            wheel = next(work.glob("gaitmark-*.whl"))
        folder, wheels = work / "gaitmark", fetch_wheels(wheel, target, work, pip_options)
        lay_out(folder, embeddable, wheels, target)
        wheels.append(add_cpp_runtime(folder / "python", target, work, pip_options))
        check_cpp_runtime(folder / "python")
        (folder / "Contents.txt").write_text("\n".join(sorted(each.name for each in wheels)) + "\n", newline="\r\n")
        name = f"gaitmark-{parse_wheel_filename(wheel.name)[1]}-windows"
        made = shutil.make_archive(str(work / name), "zip", work, "gaitmark")
        return Path(made).replace(output / f"{name}.zip")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("embeddable", type=Path, help="the zip of an embeddable Python")
    parser.add_argument("-o", "--output", type=Path, default=Path("dist"), help="the folder for the zip (dist)")
    parser.add_argument("--wheel", type=Path, help="gaitmark's wheel (built from this checkout if not given)")
    parser.add_argument("--constraint", metavar="FILE", help="a pip constraints file, to fix versions")
    given = parser.parse_args()
    try:
        options = ["--constraint", given.constraint] if given.constraint else []
        print(build(given.embeddable, given.wheel, given.output.resolve(), options))
    except (BuildError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
