"""Reading one consistent state of the database without holding up writers."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


@contextmanager
def snapshot() -> Iterator[None]:
    if connection.in_atomic_block:  # inside an edit, which holds the project's lock
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django would begin IMMEDIATE and take the write lock; a deferred one reads from the WAL.
        connection.ensure_connection()
        options = vars(transaction.get_connection())
        writing, options["transaction_mode"] = options["transaction_mode"], "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            options["transaction_mode"] = writing
