"""Translates between ASGI and WSGI.

The usual bridges read and write the socket from the request's thread, so a slow client holds it,
and they cannot run a request twice. Here a thread gets a whole request and returns a whole reply.
"""

import sys
from collections.abc import Awaitable, Callable, Mapping
from typing import IO, Any, NamedTuple
from urllib.parse import unquote_to_bytes
from wsgiref.types import WSGIApplication, WSGIEnvironment

Scope = Mapping[str, Any]
Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Mapping[str, Any]], Awaitable[None]]


class Reply(NamedTuple):
    status: int
    headers: list[tuple[bytes, bytes]]
    content: bytes

    async def send_by(self, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status, "headers": self.headers})
        await send({"type": "http.response.body", "body": self.content})


def environ_of(scope: Scope) -> WSGIEnvironment:
    host, port = scope.get("server") or ("localhost", 80)
    environ: WSGIEnvironment = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "REMOTE_ADDR": (scope.get("client") or ("",))[0],
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": scope.get("scheme", "http"),
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": True,
        "wsgi.run_once": False,
    }
    for name, raw in scope["headers"]:
        if b"_" in name:  # X_Forwarded_Proto would pass for the proxy's X-Forwarded-Proto
            continue
        key, value = name.decode("latin-1").upper().replace("-", "_"), raw.decode("latin-1")
        if key not in ("CONTENT_LENGTH", "CONTENT_TYPE"):
            key = f"HTTP_{key}"
            if key in environ:
                value = environ[key] + ("; " if key == "HTTP_COOKIE" else ",") + value
        environ[key] = value
    return environ


def call(application: WSGIApplication, environ: WSGIEnvironment, body: IO[bytes]) -> Reply:
    """Leaves `environ` and `body` fit for another call."""
    head: list[Any] = []
    parts: list[bytes] = []

    def start_response(
        status: str, headers: list[tuple[str, str]], error: object = None, /
    ) -> Callable[[bytes], object]:
        head[:] = status, headers
        return parts.append

    body.seek(0)
    content = application({**environ, "wsgi.input": body}, start_response)
    try:
        parts.extend(content)
    finally:
        if hasattr(content, "close"):
            content.close()
    status, headers = head
    encoded = [(name.lower().encode(), value.strip().encode("latin-1")) for name, value in headers]
    return Reply(int(status[:3]), encoded, b"".join(parts))
