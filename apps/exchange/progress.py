"""How far a file has come, for whoever waits for it. Without a listener, nothing is told."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def told_to(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tell(step: str, share: float) -> None:
    """`share` is how much of the writing is done, from 0 to 1."""
    if listener := _listener.get():
        listener(step, share)
