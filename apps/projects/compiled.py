"""Queries whose SQL is written once.

Django takes longer to write a small query than the database takes to run it. That counts for the
few that every save of a meeting makes.
"""

from collections.abc import Callable
from copy import copy
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

P = ParamSpec("P")
Row = TypeVar("Row")
_STAND_IN = -2_000_000_000  # and up: numbers that no query holds for their own sake
_LARGEST_ID = 2**63 - 1  # SQLite's driver refuses more, and an address may hold any number


def compiled(build: Callable[P, QuerySet[Any, Row]]) -> Callable[P, list[Row]]:
    """`build` takes ids by position, and may only put them into filters. It runs once."""

    @cache
    def written(count: int, vendor: str) -> tuple[Any, ...]:
        stand_ins: Any = range(_STAND_IN, _STAND_IN + count)
        query = build(*stand_ins, **{})
        compiler = query.query.get_compiler(DEFAULT_DB_ALIAS)
        return stand_ins, query, compiler, *compiler.as_sql()

    @wraps(build)
    def run(*ids: Any, **none: Any) -> list[Row]:
        ids = tuple(min(pk, _LARGEST_ID) for pk in ids)
        connection = connections[DEFAULT_DB_ALIAS]
        stand_ins, query, compiler, sql, parameters = written(len(ids), connection.vendor)
        given = dict(zip(stand_ins, ids, strict=True))
        compiler, query = copy(compiler), query.all()
        compiler.connection = connection  # each thread has its own
        compiler.as_sql = lambda: (sql, [given.get(each, each) for each in parameters])
        query.query.get_compiler = lambda *using, **options: compiler
        return list(query)

    return run
