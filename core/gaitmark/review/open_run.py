"""A run that is being reviewed: its visits as a run would give them with the edits as they stand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from gaitmark.analysis.edits import Edit, is_reviewed, stated_by
from gaitmark.analysis.questions import anchor_of, answers_in
from gaitmark.analysis.result import Result
from gaitmark.notices import Notice
from gaitmark.review.edit_log import TrialId
from gaitmark.review.open_trials import OpenTrials
from gaitmark.study.details import DETAILS
from gaitmark.study.keys import VisitKey
from gaitmark.visit.history import KnownVisit, Surroundings
from gaitmark.visit.notices import VisitTrial
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings
from gaitmark.workflows.batch.past_visits import PastVisits
from gaitmark.workflows.batch.request import ListedTrial, by_visit, history_stamp
from gaitmark.workflows.shared.lab_answers import lab_answers
from gaitmark.workflows.shared.signed_records import SignedRecord

_NOT_LISTED: Final = ("questions", "findings", "stamp", "content", "history", "recording", "alone", "rate_hz")


@dataclass(frozen=True)
class ListedVisit:
    """A visit, with its trials and those beside it by their identities in the run."""

    visit: Visit
    trials: dict[TrialId, VisitTrial]
    summaries: dict[TrialId, TrialSummary]


class OpenRun(OpenTrials):
    """An edit has its own visit worked out again, and no other."""

    def __init__(self, folder: Path) -> None:
        self.records: dict[str, SignedRecord] = {}
        """The signed records that its visits have shown, by their ids."""
        self.wanted: dict[str, Any] = {}
        """The settings that it was asked to be opened with, where those are not its own."""
        self._others: dict[VisitKey, tuple[object, Visit]] = {}
        self._built: dict[VisitKey, ListedVisit] = {}
        self._changed: set[VisitKey] | None = None
        super().__init__(folder)

    def reload(self) -> None:
        """Read the run's state, as after it has been run again."""
        super().reload()
        self._has_other_history: set[VisitKey] = set()
        self._built, self._changed = {}, None

    def look_again(self) -> None:
        """A visit is built anew for each request, since another may have been signed meanwhile."""
        super().look_again()
        self._built, self._changed = {}, None

    @property
    def changes(self) -> list[str]:
        """A sentence for each way in which what the results were made from is known to have changed."""
        sentences = self.stored.changes
        if self._has_other_history and not self.is_outdated:
            sentences.append("The patient's signed visits are others than when the tables were written.")
        if "profile" in self.wanted and self.wanted["profile"].model_dump() != self.request.profile.model_dump():
            sentences.append(f"The profile '{self.wanted['profile'].name}' is not as it was for these results.")
        return sentences

    def is_behind(self) -> bool:
        """Whether running it again would change anything. A signed visit need not follow its folder's new name."""
        self.stored.look_for_new_recordings()
        if self.is_of_other_version or self.is_outdated or any(map(self.stored.has_changed, self.state.trials)):
            return True
        for key in self.visits:
            self.visit(key)
        has_failures = any(each.status == "failed" and not each.set_aside for each in self.state.trials)
        may_differ = has_failures or self.state.output != str(self.folder)
        return bool(self.changes) or (may_differ and not self.is_signed)

    @property
    def is_signed(self) -> bool:
        """Whether all of its visits were as they were signed when it was last run."""
        return {each.signature for each in self.state.trials if each.person} - {""} == {"signed"}

    def visit(self, key: VisitKey) -> ListedVisit:
        """A visit as a run would give it."""
        if key not in self._built:
            past = PastVisits(self.stored.job, self.request.edits)
            others = [each for each in self.visits if key.person and each.person == key.person and each != key]
            built = self._unplaced(key)
            (visit := built.visit).place(self._around(visit, past), [self._as_known(each, past) for each in others])
            self.records |= past.records
            as_run = {self.log.trials[each].history for each in self._own_trials(key)} - {""}
            self._has_other_history.discard(key)
            self._has_other_history |= {key} if as_run - {history_stamp(visit)} else set()
            trials = dict(zip(built.trials, [*visit.trials, *visit.trials_beside]))
            self._built[key] = replace(built, trials=trials)
        return self._built[key]

    def _unplaced(self, key: VisitKey) -> ListedVisit:
        summaries, own = {trial.id: self._summary(trial) for trial in self.visits[key]}, self._own_trials(key)
        beside = [each for each in summaries if each not in own]
        visit = Visit(key, (summaries[each] for each in own), self._settings(), (summaries[each] for each in beside))
        return ListedVisit(visit, dict(zip([*own, *beside], [*visit.trials, *visit.trials_beside])), summaries)

    def _around(self, visit: Visit, past: PastVisits) -> Surroundings:
        if not visit.person:
            return Surroundings()
        own = self._own_trials(visit.key)
        return past.around(visit, self.stored.input_of(self.log.trials[own[0]]), [*map(self.log.review_of, own)])

    def _as_known(self, key: VisitKey, past: PastVisits) -> KnownVisit:
        """Another visit of the same person. It is worked out again only if it has changed itself."""
        trials = [(each.file, each.content, each.message, self._findings_digest(each)) for each in self.visits[key]]
        state = trials, self._settings()
        if key not in self._others or self._others[key][0] != state:
            self._others[key] = state, self._unplaced(key).visit
        visit, own = self._others[key][1], self._own_trials(key)
        return visit.as_known(self._around(visit, past), lambda: [self._summary(self.listed(each)) for each in own])

    def _settings(self) -> VisitSettings:
        norms = self.stored.norms
        review_settings = (
            self.state.review_settings if self.is_of_other_version else self.stored.job.review_settings(norms)
        )
        return VisitSettings(
            norms, review_settings, lab_answers() | answers_in(self.log.of_the_run), self.state.questions
        )

    def asked(self, code: str) -> Iterator[tuple[ListedTrial, Notice]]:
        """Each trial of the whole run that has a question about its grouping of this kind."""
        for trial in map(self.listed, self.log.trials):
            findings = self._judged.findings.get(trial.id)
            notices = findings.grouping.warnings if findings else trial.questions or ()
            yield from ((trial, each) for each in notices if each.code == code)

    def line(self, trial_id: TrialId) -> dict[str, Any]:
        """What the list shows of a trial."""
        trial = self.listed(trial_id)
        key = self.visit_key_of(trial_id) if self.is_outdated or self._has_other_history else None
        if key and (key in self._has_other_history or (self.is_outdated and key in self._changed_visits)):
            built = self.visit(key)
            trial = trial.as_in(built.visit, built.trials[trial_id])
        line = {name: value for name, value in vars(trial).items() if name not in _NOT_LISTED}
        waits = not self.stored.is_of_second_release and bool(trial.warnings or trial.to_check)
        return line | {"path": None, "reviewed": is_reviewed(self.log.of(trial_id)) and not waits}

    @property
    def _changed_visits(self) -> set[VisitKey]:
        """The others need not be built for their lines, which in an archive would take long."""
        if self._changed is None:
            before = {key: [each.id for each in trials] for key, trials in by_visit(self.state.trials).items()}
            changed = {
                key
                for key, trials in self.visits.items()
                if [each.id for each in trials] != before.get(key) or any(map(self._may_have_changed, trials))
            }
            people = {key.person for key in changed} - {""}
            # A signed visit may have been compared with one of those.
            signed = (key for key, trials in self.visits.items() if trials[0].signature in ("signed", "out of date"))
            self._changed = changed | {key for key in signed if key.person in people}
        return self._changed

    def _may_have_changed(self, trial: ListedTrial) -> bool:
        if self._findings_digest(trial) != trial.findings:
            return True
        return any(each.concerns == "run" or each.is_of_the_lab for each in trial.questions or ())

    def lines(self) -> list[dict[str, Any]]:
        """Those of all trials."""
        self.look_again()
        return [self.line(trial_id) for trial_id in self.log.trials]

    def lines_beside(self, trial_id: TrialId) -> list[dict[str, Any]]:
        """Those of the trials whose questions an edit of this one may settle."""
        return list(map(self.line, self._ids_beside(trial_id)))

    def history(self, trial_id: TrialId) -> dict[str, Any]:
        """The revisions that an edit and an undo must name, and what undo and redo would do."""
        visit = self._ids_beside(trial_id)
        revisions = {"revision": self.log.revision([trial_id]), "visit_revision": self.log.revision(visit)}
        return revisions | self.log.history(visit)

    def _ids_beside(self, trial_id: TrialId) -> list[TrialId]:
        return [each.id for each in self.visits[self.visit_key_of(trial_id)]]

    def result(self, trial_id: TrialId) -> Result:
        """A trial's result with its edits as they are now."""
        self.look_again()
        result = self.finished(trial_id)
        return replace(result, questions=self.visit(self.visit_key_of(trial_id)).trials[trial_id].questions)

    def change(self, trial_id: TrialId, revision: str, change: Edit | str) -> None:
        """Save an edit, or `undo` or `redo` its visit's latest step. A page that has missed an edit saves nothing."""
        self.look_again()
        listed, visit = self.listed(trial_id), self._ids_beside(trial_id)
        if not isinstance(change, Edit):
            # The page names the visit's revision. A program that names the trial's means that trial's own steps.
            is_of_trial = revision != self.log.revision(visit) and revision == self.log.revision([trial_id])
            seen = [trial_id] if is_of_trial else visit
            if change == "redo":
                self.log.redo(seen, revision, visit)
            else:
                self.log.undo(seen, revision, visit, trial_id if is_of_trial else None)
        else:
            if change.action in ("answer", "reviewed") and listed.status != "failed":
                shown = self.result(trial_id).notices
                answered = (each for each in shown if change.action == "reviewed" or each.code == change.value)
                change = replace(change, anchor=anchor_of(answered))
            edits = [change, *self.details_left_behind(listed, change)]
            self.log.add([self.tied(trial_id, each) for each in edits], [trial_id], revision, visit)
        self.look_again()

    def details_left_behind(self, trial: ListedTrial, edit: Edit) -> list[Edit]:
        """A trial that goes to another person or visit must not take this one's details along."""
        others = [each for each in self.visits.get(trial.key.visit_key, ()) if each.person and each.id != trial.id]
        leaves = edit.action in ("person", "visit") and edit.value != getattr(trial, edit.action) and others
        stated = stated_by(self.log.of(trial.id))
        return [Edit(name) for name in DETAILS if leaves and getattr(stated, name) is not None]  # type: ignore[arg-type]
