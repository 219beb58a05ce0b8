"""`run`, `demo`, `inspect` and `methods`."""

from contextlib import ExitStack
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from gaitmark import limits
from gaitmark.cli.common import (
    Formats,
    Jobs,
    OutputFolder,
    Paths,
    Site,
    Trials,
    exit_on_failures,
    print_table,
    progress_bar,
)
from gaitmark.events import SHORT_NAME, SIDES, select
from gaitmark.notices import Notice


class Write(str, Enum):
    """What to do with the C3D files."""

    copy = "copy"
    in_place = "in-place"
    none = "none"


def run(
    paths: Paths,
    output: OutputFolder,
    site: Site = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="One of `methods`, or `stored`.")] = None,
    no_plates: Annotated[bool, typer.Option("--no-plates", help="Ignore the force plates altogether.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.html.")] = False,
    write: Annotated[
        Write, typer.Option(help="Annotate copies, the originals (with a backup), or nothing.")
    ] = Write.copy,
    keep_existing: Annotated[
        bool, typer.Option("--keep-existing", help="Keep stored events; add only the missing.")
    ] = False,
    subject: Annotated[str | None, typer.Option(metavar="NAME", help="Only this subject.")] = None,
    jobs: Jobs = None,
    resume: Annotated[bool, typer.Option("--resume", help="Redo only what has changed since the last run.")] = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    timeout: Annotated[
        float, typer.Option(min=1, max=86_400, metavar="SECONDS", help="Give up on a file after this long.")
    ] = limits.MAX_SECONDS_PER_FILE,
    trials: Trials = None,
    edits: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Apply these corrections.", show_default="DIR/edits.csv")
    ] = None,
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Write no name, path or date, and no C3D file.")
    ] = False,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="Write what the pseudonyms stand for here.")] = None,
    formats: Formats = "c3d",
    forces: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Each TRC file's forces, such as ../forces/{name}_grf.mot.")
    ] = None,
    keep_column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="With --anonymous, keep this column of the trial table. Repeat it for more."),
    ] = None,
) -> None:
    """Find events and parameters in recordings."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.batch.run import run_batch
    from gaitmark.workflows.shared.runner import dask_executor

    profile = load_profile(site).with_method(method)
    profile = profile.with_plates(use=False) if no_plates else profile
    mode: Any = write.value
    with ExitStack() as stack:
        executor, workers = stack.enter_context(dask_executor(scheduler)) if scheduler else (None, jobs)
        tally = run_batch(
            paths,
            output,
            profile if site or method or no_plates else None,
            write=mode,
            keep_existing=keep_existing,
            subject=subject,
            report=not no_report,
            resume=resume,
            jobs=jobs or workers,
            executor=executor,
            timeout_s=timeout,
            trials=trials,
            edits=edits,
            anonymous=anonymous,
            key=key,
            formats=formats,
            forces=forces,
            keep_columns=keep_column or (),
            progress=stack.enter_context(progress_bar("Files")),
        )
    files = tally.files
    left_out = f", {files['left_out']} left out" if files["left_out"] else ""
    print(
        f"{files.total()} files: {files['ok']} ok, {files['no_gait']} without gait, {files['failed']} failed{left_out}."
    )
    print(f"{tally.events} events and {tally.strides} strides, of which {tally.counted_strides} are in the means.")
    remarks = [warning for warning in tally.warnings if not Notice.of(warning).needs_answer]
    print(*tally.kept, *remarks, tally.attention, *(f"  {question}" for question in tally.waiting), sep="\n")
    if tally.waiting_count > len(tally.waiting) + len(tally.failures):
        print(f"  notices.csv lists all {tally.waiting_count} that wait.")
    if tally.attention and not anonymous:
        print(f'To answer these, run:  gaitmark review "{output}"')
    if tally.warned:
        print("notices.csv has all questions and remarks.")
    print(f"Results are in {output}" + ("." if no_report else "; start with report.html."))
    exit_on_failures(tally.failures)


def demo(output: OutputFolder = Path("gaitmark-demo")) -> None:
    """Simulate a patient in two conditions, process the walks, and show the result."""
    from gaitmark.gait.sequence import nearest
    from gaitmark.visit.parameters import SHOWN_PARAMETERS
    from gaitmark.workflows.demo.run import FILE_NAME, run_demo

    walk, result = run_demo(output)
    rows = []
    for event in result.events:
        truth = nearest(select(walk.events, event.side, event.kind), event.time_s)
        rows.append([
            event.side, SHORT_NAME[event.kind], event.source, event.contact or "", f"{event.time_s:.3f}",
            str(event.frame(result.trial.rate_hz)), "" if event.confidence is None else f"{event.confidence:.2f}",
            f"{1000 * (event.time_s - truth.time_s):+.1f}" if truth else "",
        ])  # fmt: skip
    header = ("Side", "Event", "Source", "Contact", "Time (s)", "Frame", "Confidence", "Error (ms)")
    print_table("Events of a simulated walk (IC: initial contact, FO: foot off)", header, rows, words=4)
    summary = result.summary

    def cell(name: str, side: Any, decimals: int) -> str:
        spread = summary.spread(name, side)
        return "" if spread.mean is None else f"{spread.mean:.{decimals}f} +/- {spread.sd or 0:.{decimals}f}"

    rows = [
        [f"{label} ({unit})", *(cell(name, side, decimals) for side in SIDES)]
        for name, (label, unit, decimals) in SHOWN_PARAMETERS.items()
    ]
    print_table("Parameters, mean and SD", ("Parameter", "Left", "Right"), rows)
    print(f"\nThat was {FILE_NAME}, one of a simulated patient's walks barefoot and with an orthosis.")
    print(f"All of them and their results are in {output}. Open report.html there to compare the two conditions.")


def inspect(file: Annotated[Path, typer.Argument(help="A recording.")], site: Site = None) -> None:
    """Show a file's labels, its markers by role, its plates' verdicts and its stored events."""
    from gaitmark.adapters.profiles import load_profile
    from gaitmark.workflows.inspect.describe import inspect_file

    for line in inspect_file(file, load_profile(site)):
        print(line)


def methods(
    settings: Annotated[bool, typer.Option("--settings", help="Add each method's settings.")] = False,
) -> None:
    """List the methods."""
    from gaitmark.detectors import METHODS, STORED

    for name, method in METHODS.items():
        defaults = ", ".join(f"{key}: {field.default}" for key, field in method.settings.model_fields.items())
        print(f"{name:19}{method.summary}" + (f"  {{{defaults}}}" if settings and defaults else ""))
    print(f"{STORED:19}the file's own events")
