"""The pages of an open run that a link can name: a visit's record as it is now, and the records that were signed."""

from dataclasses import replace
from pathlib import Path

from gaitmark import limits
from gaitmark.errors import UsageError
from gaitmark.report.card import trial_report
from gaitmark.report.pages import ReportPages
from gaitmark.report.record import record_id
from gaitmark.review.history_views import reworked_page, signed_page
from gaitmark.review.open_run import OpenRun
from gaitmark.review.open_visit import OpenVisit
from gaitmark.storage.files import read_bytes
from gaitmark.study.keys import VisitKey
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit
from gaitmark.workflows.batch.past_visits import reworked_in
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.signed_records import PAGE, SignedRecord, method_of


def draft_page(key: VisitKey) -> str:
    """The name under which a visit's record is served as it is now."""
    return f"{record_id(*key)}.html"


def signed_report(record: SignedRecord) -> bytes:
    """What was printed when a visit was signed."""
    if PAGE not in record.head.sha256:
        raise UsageError(f"{record.path}: this visit was signed without a report. The folder holds its numbers.")
    return record.read(PAGE)


def page_named(run: OpenRun, name: str) -> bytes | None:
    """One of those pages, if the name is that of one."""
    for key, trials in run.visits.items():
        if name == draft_page(key):
            return _draft_of(OpenVisit(run, trials[0].id)).encode(errors="backslashreplace")
    for record in run.records.values():
        if name == signed_page(record.id):
            return signed_report(record)
        if name == reworked_page(record.id):
            method = method_of(run.request.profile)
            homes = dict.fromkeys([run.folder, *(Path(each.path) for each in run.stored.paths.reviews)])
            pages = (reworked_in(home, record.id, method) / PAGE for home in homes)
            return next((read_bytes(each, limits.MAX_TABLE_BYTES) for each in pages if each.is_file()), None)
    return None


def _draft_of(visit: OpenVisit) -> str:
    """It waits for no run, so it is there as soon in an archive as in a visit's own folder."""
    run = visit.run
    if run.is_outdated and visit.changed_files:
        raise UsageError(
            f"The record cannot follow the latest changes, because {visit.changed_files[0]} is missing or has changed. "
            "Put it back, or choose Update results."
        )

    def with_figures(trial: ListedTrial) -> TrialSummary:
        summary = visit.summaries[trial.id]
        if summary.html or not run.request.report or trial.file in visit.changed_files:
            return summary
        drawn = trial_report(trial.file, run.finished(trial.id))
        return replace(summary, html=drawn.html, raw_emg=drawn.raw_emg)

    own = [*map(with_figures, visit.own)]
    beside = (visit.summaries[each.id] for each in visit.trials if each not in visit.own)
    shown = Visit(visit.key, own, visit.visit.settings, beside)
    shown.place(replace(visit.visit.around, history=visit.visit.history))
    report = ReportPages(Path(PAGE), run.request.profile, records.model_hash(run.request.profile), file_count=1)
    for said in (each.notice for each in shown.waiting if not each.mentions):
        report.add_warning(said)
    for said in (each.notice for each in shown.notices_beside if each.notice.code == "file_failed"):
        report.add_failure(said)
    if own:
        report.add_visit(shown, lambda at: own[at].html)
    return report.first_page()
