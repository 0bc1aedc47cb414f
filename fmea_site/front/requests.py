"""A request's way through the server: read, run on one of a few threads, perhaps wait, reply."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.db import close_old_connections

from apps.scoring.waiting import Goal, Postponed, Visit
from apps.web.subscriptions import ACCEPTED, Subscription
from fmea_site.front import bodies, bridge
from fmea_site.front.bridge import Receive, Reply, Scope, Send
from fmea_site.front.lookout import Lookout
from fmea_site.front.streams import Streams

INCOMPLETE = Reply(
    408,
    [(b"content-type", b"text/plain"), (b"connection", b"close")],
    b"The request's body did not arrive whole. Nothing was changed.",
)


async def _departure(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


async def _unless_left(work: Coroutine[Any, Any, None], receive: Receive) -> bool:
    """False if the client leaves before the work is done."""
    working, left = asyncio.create_task(work), asyncio.create_task(_departure(receive))
    try:
        done, _ = await asyncio.wait([working, left], return_when=asyncio.FIRST_COMPLETED)
    finally:
        working.cancel()
        left.cancel()
    broken = working in done and working.exception()  # as by a send to a client that has left
    return left not in done and not broken


class Front:
    def __init__(self, application: WSGIApplication) -> None:
        self._application = application
        self._threads = ThreadPoolExecutor(settings.REQUEST_THREADS, "request")
        self._lookout, self._streams = Lookout(), Streams()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        subscriptions: list[Subscription] = []
        reply = await self._answer(bridge.environ_of(scope) | {ACCEPTED: subscriptions}, receive)
        if reply and reply.status == 200 and subscriptions and scope["method"] == "GET":
            await _unless_left(self._streams.serve(subscriptions[-1], reply, send), receive)
        elif reply:
            await reply.send_by(send)

    async def _answer(self, environ: WSGIEnvironment, receive: Receive) -> Reply | None:
        """None if the client has left."""
        loop = asyncio.get_running_loop()
        visit = Visit(repeatable=environ["REQUEST_METHOD"] in ("GET", "HEAD"))
        with bodies.spool() as body:
            try:
                await bodies.receive_body(environ, receive, body)
            except bodies.BrokenOff:
                return INCOMPLETE
            while True:
                answer = await loop.run_in_executor(self._threads, self._run, visit, environ, body)
                if isinstance(answer, Reply):
                    return answer
                if not await _unless_left(self._lookout.wait(answer), receive):
                    return None

    def _run(self, visit: Visit, environ: WSGIEnvironment, body: IO[bytes]) -> Reply | Goal:
        try:
            with visit.running():
                return bridge.call(self._application, environ, body)
        except Postponed as postponed:
            close_old_connections()  # as Django does after a reply
            return postponed.goal
