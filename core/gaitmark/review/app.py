"""The page's routes. Each request is answered in a thread, one at a time."""

import json
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from importlib import resources
from typing import Any, Final, TypeVar

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from gaitmark.errors import GaitmarkError
from gaitmark.report.html import content_policy
from gaitmark.review import requests
from gaitmark.review.actions import Review
from gaitmark.review.folders import folder_listing
from gaitmark.review.guard import Guard
from gaitmark.review.stored_run import again_if_the_run_changes
from gaitmark.storage.files import explain

_TYPES: Final = {"js": "text/javascript", "css": "text/css", "html": "text/html"}

Asked = TypeVar("Asked", bound=requests.Asked)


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
                return _json(again_if_the_run_changes(lambda: answer(asked)) or {})
        except GaitmarkError as error:
            return _json({"error": str(error)})
        except OSError as error:
            return _json({"error": f"{error.filename}: {explain(error)}"})

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(work, await request.body())

    return Route(f"/api/{name}", endpoint, methods=["POST"])


def build_app(review: Review, token: str, port: int, ticket: str = "") -> ASGIApp:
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
        try:
            content = review.report_page(request.path_params["name"])
        except GaitmarkError as error:
            return PlainTextResponse(str(error), 409)
        if content is None:
            return Response(status_code=404)
        policy = f"{content_policy()}; frame-ancestors 'none'"
        return Response(content, headers={"content-security-policy": policy}, media_type="text/html")

    locked = partial(_api, lock=review.lock)
    routes = [
        Route("/", page),
        Route("/static/{token}/{name}", asset),
        Route("/results/{token}/{name:path}", report),
        locked("overview", requests.Asked, review.overview),
        locked("pulse", requests.Asked, review.pulse),
        _api("folder", requests.Folder, lambda asked: folder_listing(asked.path), nullcontext()),
        locked("open", requests.Folder, review.open),
        locked("expect", requests.Asked, review.expect),
        locked("start", requests.Start, review.start),
        locked("demo", requests.Asked, review.demo),
        locked("update", requests.Update, review.update),
        locked("lab", requests.Asked, review.lab.view),
        locked("lab-step", requests.LabStep, review.lab.step),
        locked("lab-job", requests.LabJob, review.lab.start),
        locked("points", requests.Member, review.points),
        locked("markers", requests.Markers, review.markers),
        _api("progress", requests.Asked, review.progress, nullcontext()),
        locked("trial", requests.Trial, review.trial),
        locked("findings", requests.Trial, review.findings),
        locked("change", requests.Change, review.change),
        locked("visit", requests.Member, review.visit),
        locked("consistency", requests.Consistency, review.consistency),
        locked("earlier", requests.Member, review.earlier),
        locked("rework", requests.Rework, review.rework),
        locked("step", requests.Step, review.step),
        locked("quit", requests.Asked, review.quit),
    ]
    return Guard(Starlette(routes=routes), token, port, ticket)
