"""Pages as the server meets them: each holds a stream, and makes requests beside it."""

import asyncio
import json
from urllib.parse import urlsplit

from benchmarks.browser import CSRF


class Page:
    def __init__(self, site, cookie):
        self.port, self.cookie = urlsplit(site.url).port, cookie
        self.idle, self.writers = [], []

    async def _ask(self, path, body=None, accept="*/*"):
        connection = (
            self.idle.pop() if self.idle else await asyncio.open_connection("127.0.0.1", self.port)
        )
        reader, writer = connection
        self.writers += [] if writer in self.writers else [writer]
        content = json.dumps(body).encode() if body is not None else b""
        writer.write(
            f"{'GET' if body is None else 'POST'} {path} HTTP/1.1\r\nHost: localhost\r\n"
            f"Cookie: sessionid={self.cookie}; csrftoken={CSRF}\r\nX-CSRFToken: {CSRF}\r\n"
            f"Accept: {accept}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(content)}\r\n\r\n".encode()
            + content
        )
        head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
        if not head.startswith("http/1.1 200"):
            raise OSError(f"{path}: {head[:12]}")
        return connection, head

    async def call(self, path, body=None):
        try:
            connection, head = await self._ask(path, body)
        except (asyncio.IncompleteReadError, ConnectionError):  # an idle connection was closed
            self.idle.clear()
            connection, head = await self._ask(path, body)
        content = await connection[0].readexactly(int(head.split("content-length:")[1].split()[0]))
        self.idle.append(connection)
        return content

    async def news(self, path):
        """Each differs from the one before it."""
        (reader, _), _ = await self._ask(path, accept="text/event-stream")
        last = None
        while line := await reader.readline():
            if line.startswith(b"data: ") and line != last:
                yield json.loads((last := line)[6:])
        raise OSError(f"{path}: the stream ended")

    def close(self):
        for writer in self.writers:
            writer.close()
