"""Pushes news to open pages, as server-sent events. A stream holds no thread."""

import asyncio
import json
import logging
import signal
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from types import FrameType

from django.db import close_old_connections

from apps.web.news import News
from apps.web.subscriptions import Subscription, keep_present
from fmea_site.front.bridge import Reply, Send
from fmea_site.front.watch import Watch

logger = logging.getLogger(__name__)

LOOK_EVERY, WHEN_QUIET = 0.1, 0.2  # seconds
BEAT_EVERY = 10  # seconds; proxies keep the stream open, and the page knows that it lives
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
HEADERS = {
    b"content-type": b"text/event-stream",
    b"cache-control": b"no-store, no-transform",
    b"x-accel-buffering": b"no",
}


class Listener:
    """Holds only the newest news, so a slow reader costs no memory."""

    def __init__(self, subscription: Subscription, news: News) -> None:
        self.subscription, self.due = subscription, asyncio.Event()
        self.news: News | None = subscription.wanted(news)

    def tell(self, news: News | None) -> None:
        wanted = news and self.subscription.wanted(news)
        if self.news is not None and wanted != self.news:
            self.news = wanted
            self.due.set()


def _keep_present(subscriptions: set[Subscription]) -> None:
    try:
        keep_present(subscriptions)
    finally:
        close_old_connections()


class Streams:
    def __init__(self) -> None:
        # A write may wait for a lock, so it has its own thread.
        self._reading, self._writing = (ThreadPoolExecutor(1, "streams") for _ in range(2))
        self._renewal: Future[None] | None = None
        self._listeners: set[Listener] = set()
        self._watch, self._joined = Watch(), False
        self._task: asyncio.Task[None] | None = None
        self._heeding = self._stopping = False

    def _heed_signals(self) -> None:
        """The server waits for its replies to end before it stops, and never tells them so."""

        def stop(usual: Callable[..., object], number: int, frame: FrameType | None) -> None:
            self._stopping = True
            usual(number, frame)

        self._heeding = True
        for number in STOP_SIGNALS:
            if callable(usual := signal.getsignal(number)):
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, partial(stop, usual))

    async def serve(self, subscription: Subscription, first: Reply, send: Send) -> None:
        """Returns when access ends, the database is away or the server stops."""
        if not self._heeding:
            self._heed_signals()
        listener = Listener(subscription, json.loads(first.content))
        self._listeners.add(listener)
        self._joined = True
        self._task = self._task or asyncio.create_task(self._run())
        kept = [h for h in first.headers if h[0] not in (*HEADERS, b"content-length")]
        try:
            headers = [*kept, *HEADERS.items()]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            while listener.news is not None:
                listener.due.clear()
                event = f"data: {json.dumps(listener.news)}\n\n".encode()
                await send({"type": "http.response.body", "body": event, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(BEAT_EVERY):
                        await listener.due.wait()
            await send({"type": "http.response.body", "body": b""})
        finally:
            self._listeners.remove(listener)

    async def _run(self) -> None:
        renewed = time.monotonic()
        while self._listeners:
            stirred = await self._look()
            idle = self._renewal is None or self._renewal.done()
            if idle and time.monotonic() > renewed + BEAT_EVERY:
                renewed, open_ = time.monotonic(), {each.subscription for each in self._listeners}
                self._renewal = self._writing.submit(_keep_present, open_)
            await asyncio.sleep(LOOK_EVERY if stirred else WHEN_QUIET)
        self._task = None
        self._reading.submit(self._watch.rest)

    async def _look(self) -> bool:
        """False if nothing was written. Whoever joins meanwhile has newer news, and waits."""
        listeners, anew, self._joined = list(self._listeners), self._joined, False
        wanted = [listener.subscription for listener in listeners]
        try:
            found = await asyncio.wrap_future(self._reading.submit(self._watch.look, wanted, anew))
        except Exception as error:
            logger.info("News cannot be read: %s", type(error).__name__)
            found = dict.fromkeys(wanted)
            self._reading.submit(self._watch.rest)
        if self._stopping:
            found = dict.fromkeys(wanted)
        for listener in listeners if found else ():
            listener.tell(found[listener.subscription])
        return bool(found)
