"""Signing a visit on the page: its permanent record is printed and saved, and then its edits say that it is signed."""

import datetime
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edits import Edit
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.report.pages import TRIALS_PER_PAGE
from gaitmark.review.open_visit import OpenVisit
from gaitmark.storage.output_folder import OutputFolder, hash_of
from gaitmark.version import VERSION
from gaitmark.visit.cohort import own_headings
from gaitmark.visit.signature import Signature
from gaitmark.workflows.batch.output import batch_output
from gaitmark.workflows.calibrate.signed_hits import note_signed_hits
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.lab_setup import lab_profile
from gaitmark.workflows.shared.review_folders import marks_of, remember_signing
from gaitmark.workflows.shared.signed_records import (
    Provenance,
    RecordHead,
    SignedRecord,
    SignedRecording,
    method_of,
    path_from,
)

_HAS_CHANGED = "The results have changed or are still being updated. Look at them again, and then sign."


def why_not_signable(visit: OpenVisit) -> str:
    """Why a visit cannot be signed now, if it cannot."""
    if count := len(visit.questions):
        return f"{count} question{'s wait' if count > 1 else ' waits'} for an answer."
    if visit.changed_files:
        return f"{visit.changed_files[0]} is missing or has changed. Put it back, or choose Update results first."
    if visit.run.is_of_other_version:
        return "These results are from another version of gaitmark. Choose Update results first."
    return "" if visit.key.person and visit.own else "These trials are nobody's yet. Type the person's name first."


def sign(visit: OpenVisit, name: str, basis: str, revision: str) -> None:
    """Put a name under what the page has shown."""
    if not name:
        raise UsageError("Type your name to sign.")
    if why := why_not_signable(visit):
        raise UsageError(f"The visit cannot be signed yet. {why}")
    if visit.run.is_outdated or basis != visit.review.basis:
        raise UsageError(_HAS_CHANGED)
    profile_name = " ".join(visit.run.request.profile.name.split())
    signature = Signature(name, edit_table.time_now(), basis, VERSION, profile_name)
    edit = Edit("sign", value=name, anchor=signature.anchor, edited_at=signature.signed_at)
    review = visit.run.log.folder_for(visit.own[0].id)

    def save_record() -> None:
        record = _record_of(visit, signature, review)
        record.with_files(_printed(visit, record)).save_in(review)
        remember_signing(review, record.head.brief)

    visit.save([(trial.id, edit) for trial in visit.own], revision, first=save_record)


def would_calibrating_help(visit: OpenVisit) -> bool:
    """Note a signed visit's plate hits. Says whether the lab should now be told that calibrating would help."""
    run, brief = visit.run, visit.visit.brief
    method = method_of(run.request.profile)
    hits = [hit for trial in visit.own if not trial.set_aside for hit in run.hits_of(trial.id)]
    person = min(marks_of(brief), default=brief.id[:3])
    with suppress(GaitmarkError):
        if method == method_of(lab_profile()):
            return note_signed_hits(brief.id, visit.visit.around.folder, person, method, hits)
    return False


def _record_of(visit: OpenVisit, signature: Signature, review: Path) -> SignedRecord:
    run, brief = visit.run, visit.visit.content.brief
    made_at = datetime.datetime.now(datetime.timezone.utc).isoformat(timespec="microseconds")
    brief = replace(brief, first_signed=brief.first_signed or made_at, folder="", patient_folder="")
    around = visit.visit.around
    head = RecordHead(signature, made_at, brief, around.method, path_from(review, around.folder))
    sources = [run.stored.input_of(each) for each in visit.own]
    recordings = (
        SignedRecording(trial.file, trial.subject, trial.recording, hash_of(Path(file.path)))
        for trial, file in zip(visit.own, sources)
    )
    kept = run.stored.job.keeps_events_of(sources[0])
    provenance = Provenance(run.state.profile, kept, run.stored.inputs.norms_json, tuple(recordings))
    return SignedRecord.new(review, head, visit.visit, [visit.summaries[each.id] for each in visit.own], provenance)


def _printed(visit: OpenVisit, record: SignedRecord) -> dict[str, bytes]:
    """The report, tables and edits of this visit alone, as a run writes them once it is signed."""
    run, shown = visit.run, visit.visit
    around = replace(shown.around, versions=[*shown.around.versions, record.version], history=shown.history)
    failed = [each for each in visit.trials if each.status == "failed"]
    trials = [each for each in visit.trials if each in visit.own or each in failed]
    names = {each.file for each in trials}
    inputs = [file for file in run.stored.inputs.files if file.name in names]
    walkers = {
        file: [(each.owner, dict(enumerate(run.log.of(each.id)))) for each in own]
        for file, own in grouped(trials, lambda each: each.file).items()
    }
    job = replace(run.stored.job, write=run.request.write, report=True)
    with TemporaryDirectory() as private, (folder := OutputFolder(Path(private))).locked():
        options: dict[str, Any] = {"norms": run.stored.norms, "edits": run.log.of_the_run, "into": folder}
        options["own_columns"] = own_headings(row.stated for file in inputs for row in file.rows)
        with batch_output(job, min(len(inputs), TRIALS_PER_PAGE), **options) as out:
            out.around, out.only = lambda *_: around, set(visit.ids)
            # Those about a larger run may name other patients.
            for warning in run.stored.inputs.warnings if len(run.visits) == 1 else ():
                out.add_warning(warning)
            out.add_inputs(inputs, {each.file: Failure(each.message) for each in failed}, walkers)
        if visit.key not in out.signed or out.signed[visit.key].status != "signed":
            raise UsageError(_HAS_CHANGED)
        printed = {path.name: path.read_bytes() for path in folder.path.iterdir() if path.is_file()}
    return printed | {edit_table.FILE_NAME: edit_table.text_of(run.log.rows_of(visit.ids)).encode()}
