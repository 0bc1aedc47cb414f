"""People who keep saving while something goes wrong, and what they were told is saved."""

import threading
import time
from itertools import count

import requests

from tests.support.processes import Api, eventually


class Writers:
    """Each write adds two steps in one request, so half a write would show."""

    def __init__(self, api, project, threads=3):
        self.api, self.url = api, f"projects/{project}/"
        self.acknowledged, self.slowest, self.numbers = set(), 0, count()
        self.stopped = threading.Event()
        self.threads = [threading.Thread(target=self._write) for _ in range(threads)]

    def _write(self):
        api = Api(self.api.base, self.api.headers["Authorization"].split()[1])
        deadline = time.monotonic() + 120
        while not self.stopped.wait(0.05) and time.monotonic() < deadline:
            name, start = f"write {next(self.numbers)}", time.monotonic()
            try:
                reply = api.post(
                    f"{self.url}processes/bulk/", json={"create": [{"name": name}] * 2}
                )
            except requests.RequestException:
                continue
            if reply.ok:
                self.acknowledged.add(name)
                self.slowest = max(self.slowest, time.monotonic() - start)

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        self.progress()
        return self

    def __exit__(self, *failure):
        self.stopped.set()
        for thread in self.threads:
            thread.join()

    def progress(self, writes=10):
        wanted = len(self.acknowledged) + writes
        eventually(lambda: len(self.acknowledged) >= wanted)

    def stored(self, api=None):
        content = (api or self.api).get(f"{self.url}export.json").json()
        names = [step["name"] for step in content["processes"] if step["name"].startswith("write ")]
        logged = [c["label"] for c in content["history"] if c["label"].startswith("write ")]
        assert sorted(names) == sorted(logged) == sorted([*set(names)] * 2)
        return set(names)

    def check(self):
        """Every acknowledged write is there, whole, and the results catch up unasked."""
        assert self.acknowledged <= self.stored()
        eventually(lambda: (health(self.api)["scoring"] or {}).get("backlog") == 0, 90)
        revision = self.api.get(self.url).json()["revision"]
        assert self.api.get(f"{self.url}results/").json()["revision"] == revision


def health(api):
    return api.get(f"{api.base}/healthz").json()
