"""Starts Granian.

Where processes are spawned, as on Windows and macOS, each worker imports this module before
Django is set up. So it must import no models.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from granian.constants import Interfaces
from granian.log import LogLevels
from granian.server import Server

CONNECTIONS = 4000  # to each process; an idle or waiting one costs no thread


def _load_application(target: str) -> Callable[..., Any]:
    """Runs in each worker process, which must not outlive a server that was killed."""
    from fmea_site.asgi import application

    if parent := multiprocessing.parent_process():

        def leave_with_parent() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=leave_with_parent, daemon=True).start()
    return application


def _allow_open_files(wanted: int) -> None:
    """Each connection is an open file, and macOS starts a program with room for 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        if soft != resource.RLIM_INFINITY and soft < allowed:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))


def serve(address: str, port: int, workers: int) -> None:
    _allow_open_files(2 * CONNECTIONS)
    Server(
        "fmea_site.asgi:application",
        address=address,
        port=port,
        interface=Interfaces.ASGINL,
        workers=workers,
        backpressure=CONNECTIONS,
        websockets=False,
        log_level=LogLevels.error,
        respawn_failed_workers=True,
        workers_kill_timeout=3,
    ).serve(target_loader=_load_application)
