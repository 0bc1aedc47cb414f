"""Makes `field__in=values` one parameter on SQLite, however many values there are.

SQLite takes 32,766 parameters in a statement, and 999 before version 3.32. Django leaves it to the
caller to stay below that, and does not always do so itself when it deletes.
"""

import json
from typing import Any

from django.db.models import Field, ForeignObject, lookups
from django.db.models.fields.related_lookups import RelatedIn

SPELT_OUT_UP_TO = 10


class In(lookups.In):  # type: ignore[type-arg]
    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        sql, parameters = self.as_sql(compiler, connection)
        count = sql.count("%s", sql.rfind(" IN ("))
        listed = f" IN ({', '.join(['%s'] * count)})"
        if count <= SPELT_OUT_UP_TO or not sql.endswith(listed):
            return sql, parameters
        others, values = parameters[:-count], parameters[-count:]
        if not all(isinstance(value, int | str) for value in values):
            return sql, parameters
        return (
            f"{sql.removesuffix(listed)} IN (SELECT value FROM json_each(%s))",
            [*others, json.dumps(values)],
        )


class InRelated(In, RelatedIn):
    pass


def register() -> None:
    Field.register_lookup(In)
    ForeignObject.register_lookup(InRelated)
