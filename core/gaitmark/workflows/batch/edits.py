"""A run's edits: reading them, sharing them out among its walkers, and saying which belong to none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.adapters.tables.recording_cells import load_owners, owners_name, owners_text, row_keys, with_owners
from gaitmark.analysis.edit_owners import EditOwners, Owner, statement_of
from gaitmark.analysis.edits import Edit
from gaitmark.notices import Notice, notice
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.workflows.batch.request import InputPaths, ListedTrial, RunState
from gaitmark.workflows.batch.second_release import with_fingerprint
from gaitmark.workflows.shared import records

Shares = Sequence[dict[int, Edit]]
"""For each walker, their edits by row."""


def digest_of_rows(rows: Sequence[Edit]) -> str:
    """A hash of what some rows do."""
    unsaid = ("login", "edited_at", "step", "recording")
    return records.digest(
        [{n: v for n, v in vars(e).items() if n not in unsaid or (n == "recording" and v)} for e in rows]
    )


@dataclass(frozen=True)
class RunEdits:
    """The rows of an edits file, and the recordings of those that do not name theirs."""

    path: Path
    rows: Sequence[Edit]
    owners: dict[str, str]

    @classmethod
    def read(cls, folder: Path, given: str | None) -> "RunEdits":
        """The edits in the file that was given, or else in the folder's own."""
        path = Path(given or folder / edit_table.FILE_NAME)
        path = path / edit_table.FILE_NAME if path.is_dir() else path
        rows = [edit for edit, _ in edit_table.read_edit_rows(path)] if given or path.exists() else []
        return cls(path, rows, load_owners(path.parent, path) | load_owners(folder, path))

    @property
    def edits(self) -> list[Edit]:
        """The rows, each with its recording as far as that is known."""
        return with_owners(self.rows, self.owners)

    @property
    def digest(self) -> str:
        """A hash of what the rows do."""
        return digest_of_rows(self.rows)

    def share_out(self, owners: Sequence[Owner]) -> Shares:
        """Each walker's edits."""
        return EditOwners(owners).share_out(self.edits) if self.rows else [{} for _ in owners]

    def tied_to(self, owners: Sequence[Owner], shares: Shares) -> "RunEdits":
        """These edits, with each row that went by a name tied to the recording that it found. No other gets it then."""
        keys = list(row_keys(self.rows))
        tied = {key: self.owners[key] for key in keys if key in self.owners}
        for owner, own in zip(owners, shares):
            # A row with the place of a heel knows its recording by that, and the file of its name may be another.
            free = [row for row, edit in own.items() if not (edit.recording or "heel" in edit.anchor)]
            if owner.rate_hz:
                tied |= {keys[row]: str(owner.fingerprint.abridged(own[row].time_s)) for row in free}
        return replace(self, owners=tied)

    def with_those_of(self, state: RunState, folder: Path) -> tuple["RunEdits", list[ListedTrial]]:
        """These edits and a run's trials, after the rows that were made on the page of release 0.2 are tied to them."""
        trials = list(state.trials)
        if state.settings:
            return self, trials
        where, several = InputPaths(state, folder), {each.file for each in trials if each.walker}
        trials = [replace(each, alone=each.file not in several) for each in trials]
        names, profile, tied = EditOwners([each.owner for each in trials]), where.request().profile, {}
        for key, edit in zip(row_keys(self.rows), self.rows):
            for at in names.named(edit) if not edit.recording else ():
                trials[at] = with_fingerprint(trials[at], folder, where.of(trials[at].path), profile)
                if trials[at].recording:
                    tied[key] = str(trials[at].owner.fingerprint.abridged(edit.time_s))
        return replace(self, owners=tied | self.owners), trials

    def stage_owners(self, folder: OutputFolder) -> None:
        """Have them kept with the results."""
        if self.owners != load_owners(folder.path, self.path):
            folder.write_text(owners_name(folder.path, self.path), owners_text(self.owners))

    def of_the_run(self, shares: Shares) -> list[Edit]:
        """Those whose answers hold for the whole run. A typed one may name any file."""
        used = {row for own in shares for row in own}
        return [edit for row, edit in enumerate(self.edits) if row in used or not edit.recording]

    def unused(self, owners: Sequence[Owner], shares: Shares) -> Iterator[Notice]:
        """What the user must know of the rows that changed nothing. Of a failed file's, only `include` does."""
        used = {
            row for owner, own in zip(owners, shares) for row in own if owner.rate_hz or own[row].action == "include"
        }
        names, unused = EditOwners(owners), dict[str, list[Edit]]()
        edits = self.edits
        # What was said of a whole visit holds, although one of its trials has gone.
        holding = {statement_of(row, edits[row]) for row in used if edits[row].is_on_every_trial}
        used |= {row for row, edit in enumerate(edits) if statement_of(row, edit) in holding}
        for row, edit in enumerate(edits):
            # An answer that fits nothing leaves its question waiting, which says enough.
            if row not in used and (edit.recording or edit.action not in ("answer", "reviewed")):
                was_typed = not (edit.login or self.rows[row].recording)
                known = "edits_of_namesake" if was_typed and names.named(edit) else "edits_of_others"
                unused.setdefault(known if edit.recording else "edits_unused", []).append(edit)
        for code, own in unused.items():
            yield notice(code, file=self.path.name, count=len(own), cell=f"{own[0].file} {own[0].subject}".strip())
