"""Collects a server process's garbage, and gives back the memory that large work has left."""

import ctypes
import gc
import sys
import time
from dataclasses import dataclass

LARGE = 1_000_000  # objects; about 15,000 rows of a project
EVERY, AT_THE_LATEST = 60, 600  # seconds


@dataclass
class Heap:
    """The number of objects since the last collection, looked at once a second."""

    settled: int
    grown: int = 0  # by how many at the most
    seconds: int = 0

    def due(self, objects: int) -> bool:
        """A collection stops all threads, for a second if a large import is in memory."""
        self.grown, self.seconds = max(self.grown, objects - self.settled), self.seconds + 1
        if self.grown < LARGE:
            return self.seconds >= EVERY
        return objects - self.settled < self.grown / 3 or self.seconds >= AT_THE_LATEST


def _give_back() -> None:
    """glibc keeps what a thread has freed for that thread, so every thread's peak would stay."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def keep_tidy() -> None:
    """At our thresholds a full collection is hours away, and requests' cycles would pile up."""
    while True:
        heap = Heap(sys.getallocatedblocks())
        while not heap.due(sys.getallocatedblocks()):
            time.sleep(1)
        gc.collect()
        _give_back()
