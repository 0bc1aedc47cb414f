"""A request's way through the server: read, run on one of a few threads, perhaps wait, reply."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import IO
from wsgiref.types import WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.db import close_old_connections

from apps.scoring.waiting import Goal, Postponed, Visit
from fmea_site.front import bodies, bridge
from fmea_site.front.bridge import Receive, Reply, Scope, Send
from fmea_site.front.lookout import Lookout

INCOMPLETE = Reply(
    408,
    [(b"content-type", b"text/plain"), (b"connection", b"close")],
    b"The request's body did not arrive whole. Nothing was changed.",
)


async def _departure(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


class Front:
    def __init__(self, application: WSGIApplication) -> None:
        self._application = application
        self._threads = ThreadPoolExecutor(settings.REQUEST_THREADS, "request")
        self._lookout = Lookout()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (reply := await self._answer(scope, receive)):
            await reply.send_by(send)

    async def _answer(self, scope: Scope, receive: Receive) -> Reply | None:
        """None if the client has left."""
        environ, loop = bridge.environ_of(scope), asyncio.get_running_loop()
        visit = Visit(repeatable=scope["method"] in ("GET", "HEAD"))
        with bodies.spool() as body:
            try:
                await bodies.receive_body(environ, receive, body)
            except bodies.BrokenOff:
                return INCOMPLETE
            while True:
                answer = await loop.run_in_executor(self._threads, self._run, visit, environ, body)
                if isinstance(answer, Reply):
                    return answer
                if not await self._stays_for(answer, receive):
                    return None

    def _run(self, visit: Visit, environ: WSGIEnvironment, body: IO[bytes]) -> Reply | Goal:
        try:
            with visit.running():
                return bridge.call(self._application, environ, body)
        except Postponed as postponed:
            close_old_connections()  # as Django does after a reply
            return postponed.goal

    async def _stays_for(self, goal: Goal, receive: Receive) -> bool:
        waited = asyncio.create_task(self._lookout.wait(goal))
        left = asyncio.create_task(_departure(receive))
        try:
            done, _ = await asyncio.wait([waited, left], return_when=asyncio.FIRST_COMPLETED)
        finally:
            waited.cancel()
            left.cancel()
        return left not in done
