"""Results without names, file names, paths or dates, so that they can be shared."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.points.muscle_names import is_own_name
from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.tables.reading import column_name
from gaitmark.adapters.tables.writing import excel_text
from gaitmark.analysis.visit import VisitFindings
from gaitmark.containers import folded, grouped
from gaitmark.errors import UsageError, suggest
from gaitmark.gait.curve_kinds import EMG
from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_FOLDER, OutputFolder, is_passing
from gaitmark.study.compare import is_order_known, visit_order
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import VisitKey
from gaitmark.study.recording import Stated
from gaitmark.study.words import pace_in
from gaitmark.visit.columns import TABLES
from gaitmark.visit.rows import message_of, names_of
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.shared.inputs import Input

WITHHELD: Final = "The reason is withheld because it may hold a name. A run without --anonymous shows it."
_NAMELESS_CONDITIONS: Final = re.compile(r"(treadmill( at [\d.]+( and [\d.]+)? m/s)?|marker placement \d+|)")
"""Beside the known words, only these may stay in a condition, whoever has written it."""


def check_target(folder: OutputFolder, key: Path | None) -> None:
    """Refuse a folder that may hold names already, and a key that would be shared with it."""
    if key and key.resolve().is_relative_to(folder.path):
        raise UsageError(f"{key}: the key would be shared with the results. Put it outside {folder.path}.")
    was_anonymous = False
    with suppress(OSError, ValueError, LookupError, TypeError):
        was_anonymous = json.loads((folder.path / "run.json").read_bytes())["options"]["anonymous"]
    for path in filter(Path.is_file, folder.path.rglob("*")):
        name = path.relative_to(folder.path).as_posix()
        is_own = was_anonymous and (folder.is_unchanged(name) or name.startswith(f"{STATE_FOLDER}/written/"))
        if not (is_own or is_passing(name)):
            raise UsageError(
                f"{folder.path}: it holds {name}, which may have names in it. Choose a new folder for an anonymous "
                "run. To apply the corrections of an earlier run, give its edits.csv with --edits."
            )


def columns_named(names: Sequence[str], own: Sequence[str]) -> list[str]:
    """Those of the trial table's own columns that the user has named."""
    known = [column_name(heading) for heading in own]
    for name in names:
        if column_name(name) not in known:
            hint = suggest(name, own) if own else "Give a table that has it with --trials."
            raise UsageError(f"The trial table has no column '{name}' of its own. {hint}")
    return [heading for heading in own if column_name(heading) in map(column_name, names)]


def public_profile(profile: Profile) -> Profile:
    """The settings that move results, without the texts and paths in which a name may stand."""
    kept = ("method", "foot_off_method", "offsets_ms", "patient_correction", "plates", "max_gap_s")
    profile = profile.with_plates(force_file=None)
    return Profile(name="withheld").model_copy(update={name: getattr(profile, name) for name in kept})


class Pseudonyms:
    """Numbers in place of a run's files, people and visits, and of any condition that is not a known word."""

    def __init__(
        self, inputs: Sequence[Input], visits: Mapping[Input, Sequence[VisitFindings]], keep_columns: Sequence[str] = ()
    ) -> None:
        """`keep_columns` are the headings of the trial table's own columns that may stay."""
        self.keep_columns = keep_columns
        groupings = [visit.grouping for own in visits.values() for visit in own]
        self.files = _numbered("trial", (file.name for file in inputs))
        self._people = _numbered("person", (each.person for each in groupings))
        self._visits: dict[VisitKey, str] = {}
        for person, own in grouped(groupings, lambda each: each.person).items():
            names = visit_order((each.visit, each.stated.date) for each in own)
            note = "" if is_order_known((each.visit, each.stated.date) for each in own) else " (order unknown)"
            self._visits |= {VisitKey(person, name): new + note for name, new in _numbered("visit", names).items()}
        known = {name.casefold() for topic in default_profile().study.conditions.values() for name in topic}
        self._conditions = _numbered(
            "condition",
            (
                each.condition
                for each in groupings
                if not all(
                    w in known or _NAMELESS_CONDITIONS.fullmatch(w) for w in each.condition.casefold().split(", ")
                )
            ),
        )
        # A pace decides what a condition is compared with, and names nobody.
        self._conditions = {old: ", ".join(filter(None, [new, pace_in(old)])) for old, new in self._conditions.items()}
        self._subjects: dict[tuple[str, str], str] = {}

    def grouping(self, own: Grouping) -> Grouping:
        """A grouping under its pseudonyms."""
        return Grouping(
            self._people.get(own.person, ""),
            self._visits.get(own.key.visit_key, ""),
            self._conditions.get(own.condition, own.condition),
            own.flags,
            own.set_aside,
            notes=tuple(map(self.notice, own.notes)),
            stated=self._details(own.stated),
        )

    def _details(self, facts: Stated) -> Stated:
        """An exact age would give the date away to someone who knows the birthday."""
        known = {folded(old): new for old, new in self._conditions.items()}
        baseline = facts.baseline and known.get(folded(facts.baseline), facts.baseline)
        return Stated(
            age_years=None if facts.age_years is None else float(math.floor(facts.age_years)),
            mass_kg=facts.mass_kg,
            leg_length_m=facts.leg_length_m,
            affected_side=facts.affected_side,
            baseline=baseline,
            own_columns=tuple(each for each in facts.own_columns or () if each[0] in self.keep_columns) or None,
        )

    def notice(self, said: str) -> Notice:
        """A notice without the values that may hold a name."""
        return Notice.of(said).anonymous(self.files)

    def result(self, file: Input, result: FileResult) -> FileResult:
        """A file's result under its pseudonyms."""
        cards = [self._card(file, card, at, len(result.cards)) for at, card in enumerate(result.cards, start=1)]
        walkers = {old.subject: new for old, new in zip(result.cards, cards)}
        of_the_file = {"file": self.files[file.name], "message": message_of(cards)}

        def renamed(columns: Sequence[str], row: Sequence[Any]) -> list[Any]:
            values = dict(zip(columns, row))
            about = [walkers[values["subject"]]] if "subject" in values else cards
            values |= of_the_file | names_of([card.grouping.key for card in about]) | {"subject": about[0].subject}
            return [values[name] for name in columns]

        rows = {table: [renamed(TABLES[table], row) for row in of_table] for table, of_table in result.rows.items()}
        return FileResult(
            result.status, of_the_file["message"], rows=rows, cards=tuple(cards), corrections=result.corrections
        )

    def _card(self, file: Input, card: TrialSummary, number: int, walkers: int) -> TrialSummary:
        grouping = self.grouping(card.grouping)
        subject = grouping.person if walkers == 1 else f"walker {number}"
        self._subjects[file.name, card.subject] = subject
        return replace(
            card,
            name=self.files[file.name],
            subject=subject,
            warnings=tuple(map(self.notice, card.warnings)),
            notices=tuple(map(self.notice, card.all_notices)),
            answers=dict.fromkeys(card.answers, "a reviewer"),
            grouping=grouping,
            hand_changes=(),
            basis="",
            angles={key: own for key, own in card.angles.items() if _is_nameless(key)},
            raw_emg={key: own for key, own in card.raw_emg.items() if _is_nameless(key)},
            signature=None,
            facts=self._details(card.facts),
        )

    def write_key(self, path: Path) -> None:
        """Write what each pseudonym stands for. An earlier key is kept as a backup."""
        rows = [("kind", "pseudonym", "stands_for", "belongs_to")]
        rows += [("file", new, old, "") for old, new in self.files.items()]
        rows += [("person", new, old, "") for old, new in self._people.items()]
        rows += [("visit", new, old, self._people.get(person, "")) for (person, old), new in self._visits.items()]
        rows += [("condition", new, old, "") for old, new in self._conditions.items()]
        rows += [("subject", new, old, self.files[name]) for (name, old), new in self._subjects.items() if old]
        text = excel_text(rows)
        files.write_keeping_backup(path, text)


def _is_nameless(key: str) -> bool:
    """A curve of EMG may be named after its channel's label, which may hold a name."""
    signal = key.split()[1]
    return not signal.startswith(EMG) or is_own_name(signal.removeprefix(EMG))


def _numbered(kind: str, names: Iterable[str]) -> dict[str, str]:
    own = list(dict.fromkeys(filter(None, names)))
    return {name: f"{kind} {number:0{len(str(len(own)))}}" for number, name in enumerate(own, start=1)}
