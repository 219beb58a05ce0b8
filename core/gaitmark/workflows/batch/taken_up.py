"""A run's own edits together with those of the reviews that it takes up. Of a folder's reviews, one holds."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gaitmark.adapters.recordings import samples_digest
from gaitmark.analysis.edit_owners import EditOwners, Owner, folder_of
from gaitmark.analysis.edits import Edit
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError
from gaitmark.notices import Notice, notice
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import STATE_NAME
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.workflows.batch.edits import RunEdits, Shares, digest_of_rows
from gaitmark.workflows.batch.request import RunState
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.review_folders import ReviewFolder
from gaitmark.workflows.shared.signed_records import path_from

Source = ReviewFolder | None
"""A review that is taken up, or None for the run's own edits."""


class RowId(NamedTuple):
    """A row of an edits file."""

    source: Source
    number: int


@dataclass(frozen=True)
class FolderReview:
    """How the reviews stand in one folder of recordings."""

    home: Source
    """The review that holds, and that new edits go to."""
    digests: Mapping[Source, str] = field(default_factory=dict)
    """For each review with edits for the folder, a hash of those."""
    rivals: Sequence[Source] = ()
    """If nobody has said which of several holds, all of them."""
    notices: Sequence[Notice] = ()


@dataclass(frozen=True)
class SharedEdits:
    """Each walker's edits, and the state of the reviews in their folder."""

    shares: Sequence[dict[RowId, Edit]]
    reviews: Sequence[FolderReview]
    of_own_file: Shares
    """Those that the run's own file has for each walker, whether they hold or not."""
    digest: str
    """A hash of all that the results must follow."""

    @property
    def remarks(self) -> list[Notice]:
        """What the user is told of the reviews that were taken up."""
        homes = (home for home in dict.fromkeys(each.home for each in self.reviews) if home and home.exists)
        sources = (row.source for own in self.shares for row in own if row.source)
        names = list(dict.fromkeys("/".join(Path(each.path).parts[-2:]) for each in (*homes, *sources)))
        return [notice("reviews_taken_up", count=len(names), cell=names[0])] if names else []


@lru_cache(maxsize=256)
def _edits_of(review: ReviewFolder, _stamp: str) -> RunEdits:
    folder = Path(review.path)
    edits = RunEdits.read(folder, None)
    has_untied_rows = not review.is_with_its_recordings and not all(each.recording for each in edits.edits)
    if has_untied_rows and (state := records.load(folder / STATE_NAME, RunState)):
        return edits.with_those_of(state, folder)[0]
    return edits


@lru_cache(maxsize=256)
def _samples_at(path: Path, _state: object) -> str:
    return samples_digest(path)


class AllEdits:
    """The edits files that a run reads. A review that cannot be read is a question for its own visits alone."""

    def __init__(self, folder: Path, own: RunEdits, reviews: Sequence[ReviewFolder]) -> None:
        self._folder, self.own, self._reviews = folder, own, reviews
        self.files: dict[Source, RunEdits] = {None: own}
        self._damaged: dict[ReviewFolder, str] = {}
        for review in reviews:
            try:
                self.files[review] = _edits_of(review, records.file_stamp(review.edits))
            except GaitmarkError as error:
                self._damaged[review] = str(error)

    def share_out(self, owners: Sequence[Owner], paths: Sequence[str]) -> SharedEdits:
        """The edits of some walkers, given the path of each one's file."""
        of_own_file = self.own.share_out(owners)
        found: dict[Source, Mapping[int, Mapping[int, Edit]]] = {None: dict(enumerate(of_own_file))}
        places = _Places(owners, paths)
        found |= {review: places.share_out(review, own.edits) for review, own in self.files.items() if review}
        sources = grouped(((at, s) for s, own in found.items() for at, rows in own.items() if rows), lambda x: x[0])
        shares: list[dict[RowId, Edit]] = [{} for _ in owners]
        reviews = [FolderReview(None)] * len(owners)
        for walkers in places.by_folder.values():
            rows = {
                source: {number: edit for at in walkers for number, edit in found[source].get(at, {}).items()}
                for source in dict.fromkeys(source for at in walkers for _, source in sources.get(at, ()))
            }
            first = walkers[0]
            at_home = {s: own for s, own in rows.items() if self._is_at_home(s, own, owners[first], paths[first])}
            review = self._review_of(at_home, paths[first])
            # What a recording has brought along comes first, so that its new visit's review can overrule it.
            applied = [*(each for each in rows if each not in at_home and each != review.home), review.home]
            for at in walkers:
                reviews[at] = review
                shares[at] = {RowId(s, n): e for s in applied for n, e in found.get(s, {}).get(at, {}).items()}
        others = [
            (digest_of_rows([edit for row, edit in own.items() if row.source]), [each.code for each in review.notices])
            for own, review in zip(shares, reviews)
            if review.notices or any(row.source for row in own)
        ]
        digest = records.digest(self.own.digest, sorted(others)) if others else self.own.digest
        return SharedEdits(shares, reviews, of_own_file, digest)

    def _is_at_home(self, source: Source, rows: Mapping[int, Edit], owner: Owner, path: str) -> bool:
        """Whether some edits are a review of this folder, and did not just come along with a recording."""
        if source and source.covers(path):
            return True
        here = folder_of(owner.file)
        return any(edit.is_of_the_visit or (not source and folder_of(edit.file) == here) for edit in rows.values())

    def _review_of(self, rows: Mapping[Source, Mapping[int, Edit]], path: str) -> FolderReview:
        said = {s: Counter((e.effect, e.edited_at, e.step) for e in own.values()) for s, own in rows.items()}
        digests = {source: records.digest(sorted(map(ascii, own.elements())))[:12] for source, own in said.items()}
        overruled = {edit.value for own in rows.values() for edit in own.values() if edit.action == "review"}
        rivals: list[Source] = []
        said = {source: own for source, own in said.items() if digests[source] not in overruled} or said
        for source in said:
            # A review that another holds in full is only an earlier copy of that one.
            if not any(said[source] < own or (other in rivals and said[source] == own) for other, own in said.items()):
                rivals.append(source)
        notices = [
            notice("review_damaged", [records.file_stamp(review.edits)], error=why)
            for review, why in self._damaged.items()
            if review.covers(path)
        ]
        if len(rivals) > 1:
            names = " and ".join(self.name_of(each) for each in rivals)
            notices.append(notice("two_reviews", cell=names))
        home = rivals[0] if rivals else self.nearest(path)
        return FolderReview(home, digests, rivals if len(rivals) > 1 else (), notices)

    def lies_with(self, path: str) -> bool:
        """Whether the run's own folder lies with a recording."""
        return (own := ReviewFolder(str(self._folder))).is_with_its_recordings and own.covers(path)

    def nearest(self, path: str) -> Source:
        """Of the reviews that lie with a recording, the innermost."""
        own_depth = len(self._folder.parts) * self.lies_with(path)
        covering = (each for each in self._reviews if each.is_with_its_recordings and each.covers(path))
        nearest = max(covering, key=lambda each: len(each.path), default=None)
        return nearest if nearest and len(Path(nearest.path).parts) > own_depth else None

    def name_of(self, source: Source) -> str:
        """A review's folder, with the one above it."""
        return "/".join((Path(source.path) if source else self._folder).parts[-2:])


class _Places:
    """A run's walkers, as a review that lies elsewhere would name them."""

    def __init__(self, owners: Sequence[Owner], paths: Sequence[str]) -> None:
        self._owners, self._paths = owners, paths
        self.by_folder = grouped(range(len(owners)), lambda at: paths[at].rpartition(os.sep)[0] + os.sep)
        pairs = ((digest, at) for at, each in enumerate(owners) for digest in each.fingerprint.digests)
        self._by_digest = grouped(pairs, lambda each: each[0])

    def share_out(self, review: ReviewFolder, edits: Sequence[Edit]) -> dict[int, dict[int, Edit]]:
        """A review's edits for its own recordings, and for those that have been moved from there."""
        known = {each.recording: Fingerprint.from_text(each.recording) or Fingerprint() for each in edits}
        mentioned = {
            at for own in known.values() for digest in own.digests for _, at in self._by_digest.get(digest, ())
        }
        folders = [
            own for folder, own in self.by_folder.items() if review.covers(folder) or mentioned.intersection(own)
        ]
        walkers = [at for own in folders for at in own] if edits else []
        named = [replace(self._owners[at], file=path_from(review.recordings, self._paths[at])) for at in walkers]
        shares = dict(zip(walkers, EditOwners(named).share_out(edits)))
        at_home = {number for at, own in shares.items() if review.covers(self._paths[at]) for number in own}

        def has_left(number: int) -> bool:
            edit, was_at = edits[number], review.recordings / edits[number].file
            if number in at_home or not edit.recording or (edit.is_of_the_visit and review.is_with_its_recordings):
                return False
            return not known[edit.recording].has_samples(_samples_at(was_at, tuple(state_of(was_at))))

        return {
            at: own if review.covers(self._paths[at]) else {n: edit for n, edit in own.items() if has_left(n)}
            for at, own in shares.items()
        }
