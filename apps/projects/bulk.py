"""Inserting many records at once.

`bulk_create` spends most of an import on building model objects and compiling SQL for each value.
This hands plain rows to the driver: by COPY on PostgreSQL, in batches on SQLite.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models

BATCH = 250
_encode = DjangoJSONEncoder().encode


def _adapter(field: Any) -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return lambda value: None if value is None else _encode(value)
    if isinstance(field, models.DateField):
        return lambda value: field.get_db_prep_save(value, connection)
    return None


def insert(model: type[models.Model], records: Iterable[Mapping[str, Any]]) -> list[int]:
    """Records hold checked values by attribute name. Returns the new ids, in the same order."""
    fields: list[Any] = [field for field in model._meta.fields if not field.primary_key]
    defaults = {field.attname: field.get_default() for field in fields}
    rows = [list({**defaults, **record}.values()) for record in records]
    for index, field in enumerate(fields):
        if adapt := _adapter(field):
            for row in rows:
                row[index] = adapt(row[index])
    columns = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    write = _copy if connection.vendor == "postgresql" else _insert
    return write(model._meta.db_table, columns, rows) if rows else []


def _copy(table: str, columns: str, rows: list[list[Any]]) -> list[int]:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
        cursor.execute(
            "SELECT nextval(%s) FROM generate_series(1, %s)", [*cursor.fetchone(), len(rows)]
        )
        ids = sorted(pk for (pk,) in cursor.fetchall())
        with cursor.copy(f"COPY {table} (id, {columns}) FROM STDIN") as copy:
            for pk, row in zip(ids, rows, strict=True):
                copy.write_row((pk, *row))
    return ids


def _insert(table: str, columns: str, rows: list[list[Any]]) -> list[int]:
    slots = f"({', '.join(['%s'] * len(rows[0]))})"
    ids: list[int] = []
    with connection.cursor() as cursor:
        for start in range(0, len(rows), BATCH):
            batch = rows[start : start + BATCH]
            values = ", ".join([slots] * len(batch))
            cursor.execute(
                f"INSERT INTO {table} ({columns}) VALUES {values} RETURNING id", list(chain(*batch))
            )
            # Ids rise in the order of insertion, whatever order RETURNING lists them in.
            ids += sorted(pk for (pk,) in cursor.fetchall())
    return ids
