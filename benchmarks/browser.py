"""Requests as a logged-in page makes them."""

import http.client
import json
from urllib.parse import urlsplit

CSRF = "x" * 32


class Browser:
    """The requests of one page, on a connection of their own."""

    def __init__(self, site, cookie):
        self.connection = http.client.HTTPConnection(urlsplit(site.url).netloc, timeout=30)
        self.headers = {"Cookie": f"sessionid={cookie}; csrftoken={CSRF}", "X-CSRFToken": CSRF}

    def call(self, path, body=None):
        kind = {"Content-Type": "application/json"} if body else {}
        self.connection.request(
            "POST" if body else "GET", path, body and json.dumps(body), self.headers | kind
        )
        reply = self.connection.getresponse()
        content = reply.read()
        if reply.status != 200:
            raise OSError(f"{path}: {reply.status}")
        return content
