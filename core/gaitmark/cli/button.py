"""The Nexus commands' ASCII summary and log file, for both the command line and the pipeline script."""

import logging
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any, Final, cast, get_args

from gaitmark.analysis.result import Result
from gaitmark.errors import GaitmarkError, UsageError, suggest
from gaitmark.events import SHORT_NAME
from gaitmark.notices import Notice
from gaitmark.quality import Attention
from gaitmark.storage.files import user_folder
from gaitmark.visit.notices import VisitTrial
from gaitmark.visit.session import visits_among
from gaitmark.workflows.button.press import Action, ButtonResult, press_button, restore_events
from gaitmark.workflows.button.rewriting import Tell
from gaitmark.workflows.shared.lab_setup import lab_profile

ACTIONS: Final = (*get_args(Action), "check", "restore", "review")
_MAX_DOUBTS: Final = 15


def log_path() -> Path:
    """Where the button keeps its log."""
    return user_folder() / "nexus.log"


def run_action(
    connect: Callable[[], Any],
    action: str,
    site: str | None,
    subject: str | None = None,
    backup: Path | None = None,
) -> int:
    """Do one action in Nexus, print and log what happened, and give the exit status."""
    log = logging.Logger("gaitmark.nexus")
    log.addHandler(logging.NullHandler())
    with suppress(OSError, RuntimeError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=2**20, backupCount=3, encoding="utf-8", errors="replace")
        handler.setFormatter(logging.Formatter(f"%(asctime)s {action if action in ACTIONS else '?'}: %(message)s"))
        log.addHandler(handler)

    def say(line: str) -> None:
        log.info(line)
        letters = "".join(c for c in unicodedata.normalize("NFKD", line) if not unicodedata.combining(c))
        print(letters.encode("ascii", "replace").decode(), flush=True)

    try:
        for line in _lines(connect, action, site, subject, backup, say):
            say(line)
    except GaitmarkError as error:
        say(f"gaitmark: {error}")
        return 2 if isinstance(error, UsageError) else 1
    except Exception as error:
        log.exception("unexpected")
        say(f"gaitmark itself failed ({type(error).__name__}: {error}). Please report this, with {log_path()}.")
        return 1
    finally:
        for each in log.handlers:
            each.close()
    return 0


def _lines(
    connect: Callable[[], Any], action: str, site: str | None, subject: str | None, backup: Path | None, tell: Tell
) -> Iterable[str]:
    if action not in ACTIONS:
        raise UsageError(f"'{action}' is no action. {suggest(action, ACTIONS)}")
    profile = lab_profile(site)
    if action == "check":
        from gaitmark.workflows.inspect.describe import inspect_nexus

        return inspect_nexus(connect(), profile)
    if action == "review":
        from gaitmark.workflows.button.review_page import open_review_page

        return open_review_page(connect(), site)
    if action == "restore":
        return _summary(restore_events(connect(), profile, backup, tell=tell))
    return _summary(press_button(connect(), cast(Action, action), profile, subject, tell=tell, wait_for_session=False))


def _summary(press: ButtonResult) -> Iterator[str]:
    yield f"gaitmark: {press.trial.name}: {press.added} event(s) written."
    for visit, results in visits_among(press.results).items():
        for result, trial in zip(results, visit.trials):
            yield from _walker_summary(result, trial)
    if press.plates:
        yield f"Plates: {'; '.join(map(str, press.plates))}"
    yield from press.notes
    yield from (f"Warning: {warning}" for warning in press.warnings)
    if press.backup:
        yield f"The events as they were: {press.backup.name}"
    if press.report:
        yield f"Report: {press.report.name}"
    if press.results:
        asked = sum(Notice.of(warning).needs_answer for warning in press.warnings)
        yield str(sum((result.attention for result in press.results), Attention(other_warnings=asked)))


def _walker_summary(result: Result, trial: VisitTrial) -> Iterator[str]:
    counted = sum(stride.counted for stride in result.strides)
    sources = ", ".join(f"{count} {source}" for source, count in Counter(e.source for e in result.events).items())
    yield f"{result.trial.subject}: " + (
        f"events: {sources}; {len(result.strides)} stride(s), {counted} counted." if sources else "no walking found."
    )
    for side, values in result.nexus_parameters.items():
        shown = (
            ("Walking Speed", "{:.2f} m/s"),
            ("Cadence", "{:.0f} steps/min"),
            ("Stride Length", "stride {:.2f} m"),
        )
        yield f"  {side}: " + ", ".join(form.format(values[name]) for name, form in shown if name in values)
    if result.corrections:
        shifts = (f"{c.side} {SHORT_NAME[c.kind]} {c.shift_ms:+.1f} ms ({c.hits} hits)" for c in result.corrections)
        yield f"  Corrected by the session's plates: {', '.join(shifts)}"
    doubts, slight = trial.doubts_that(wait=True), trial.doubts_that(wait=False)
    yield from (f"  CHECK frame {doubt.frame}, {doubt.event}: {doubt.reason}" for doubt in doubts[:_MAX_DOUBTS])
    if len(doubts) > _MAX_DOUBTS:
        yield f"  CHECK also frames {', '.join(str(doubt.frame) for doubt in doubts[_MAX_DOUBTS:][:60])}"
    if slight:
        yield f"  In doubt, but no answer is needed: frames {', '.join(str(d.frame) for d in slight[:60])}"
    yield from (f"Warning: {each}" if each.is_waiting else f"  {each}" for each in trial.said)
