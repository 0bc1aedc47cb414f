"""Reads a request's body to its end, and states its length.

Django reads as many bytes as Content-Length names, so to it a chunked body is an empty one. Reading
stops just past the size limit: the length then tells `request_size` to turn the request down.
"""

import asyncio
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from apps.web.request_size import MAX_BODY, too_large
from fmea_site.front.bridge import Receive

IN_MEMORY = 1024 * 1024
SILENT_FOR = 120  # seconds


class BrokenOff(Exception):
    """The sender left or fell silent. Part of a body must never pass for the whole."""


def spool() -> IO[bytes]:
    return SpooledTemporaryFile(IN_MEMORY)


async def receive_body(environ: WSGIEnvironment, receive: Receive, body: IO[bytes]) -> None:
    announced = environ.get("CONTENT_LENGTH", "")
    framed = announced or "HTTP_TRANSFER_ENCODING" in environ
    more = framed or not environ["SERVER_PROTOCOL"].startswith("HTTP/1")
    if too_large(announced):
        return
    while more and body.tell() <= MAX_BODY:
        try:
            async with asyncio.timeout(SILENT_FOR):
                message = await receive()
        except TimeoutError:
            raise BrokenOff from None
        if message["type"] == "http.disconnect":
            raise BrokenOff
        body.write(message.get("body", b""))
        more = message.get("more_body", False)
    environ["CONTENT_LENGTH"] = str(body.tell())


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    """The same under a WSGI server, if it says that its input ends where the body does."""

    def measured(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("CONTENT_LENGTH") or not environ.get("wsgi.input_terminated"):
            return application(environ, start_response)
        with spool() as body:
            while body.tell() <= MAX_BODY and (part := environ["wsgi.input"].read(IN_MEMORY)):
                body.write(part)
            whole = {**environ, "CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return application(whole, start_response)

    return measured
