"""Django's PostgreSQL backend, with a pool that fails and recovers at once.

Left alone, psycopg's pool keeps a request waiting for its whole timeout while the database is away,
without saying why. After a restart it pauses ever longer between one dead connection and the next.
"""

import atexit
import time
from typing import Any, ClassVar, Self

import psycopg
from django.db import DEFAULT_DB_ALIAS
from django.db.backends.postgresql import base
from psycopg_pool import ConnectionPool, PoolTimeout

PATIENCE = 30  # seconds, while the database is there and every connection is in use
TUNING = {
    "min_size": 0,
    "num_workers": 1,
    # How often a waiting thread looks whether the database has refused.
    "timeout": 0.05,
    # The next request tries again, so the pool need not, at ever longer intervals.
    "reconnect_timeout": 0,
}


class _Connection(psycopg.Connection[Any]):
    """The pool connects in a thread of its own, and only logs what goes wrong."""

    refusal: ClassVar[tuple[float, str]] = (-1.0, "")

    @classmethod
    def connect(cls, *arguments: Any, **options: Any) -> Self:
        try:
            return super().connect(*arguments, **options)
        except psycopg.Error as error:
            cls.refusal = (time.monotonic(), str(error))
            raise


class DatabaseWrapper(base.DatabaseWrapper):
    pool: ConnectionPool | None

    def __init__(self, settings_dict: dict[str, Any], alias: str = DEFAULT_DB_ALIAS) -> None:
        options = settings_dict["OPTIONS"]
        options["pool"] = {**TUNING, "connection_class": _Connection, **options["pool"]}
        super().__init__(settings_dict, alias)

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if self.pool is None:  # Django makes and drops a test database without one
            return super().get_new_connection(conn_params)
        asked = time.monotonic()
        while time.monotonic() < asked + PATIENCE:
            try:
                connection = super().get_new_connection(conn_params)
            except PoolTimeout:
                when, reason = _Connection.refusal
                if when >= asked:
                    raise psycopg.OperationalError(reason) from None
                continue
            try:
                ConnectionPool.check_connection(connection)
            except psycopg.Error:
                connection.close()
                self.pool.putconn(connection)
            else:
                return connection
        raise psycopg.OperationalError(f"No connection came free in {PATIENCE} s.")


@atexit.register
def close_pools() -> None:
    """A pool's threads survive neither a fork nor the interpreter's end."""
    pools: dict[str, ConnectionPool] = vars(base.DatabaseWrapper)["_connection_pools"]
    while pools:
        pools.popitem()[1].close()
