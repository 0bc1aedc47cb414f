"""Reading what a request carries. The operations check the values."""

from collections.abc import Mapping
from typing import IO, Any

from django.http import QueryDict
from rest_framework.parsers import BaseParser
from rest_framework.request import Request

from apps.exchange.project_file.nodes import parse_json
from apps.methods.errors import Invalid

MAX_ITEMS = 10_000


class JsonParser(BaseParser):
    """Held to Django's size limit, and refuses a key that stands twice."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return parse_json(parser_context["request"].body)


def as_object(value: object) -> dict[str, Any]:
    if isinstance(value, QueryDict):
        return value.dict()
    if not isinstance(value, Mapping):
        raise Invalid("This must be a JSON object.")
    return dict(value)


def as_list(value: object, limit: int = MAX_ITEMS) -> list[Any]:
    if not isinstance(value, list):
        raise Invalid("This must be a JSON list.")
    if len(value) > limit:
        raise Invalid(f"One request takes at most {limit:,} entries.")
    return value


def only(value: object, *names: str) -> dict[str, Any]:
    """An object with no keys but these, so that a misspelt one is not silently dropped."""
    values = as_object(value)
    if unknown := values.keys() - {*names}:
        raise Invalid(f"There is no such field; there are: {', '.join(names)}.", min(unknown)[:80])
    return values


def body(request: Request, *names: str) -> dict[str, Any]:
    return only(request.data, *names)
