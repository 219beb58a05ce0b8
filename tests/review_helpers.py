"""A review server, and a browser that notes every error and outside request."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection
from queue import SimpleQueue
from urllib.parse import urlsplit

import pytest

from gaitmark import Edit
from gaitmark.review import requests
from gaitmark.review.actions import Review
from gaitmark.review.open_run import OpenRun
from gaitmark.review.server import serve

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)
needs_browser = pytest.mark.skipif(BROWSER is None, reason="no Chromium is on the PATH")


def change(out, file, edit):
    """Make an edit as the page does."""
    page = OpenRun(out)
    page.change((file, 0), page.history((file, 0))["revision"], edit)


def move_a_contact(out, file, which=1):
    """Move a left contact by 30 ms, and give its new time."""
    event = [e for e in OpenRun(out).result((file, 0)).events if (e.side, e.kind) == ("left", "initial_contact")][which]
    change(out, file, Edit("move", event.side, event.kind, event.time_s + 0.03, event.time_s))
    return event.time_s + 0.03


class VisitPage:
    """Makes the requests of a visit's screen, without a server."""

    def __init__(self, review):
        self.review, self.file = review, next(iter(review.run.log.trials))[0]

    @property
    def visit(self):
        return self.review.visit(requests.Member(file=self.file))["visit"]

    def step(self, do, trials=(), **values):
        chosen = [{"file": name} for name in trials]
        asked = requests.Step(file=self.file, revision=self.visit["revision"], do=do, values=values, trials=chosen)
        return self.review.step(asked)["visit"]

    def sign(self, name="Kim"):
        return self.step("sign", name=name, basis=self.visit["signature"]["basis"])


def page_without_runs(folder):
    """The state behind the page for a folder. Its results follow only when a test lets them."""
    review = Review(folder, lambda: None)
    review._background.follow = lambda folder: None
    return VisitPage(review)


class Server:
    def __init__(self, announcement, process=None):
        self.process, self.address = process, announcement.split()[-1]
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def request(self, path, body=None, headers=None):
        """The status and text of an answer."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            answer = connection.getresponse()
            return answer.status, answer.read().decode()
        finally:
            connection.close()

    def ask(self, name, **body):
        return json.loads(self.request(f"/api/{name}", json.dumps(body), {"x-gaitmark-token": self.token})[1])


@contextmanager
def serving(*arguments, command=("-m", "gaitmark")):
    """The server as the command starts it, with all of its processes."""
    command = [sys.executable, *command, "review", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process.stdout.readline(), process)
        finally:
            process.kill()


@contextmanager
def serving_here(folder=None, visit_of=None):
    """The server in a thread, which saves a test some ten seconds of imports."""
    said = SimpleQueue()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(serve, folder, browser=False, tell=said.put, visit_of=visit_of)
        server = Server(said.get(timeout=120))
        try:
            yield server
        finally:
            server.ask("quit")
            running.result()


@contextmanager
def browser_tabs(address, count=1, size=(1366, 768), errors_expected=False):
    """Tabs on an address. When the block ends, none may have had an error or asked for anything elsewhere."""
    from playwright.sync_api import sync_playwright

    problems, own = [], address.partition("?")[0].partition("#")[0]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        tabs = [browser.new_page(viewport={"width": size[0], "height": size[1]}) for _ in range(count)]
        for tab in tabs:
            tab.set_default_timeout(90_000)
            for trouble in ("console", "pageerror", "dialog"):
                tab.on(trouble, lambda what: problems.append(str(what)))
            tab.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
            tab.goto(address)
        try:
            yield tabs
        finally:
            browser.close()
            assert bool(problems) == errors_expected, problems
