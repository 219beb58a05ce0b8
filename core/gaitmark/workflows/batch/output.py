"""The files of a batch: its tables, `run.json`, report and workbook."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Final

from gaitmark.adapters.points.markers import unused_marker_warnings
from gaitmark.adapters.tables import trials as trial_table
from gaitmark.adapters.tables.workbook import Sheets, write_workbook
from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.edits import Edit
from gaitmark.gait.curve_kinds import EMG_UNIT
from gaitmark.report.methods import methods_paragraph
from gaitmark.report.pages import ReportPages
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.norms import Norms
from gaitmark.version import VERSION
from gaitmark.visit.columns import TABLES, cohort_columns
from gaitmark.visit.parameters import OF_THE_FOOT, SHOWN_PARAMETERS
from gaitmark.visit.signature import NO_LEGAL_SIGNATURE
from gaitmark.workflows.batch.anonymous import Pseudonyms, public_profile
from gaitmark.workflows.batch.collector import BatchOutput
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records

WORKBOOK: Final = "results.xlsx"
METHODS_FILE: Final = "methods.txt"
_MAX_SIGNATURES_SPELLED: Final = 5


@contextmanager
def batch_output(
    job: BatchJob,
    file_count: int,
    *,
    in_use: Collection[str] = (),
    norms: Norms | str | None = None,
    anonymous: tuple[OutputFolder, Pseudonyms] | None = None,
    edits: Sequence[Edit] = (),
    commit: bool = True,
    into: OutputFolder | None = None,
    own_columns: Sequence[str] = (),
) -> Iterator[BatchOutput]:
    """Outputs that all appear when the block ends well, and not at all otherwise.

    `in_use` names the files in the output folder that this run reads. They are neither replaced nor removed.
    With `anonymous`, the outputs go to that folder under those pseudonyms, and not to the job's own.
    Without `commit` they stay staged, so that the caller can add to them. `into` is another folder for them.
    """
    folder, pseudonyms = anonymous or (into or job.folder, None)
    shown, model = public_profile(job.profile) if anonymous else job.profile, records.model_hash(job.profile)
    profile = shown.model_dump(mode="json")
    options = {"write": job.write, "keep_existing": job.keep_existing, "subject": job.subject}
    head = {
        "version": VERSION,
        "options": options | {"subject": None, "anonymous": True} if anonymous else options,
        "profile": profile,
        "model_sha256": model,
        "offsets_ms": profile["offsets_ms"],
    }
    report = ReportPages(folder.path / "report.html", shown, model, file_count, folder) if job.report else None
    with closing(Sheets()) as sheets:
        with ExitStack() as stack:
            tables = {name: stack.enter_context(folder.open_text(f"{name}.csv")) for name in TABLES}
            for name, columns in (TABLES | {"cohort": cohort_columns(own_columns)}).items():
                tables[name].write(csv_text([columns]))
                if name != "curves":
                    sheets.begin(name, columns)
            run = stack.enter_context(folder.open_text("run.json"))
            # The corrections of a whole archive are streamed into the last member.
            run.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "patient_corrections": [')
            output = BatchOutput(job, tables, run, report, pseudonyms, edits, norms, sheets)
            output.own_columns, output.tally.output = own_columns, folder.path
            yield output
            for warning in unused_marker_warnings(job.profile.markers, map(dict, output.marker_sets)):
                output.add_warning(warning)
            output.add_means()
            run.write("\n ]\n}\n")
            folder.write_text(METHODS_FILE, methods_paragraph(shown, model, output.used))
            if report:
                report.close()
                output.pages = report.pages
            if trial_table.FILE_NAME not in in_use:
                folder.write_text(trial_table.FILE_NAME, trial_table.trial_table_text(output.trials))
        with folder.staged(WORKBOOK) as path:
            write_workbook(path, sheets, SHOWN_PARAMETERS | OF_THE_FOOT, list(_remarks(output)))
    if commit:
        folder.commit([*output.copies, *in_use])
        output.tally.kept += folder.kept


def _remarks(output: BatchOutput) -> Iterator[str]:
    """What the workbook's first sheet says above its table."""
    yield f"Made by gaitmark {VERSION}. The other sheets hold every parameter, stride and event."
    yield str(output.tally.attention)
    for key, review in list(output.signed.items())[:_MAX_SIGNATURES_SPELLED]:
        yield f"{', '.join(filter(None, dict.fromkeys(key)))}: {review.statement()} {review.changes_in_brief}"
    if output.signed:
        yield f"{NO_LEGAL_SIGNATURE} The sheet Visits has every signature, and each change by hand."
    if "deg" in output.used.units:
        yield "In the sheet Curves alone, foot progression is positive for in-toeing."
    if EMG_UNIT in output.used.units:
        yield "EMG amplitudes are relative: they depend on the electrodes and the amplifier."
    if output.lacks_leg_length:
        yield "Where the leg length is unknown, the dimensionless columns are empty. Type it on the review page."
