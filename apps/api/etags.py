"""ETags: 304 for a read that is unchanged, 412 for a write that is stale."""

import hashlib
import json
from collections.abc import Callable

from django.utils.http import parse_etags
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.errors import Stale


def etag_of(data: object) -> str:
    return f'"{hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:32]}"'


def tagged(data: object, status: int = 200) -> Response:
    return Response(data, status, headers={"ETag": etag_of(data)})


def names_etag(header: str, etag: str) -> bool:
    """A proxy that compresses replies makes their ETags weak, so weak ones count."""
    return any(sent.removeprefix("W/") in ("*", etag) for sent in parse_etags(header))


def require_unchanged(request: Request, current: Callable[[], object]) -> None:
    header = request.headers.get("If-Match")
    if header is not None and not names_etag(header, etag_of(current())):
        raise Stale
