"""Options and output that the commands share."""

import functools
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Final, TypeVar, cast

import typer

from gaitmark.errors import GaitmarkError, UsageError

Command = TypeVar("Command", bound=Callable[..., None])

Paths = Annotated[
    list[Path],
    typer.Argument(metavar="PATH...", help="Recordings, or folders to search for them.", readable=False),
]
OutputFolder = Annotated[
    Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the results.", readable=False)
]
Site = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help="A profile: a YAML file, or a name from `site list`.")
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use.", show_default="all cores")]
Trials = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A CSV table of each trial's person, visit and condition.", readable=False),
]
Formats = Annotated[
    str,
    typer.Option(
        metavar="ENDINGS",
        help="What to take from folders, such as c3d,trc or all. A file that is named is always read.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the file if it exists.")]
Reference = Annotated[str, typer.Option(metavar="plates|stored|FILE.csv", help="Where the true events come from.")]

_MAX_FAILURES_SHOWN: Final = 20


def explained(command: Command) -> Command:
    """Turn a user's mistake into its message and exit status."""

    @functools.wraps(command)
    def wrapper(*args: Any, **named: Any) -> None:
        try:
            command(*args, **named)
        except GaitmarkError as error:
            print(error, file=sys.stderr)
            raise typer.Exit(2 if isinstance(error, UsageError) else 1) from error
        except OSError as error:
            if isinstance(error, BrokenPipeError):
                raise
            from gaitmark.storage.files import explain

            print(f"{error.filename or 'gaitmark'}: {explain(error)}", file=sys.stderr)
            raise typer.Exit(1) from error
        except KeyboardInterrupt:
            print("Stopped. No file is half-written; `run` and `train` go on with --resume.", file=sys.stderr)
            raise typer.Exit(130) from None

    return cast(Command, wrapper)


def refuse_overwrite(path: Path, *, force: bool) -> None:
    """Stop before any work if its result would replace a file."""
    if path.is_dir():
        raise UsageError(f"{path}: this is a folder. Name a file.")
    if path.exists() and not force:
        raise UsageError(f"{path}: it exists. Choose another name, or add --force to overwrite it.")


def exit_on_failures(failures: Sequence[str]) -> None:
    """Print the files that failed, and end with status 1 if there are any."""
    for message in failures[:_MAX_FAILURES_SHOWN]:
        print(f"Failed: {message}", file=sys.stderr)
    if len(failures) > _MAX_FAILURES_SHOWN:
        print(f"{len(failures) - _MAX_FAILURES_SHOWN} more failed.", file=sys.stderr)
    if failures:
        raise typer.Exit(1)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, int], None]]:
    """A function to tell how much is done, and of how much. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _done, _total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> None:
    """A plain ASCII table whose first `words` columns are text and the others numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(
        box=box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True),
        show_edge=False,
        pad_edge=False,
    )
    for at, name in enumerate(header):
        table.add_column(name, justify="left" if at < words else "right", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    print(f"\n{title}", flush=True)
    Console(markup=False, emoji=False, highlight=False, width=200).print(table)
