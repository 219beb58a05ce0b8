"""Finding the reviews that a run meets, and the settings with which they were made."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.tables.reading import read_rows
from gaitmark.analysis.edit_owners import Owner
from gaitmark.containers import grouped
from gaitmark.detectors import check_ready
from gaitmark.errors import GaitmarkError
from gaitmark.profile import Profile
from gaitmark.storage.files import read_text
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_NAME
from gaitmark.workflows.batch.request import InputPaths, RunRequest, RunState
from gaitmark.workflows.batch.same_inputs import inputs_of
from gaitmark.workflows.batch.taken_up import FolderReview
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.review_folders import (
    ReviewFolder,
    reviews_above,
    reviews_beside,
    visit_folder_of,
)

_DIGESTS: Final = re.compile(r"r1:([0-9a-f.]+):")


def _homes(inputs: Sequence[Input]) -> list[Path]:
    return [Path(home) for home in dict.fromkeys(file.home for file in inputs)]


def reviews_met(
    inputs: Sequence[Input], owners: Sequence[Owner], output: Path, request: RunRequest
) -> list[ReviewFolder]:
    """The reviews of some recordings' folders, and those beside them that know one of the recordings.

    A run that lies with its recordings also gets a review in each visit's folder, for the edits that are to come.
    """
    known = {digest for each in owners for digest in each.fingerprint.digests}
    firsts = (Path(own[0].path) for own in grouped(inputs, lambda file: file.home).values())
    visits = list(filter(None, (visit_folder_of(each, request.profile) for each in firsts)))
    is_with_them = [Path(each).resolve() / REVIEW_FOLDER for each in request.paths] == [output]
    planned = [ReviewFolder.within(each) for each in visits if is_with_them and each.is_relative_to(output.parent)]
    above = reviews_above(_homes(inputs))
    listed = {*above, *planned, ReviewFolder(str(output))}
    beside = [each for each in reviews_beside([*_homes(inputs), *visits]) if each not in listed and _knows(each, known)]
    found = sorted(dict.fromkeys([*above, *planned, *beside]), key=lambda each: not each.is_with_its_recordings)
    return [each for each in found if Path(each.path) != output]


def _knows(review: ReviewFolder, digests: set[str]) -> bool:
    with suppress(GaitmarkError):
        cells = set(_DIGESTS.findall(read_text(review.edits, limits.MAX_EDITS_BYTES)))
        return any(not digests.isdisjoint(cell.split(".")) for cell in cells)
    return False


def run_in(folder: Path) -> tuple[RunState, InputPaths, RunRequest] | None:
    """The run in a folder, if it has one that can be read."""
    if state := records.load(folder / STATE_NAME, RunState):
        with suppress(OSError, ValueError, TypeError):
            paths = InputPaths(state, folder)
            return state, paths, paths.request_to_repeat()
    return None


def run_behind(review: ReviewFolder) -> tuple[RunState, InputPaths, RunRequest] | None:
    """The run on whose page a review was made: its own, or else that of a folder above its visit."""
    above = reviews_above([review.recordings.parent]) if review.edits.is_file() else []
    return next(filter(None, (run_in(Path(each.path)) for each in (review, *above))), None)


def profile_of_reviews(inputs: Sequence[Input], output: Path) -> Profile | None:
    """The profile with which the latest of some recordings' visits was reviewed, if it can still be used."""
    folders = [Path(each.path) for each in reviews_above(_homes(inputs)) if Path(each.path) != output]
    run = next(filter(None, map(run_in, sorted(folders, key=_latest_visit_in, reverse=True))), None)
    with suppress(GaitmarkError):
        if run:
            check_ready(profile := run[2].profile)
            norms_of(profile)
            return profile
    return None


def _latest_visit_in(review: Path) -> tuple[str, str]:
    """Its date and when it was signed. One that is not signed yet is taken to be the later."""
    table = review / "visits.csv"
    with suppress(GaitmarkError):
        rows = read_rows(read_text(table, limits.MAX_TABLE_BYTES), table, ["date", "signed_at"])
        return max(((cells["date"], cells["signed_at"] or "~") for _, cells in rows), default=("", ""))
    return "", ""


def as_reviewed(inputs: Sequence[Input], reviews: dict[str, FolderReview]) -> Iterator[Input]:
    """Files with what their review was made with: its rows of a trial table, and whether it kept their events."""
    for home, files in grouped(inputs, lambda file: reviews[file.name].home if file.name in reviews else None).items():
        if not (run := home and run_behind(home)):
            yield from files
            continue
        state, paths, request = run
        rows = {}
        with suppress(GaitmarkError):
            rows = {file.path: file.rows for file in inputs_of(state, paths).files}
        for file in files:
            yield replace(file, rows=file.rows or rows.get(file.path, ()), keep_existing=request.keep_existing)
