"""The page holds patient data, so every request must come from this user's own browser tab."""

import secrets
from typing import Final
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_REQUEST_BYTES: Final = 64 * 2**10
TOKEN_HEADER: Final = "x-gaitmark-token"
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
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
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

        refusal = self._refusal(scope)
        await (PlainTextResponse(*refusal) if refusal else self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[str, int] | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page answers only to its own address.", 403
        if not secrets.compare_digest(_token_in(scope, headers).encode(errors="replace"), self._token.encode()):
            return "Open the whole address that `gaitmark review` printed.", 403
        # The server reads no more of a body than its stated length, so one without a length is refused.
        if "transfer-encoding" in headers or int(headers.get("content-length", "0")) > MAX_REQUEST_BYTES:
            return "The request is too large.", 413
        return None


def _token_in(scope: Scope, headers: Headers) -> str:
    """The page's own requests carry it in a header. Links and modules cannot, so they have it in their address."""
    parts = scope["path"].split("/")
    if parts[1:2] == ["api"]:
        return headers.get(TOKEN_HEADER, "")
    return str(parts[2]) if len(parts) > 2 else parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
