"""Serving the page on this computer alone, and opening it in the browser."""

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import uvicorn

from gaitmark.errors import UsageError
from gaitmark.review.actions import Review
from gaitmark.review.app import build_app

_LOOPBACK = "127.0.0.1"


def serve(
    folder: Path | None,
    port: int = 0,
    *,
    browser: bool = True,
    tell: Callable[[str], None] = print,
    visit_of: Path | None = None,
    site: str | None = None,
) -> None:
    """Serve a run, or the start page, until the user quits. With port 0 the system chooses a free one.

    With `visit_of`, the page first processes that recording's folder with the profile `site`.
    """

    def stop() -> None:
        server.should_exit = True

    review, token = Review(folder, stop), secrets.token_urlsafe(32)
    ticket = secrets.token_urlsafe(32) if browser else ""
    with closing(review), _listening(port) as listener:
        if visit_of:
            review.start_visit_of(visit_of.absolute(), site)
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            build_app(review, token, port, ticket),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
        )
        server, address = uvicorn.Server(config), f"http://{_LOOPBACK}:{port}/?token={token}"
        tell(f"The review is at {address}")
        tell("Keep this window open while you review. Choose Quit on the page, or press Ctrl-C here, to stop.")
        if browser:
            once = f"http://{_LOOPBACK}:{port}/?ticket={ticket}"
            threading.Thread(target=webbrowser.open, args=[once], daemon=True).start()
        server.run([listener])


def _listening(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, another program could otherwise take the port over.
    option = socket.SO_REUSEADDR if os.name != "nt" else getattr(socket, "SO_EXCLUSIVEADDRUSE")  # noqa: B009
    listener.setsockopt(socket.SOL_SOCKET, option, 1)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    try:
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise UsageError(
            f"Port {port} cannot be used ({error.strerror}). Choose another, or leave out --port."
        ) from error
    return listener
