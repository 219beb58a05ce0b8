"""The page's requests. Each is answered in a thread, one at a time."""

import json
import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any, Final, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, FiniteFloat, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from gaitmark.adapters.files import explain
from gaitmark.adapters.profiles.loading import load_profile, shipped_profiles
from gaitmark.adapters.tables.edits import edit_from
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.report.html import content_policy
from gaitmark.review import views
from gaitmark.review.background import BackgroundRun
from gaitmark.review.folders import folder_listing, typed_path
from gaitmark.review.guard import Guard
from gaitmark.review.open_run import ConflictError, OpenRun, TrialId
from gaitmark.workflows.batch.run import run_batch, update_run
from gaitmark.workflows.shared.runner import Runner

_TYPES: Final = {"js": "text/javascript", "css": "text/css", "html": "text/html"}


class _Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Folder(_Asked):
    path: str = ""


class _Start(_Asked):
    recordings: str
    output: str
    profile: str = ""
    keep_existing: bool = False
    other_formats: bool = False


class _Trial(_Asked):
    file: str
    walker: int = 0
    around_s: FiniteFloat | None = None


class _Change(_Trial):
    revision: str
    edit: dict[str, str | FiniteFloat] | Literal["undo", "redo"]


Asked = TypeVar("Asked", bound=_Asked)


class Review:
    """The state behind the page."""

    def __init__(self, folder: Path | None, stop: Callable[[], None]) -> None:
        self.lock = threading.RLock()
        self.run = OpenRun(folder) if folder else None
        self._stop, self._background = stop, BackgroundRun()

    @property
    def _open_run(self) -> OpenRun:
        if self.run is None:
            raise UsageError("No run is open. Reload the page.")
        return self.run

    def overview(self, _: _Asked) -> dict[str, Any]:
        """The run's trials, or what the start page needs."""
        if self.run is None:
            return {"profiles": list(shipped_profiles())}
        has_report = (self.run.folder / "report.html").exists()
        return {
            "folder": str(self.run.folder),
            "trials": self.run.lines(),
            "outdated": self.run.is_outdated,
            "has_report": has_report,
        }

    def open(self, asked: _Folder) -> None:
        """Open the run in a folder."""
        with self.lock:
            self.run = OpenRun(Path(asked.path))

    def start(self, asked: _Start) -> None:
        """Run the chosen recordings, then open the result."""
        if not asked.recordings.strip() or not asked.output.strip():
            raise UsageError("Choose the recordings and a folder for the results.")
        recordings, output = (typed_path(text) for text in (asked.recordings, asked.output))
        profile = load_profile(asked.profile.strip().strip('"') or None)
        options: dict[str, Any] = {
            "keep_existing": asked.keep_existing,
            "formats": "all" if asked.other_formats else "c3d",
        }
        run = partial(run_batch, [recordings], output, profile, resume=True, **options)
        self._background.start(lambda progress: run(progress=progress), lambda: self.open(_Folder(path=str(output))))

    def update(self, _: _Asked) -> None:
        """Run again as before, so that tables, report and C3D files follow the edits."""
        opened = self._open_run

        def reload() -> None:
            with self.lock:
                opened.reload()

        self._background.start(partial(update_run, opened.folder, Runner()), reload)

    def progress(self, _: _Asked) -> dict[str, Any]:
        """How far the run is."""
        return self._background.status

    def trial(self, asked: _Trial) -> dict[str, Any]:
        """All of a trial."""
        result = self._open_run.result((asked.file, asked.walker))
        return {"signals": views.signals_view(result, views.window_of(result, asked.around_s)), **self._findings(asked)}

    def _findings(self, asked: _Trial) -> dict[str, Any]:
        run = self._open_run
        trial_id: TrialId = (asked.file, asked.walker)
        result = run.result(trial_id)
        findings = views.findings_view(result, views.window_of(result, asked.around_s)) | run.history(trial_id)
        return {
            "findings": findings,
            "line": run.line(trial_id),
            "asking": run.lines_beside(trial_id),
            "outdated": run.is_outdated,
        }

    def change(self, asked: _Change) -> dict[str, Any]:
        """Save an edit, and give what follows from it."""
        edit: Any = asked.edit
        if isinstance(edit, dict):
            cells = {name: value if isinstance(value, str) else f"{value:.5f}" for name, value in edit.items()}
            cells = {
                name: " ".join(cell.split()) for name, cell in cells.items() if name not in ("anchor", "recording")
            }
            edit = edit_from(cells | {"file": asked.file}, "The edit")
        try:
            self._open_run.change((asked.file, asked.walker), asked.revision, edit)
        except ConflictError as conflict:
            return {**self._findings(asked), "conflict": str(conflict)}
        return self._findings(asked)

    def quit(self, _: _Asked) -> None:
        """Stop the server."""
        if self._background.status["running"]:
            raise UsageError("A run is still going on. Wait until it has finished.")
        self._stop()

    def report_pages(self) -> dict[str, Path]:
        """The run's report pages by name. A request chooses among these, and never gives a path."""
        pages = [self.run.folder / "report.html", *self.run.folder.glob("report/*.html")] if self.run else []
        return {page.relative_to(self._open_run.folder).as_posix(): page for page in pages if page.is_file()}


def _json(value: Any, status: int = 200) -> Response:
    return Response(json.dumps(value, separators=(",", ":"), allow_nan=False), status, media_type="application/json")


def _api(name: str, kind: type[Asked], answer: Callable[[Asked], Any], lock: Any) -> Route:
    def work(body: bytes) -> Response:
        try:
            asked = kind.model_validate_json(body or b"{}")
        except ValidationError:
            return _json({"error": "The request is not one that this page makes."}, 400)
        # A mistake that the user can mend is an answer like any other, and no error of the page.
        try:
            with lock:
                return _json(answer(asked) or {})
        except GaitmarkError as error:
            return _json({"error": str(error)})
        except OSError as error:
            return _json({"error": f"{error.filename}: {explain(error)}"})

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(work, await request.body())

    return Route(f"/api/{name}", endpoint, methods=["POST"])


def build_app(review: Review, token: str, port: int) -> ASGIApp:
    """The page and its requests, behind the guard."""
    assets = {each.name: each.read_bytes() for each in resources.files("gaitmark.review").joinpath("static").iterdir()}

    async def page(_: Request) -> Response:
        return Response(assets["index.html"].replace(b"$token", token.encode()), media_type="text/html")

    async def asset(request: Request) -> Response:
        name = request.path_params["name"]
        return (
            Response(assets[name], media_type=_TYPES[name.rpartition(".")[2]])
            if name in assets
            else Response(status_code=404)
        )

    def report(request: Request) -> Response:
        path = review.report_pages().get(request.path_params["name"])
        if path is None:
            return Response(status_code=404)
        policy = f"{content_policy()}; frame-ancestors 'none'"
        return Response(path.read_bytes(), headers={"content-security-policy": policy}, media_type="text/html")

    locked = partial(_api, lock=review.lock)
    routes = [
        Route("/", page),
        Route("/static/{token}/{name}", asset),
        Route("/results/{token}/{name:path}", report),
        locked("overview", _Asked, review.overview),
        _api("folder", _Folder, lambda asked: folder_listing(asked.path), nullcontext()),
        locked("open", _Folder, review.open),
        locked("start", _Start, review.start),
        locked("update", _Asked, review.update),
        _api("progress", _Asked, review.progress, nullcontext()),
        locked("trial", _Trial, review.trial),
        locked("change", _Change, review.change),
        locked("quit", _Asked, review.quit),
    ]
    return Guard(Starlette(routes=routes), token, port)
