"""The page holds patient data, so every request must come from this user's own browser tab."""

import secrets
import time
from typing import Final
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_REQUEST_BYTES: Final = 64 * 2**10
TOKEN_HEADER: Final = "x-gaitmark-token"
_TICKET_HOLDS_S: Final = 300
_HEADERS: Final = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
}


class Guard:
    """Refuses a request with another Host or Origin, without the token, or with a large body.

    The token is in no cookie, since a browser would send that to any other program's port on this computer too.
    Nor is it on the browser's command line, which others may read. That has a `ticket`, which leads to it only once.
    """

    def __init__(self, app: ASGIApp, token: str, port: int, ticket: str = "") -> None:
        self._app, self._token = app, token
        self._ticket, self._ticket_ends = ticket, time.monotonic() + _TICKET_HOLDS_S
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._answer_instead(scope) or self._app)(scope, receive, send_with_headers)

    def _takes_ticket(self, scope: Scope) -> bool:
        is_open = bool(self._ticket) and scope["path"] == "/" and time.monotonic() < self._ticket_ends
        if is_open and secrets.compare_digest(scope["query_string"], f"ticket={self._ticket}".encode()):
            self._ticket = ""
            return True
        return False

    def _answer_instead(self, scope: Scope) -> ASGIApp | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This page answers only to its own address.", 403)
        if self._takes_ticket(scope):
            return RedirectResponse(f"/?token={self._token}", 303)
        if not secrets.compare_digest(_token_in(scope, headers).encode(errors="replace"), self._token.encode()):
            return PlainTextResponse("Open the whole address that `gaitmark review` printed, or start it again.", 403)
        # The server reads no more of a body than its stated length, so one without a length is refused.
        if "transfer-encoding" in headers or int(headers.get("content-length", "0")) > MAX_REQUEST_BYTES:
            return PlainTextResponse("The request is too large.", 413)
        return None


def _token_in(scope: Scope, headers: Headers) -> str:
    """The page's own requests carry it in a header. Links and modules cannot, so they have it in their address."""
    parts = scope["path"].split("/")
    if parts[1:2] == ["api"]:
        return headers.get(TOKEN_HEADER, "")
    return str(parts[2]) if len(parts) > 2 else parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
