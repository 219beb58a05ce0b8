"""Which files a run takes."""

import pytest

from gaitmark.errors import UsageError
from gaitmark.workflows.shared.inputs import find_inputs
from helpers import run_here, walk
from text_formats import nexus_blocks, nexus_text, put, trc_text


@pytest.fixture
def folder(walk_file):
    trial, folder = walk(steps=3).trial, walk_file.parent
    for name in ("a.trc", "b.TRC", "._a.trc"):
        put(folder / name, trc_text(trial))
    put(folder / "c.csv", nexus_text(nexus_blocks(trial)))
    put(folder / "a_grf.mot", "")
    put(folder / "reference.csv", "file,side,event,time_s\na.trc,left,foot_off,1\n")
    put(folder / "notes.csv", "Events\nof the day\n")
    return folder


def names(*arguments, **options):
    return [each.name for each in find_inputs(*arguments, **options)]


def test_a_folder_gives_c3d_files_and_says_what_it_passed_over(folder):
    notes = []
    assert names([folder], notes=notes) == ["walk.c3d"]
    assert notes == [
        "1 .csv recording and 2 .trc recordings were passed over. To read them, add --formats c3d,trc,csv."
    ]


def test_formats_add_recordings_and_never_tables(folder):
    run_here([folder], folder / "results")
    notes = []
    assert names([folder], formats="C3D, .trc,csv", notes=notes) == ["a.trc", "b.TRC", "c.csv", "walk.c3d"]
    assert names([folder], formats=["csv"]) == ["c.csv"] and not notes


def test_a_named_file_is_taken_and_its_forces_are_no_trial(folder):
    notes = []
    assert names([folder / "a*", folder / "c.csv", folder], notes=notes) == ["a.trc", "c.csv", "walk.c3d"]
    assert notes == ["1 .trc recording was passed over. To read it, add --formats c3d,trc."]


def test_a_wrong_format_or_an_empty_search_names_the_remedy(folder):
    with pytest.raises(UsageError, match="Did you mean 'trc'"):
        names([folder], formats="trx")
    (folder / "walk.c3d").unlink()
    with pytest.raises(UsageError, match=r"no \.c3d file there.*--formats c3d,trc,csv"):
        names([folder])
