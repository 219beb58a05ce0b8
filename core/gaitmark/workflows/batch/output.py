"""The files of a batch: its tables, `run.json`, report and workbook."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Final

from gaitmark.adapters.points.markers import unused_marker_warnings
from gaitmark.adapters.tables import trials as trial_table
from gaitmark.adapters.tables.workbook import write_workbook
from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.edits import Edit
from gaitmark.gait.curve_kinds import EMG_UNIT
from gaitmark.report.pages import ReportWriter
from gaitmark.report.parameters import OF_THE_FOOT, SHOWN_PARAMETERS
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.norms import Norms
from gaitmark.version import VERSION
from gaitmark.workflows.batch.anonymous import Pseudonyms, public_profile
from gaitmark.workflows.batch.collector import BatchOutput
from gaitmark.workflows.batch.notice_table import NOTICE_COLUMNS
from gaitmark.workflows.batch.rows import (
    CURVE_COLUMNS,
    FILE_COLUMNS,
    SUMMARY_COLUMNS,
    TRIAL_TABLES,
)
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.batch.visit_table import VISIT_COLUMNS, signature_remarks
from gaitmark.workflows.shared import records

TABLES: Final = {
    **TRIAL_TABLES,
    "files": FILE_COLUMNS,
    "summary": SUMMARY_COLUMNS,
    "curves": CURVE_COLUMNS,
    "notices": NOTICE_COLUMNS,
    "visits": VISIT_COLUMNS,
}
WORKBOOK: Final = "results.xlsx"
_SHEETS: Final = (
    "summary",
    "strides",
    "events",
    "curves",
    "contacts",
    "turns",
    "corrections",
    "files",
    "notices",
    "visits",
)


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
) -> Iterator[BatchOutput]:
    """Outputs that all appear when the block ends well, and not at all otherwise.

    `in_use` names the files in the output folder that this run reads. They are neither replaced nor removed.
    With `anonymous`, the outputs go to that folder under those pseudonyms, and not to the job's own.
    Without `commit` they stay staged, so that the caller can add to them.
    """
    folder, pseudonyms = anonymous or (job.folder, None)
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
    report = ReportWriter(folder.path / "report.html", shown, model, file_count, folder, norms) if job.report else None
    with ExitStack() as stack:
        tables = {name: stack.enter_context(folder.open_text(f"{name}.csv")) for name in TABLES}
        for name, table in tables.items():
            table.write(csv_text([TABLES[name]]))
        run = stack.enter_context(folder.open_text("run.json"))
        # The corrections of a whole archive are streamed into the last member.
        run.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "patient_corrections": [')
        output = BatchOutput(job, tables, run, report, pseudonyms, edits, norms)
        yield output
        for warning in unused_marker_warnings(job.profile.markers, map(dict, output.marker_sets)):
            output.add_warning(warning)
        output.add_means()
        run.write("\n ]\n}\n")
        if report:
            report.close()
            output.pages = report.pages
        if trial_table.FILE_NAME not in in_use:
            folder.write_text(trial_table.FILE_NAME, trial_table.trial_table_text(output.trials))
    remarks = [
        f"Made by gaitmark {VERSION}. The other sheets hold every parameter, stride and event.",
        str(output.tally.attention),
        *signature_remarks(output.reviews),
    ]
    remarks += ["In the sheet Curves alone, foot progression is positive for in-toeing."] * ("deg" in output.units)
    remarks += ["EMG amplitudes are relative: they depend on the electrodes and the amplifier."] * (
        EMG_UNIT in output.units
    )
    if output.lacks_leg_length:
        remarks.append(
            "Where the leg length is unknown, the dimensionless columns are empty. Type it on the review page."
        )
    with folder.staged(WORKBOOK) as path:
        write_workbook(
            path, {name: folder.latest(f"{name}.csv") for name in _SHEETS}, SHOWN_PARAMETERS | OF_THE_FOOT, remarks
        )
    if commit:
        folder.commit([*output.copies, *in_use])
        output.tally.kept += folder.kept
