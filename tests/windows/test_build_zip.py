"""The parts of the zip's builder that need no download. `.ci/windows` runs all of it."""

import runpy
import zipfile

import pytest

from helpers import ROOT

builder = runpy.run_path(str(ROOT / "windows" / "build_zip.py"))


def wheel(folder, name, version, *requirements):
    path = folder / f"{name}-{version}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        lines = [f"Name: {name}", *(f"Requires-Dist: {each}" for each in requirements)]
        archive.writestr(f"{name}-{version}.dist-info/METADATA", "\n".join(lines))
    return path


def test_requirements_are_judged_for_windows_and_for_the_zips_python(tmp_path):
    ours = wheel(tmp_path, "gaitmark", "1", "Click[fast]>=8", "torch; extra == 'train'", "old>=2")
    for_windows = ("colorama; platform_system == 'Windows'", "tomli; python_version < '3.11'", "quick; extra == 'fast'")
    click = wheel(tmp_path, "click", "8.1", "uvloop; sys_platform == 'linux'", "click", *for_windows)
    available = [click, wheel(tmp_path, "uvloop", "1"), wheel(tmp_path, "old", "1")]
    needed, unmet = builder["needed_wheels"](ours, available, builder["Target"]("3.10"))
    assert (needed, unmet) == ([click, ours], ["colorama", "old>=2", "quick", "tomli"])


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (None, "cannot be read"),
        ({"readme.txt": b""}, "no embeddable Python"),
        ({"python39._pth": b"", "python.exe": b"PE\0\0\x64\x86"}, "too old"),
        ({"python312._pth": b"", "python.exe": b"PE\0\0\x4c\x01"}, "not for 64-bit"),
    ],
)
def test_a_wrong_python_is_refused_with_the_cause(tmp_path, files, cause):
    if files:
        with zipfile.ZipFile(tmp_path / "python.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    with pytest.raises(builder["BuildError"], match=cause):
        builder["target_of"](tmp_path / "python.zip")
