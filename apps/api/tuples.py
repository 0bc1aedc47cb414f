"""Serializers for replies that are NamedTuples, made from their annotations."""

from datetime import date, datetime
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from rest_framework import serializers

from apps.api.numbers import Number

_FIELDS: dict[object, Any] = {
    int: serializers.IntegerField,
    float: Number,
    str: partial(serializers.CharField, allow_blank=True),
    bool: serializers.BooleanField,
    date: serializers.DateField,
    datetime: serializers.DateTimeField,
}


def _field(hint: Any, prefix: str) -> Any:
    kind, *others = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    nullable = NoneType in others
    if get_origin(kind) is list:
        return serializers.ListField(child=_field(get_args(kind)[0], prefix), allow_null=nullable)
    return (_FIELDS.get(kind) or serializer_of(kind, prefix))(allow_null=nullable)


@cache
def serializer_of(line: Any, prefix: str) -> Any:
    """`prefix` keeps its name in the schema apart from others."""
    fields = {name: _field(hint, prefix) for name, hint in get_type_hints(line).items()}
    return type(f"{prefix}{line.__name__}", (serializers.Serializer,), fields)
