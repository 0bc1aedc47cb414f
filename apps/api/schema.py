"""What the OpenAPI schema says of every route: its errors, its ETags and its bulk form."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers

from apps.api.errors import Error

_ALWAYS = {
    400: "A value is wrong; `field` names it.",
    401: "The token is missing, unknown, revoked or expired.",
    403: "Your role or a read-only token does not allow this.",
    404: "It does not exist, or is in a project that you may not see.",
    429: "Too many requests; wait for `Retry-After` seconds.",
    503: "The database is away or results are not ready; try again.",
}
_WRITING = {
    409: "The project's state does not allow this now.",
    413: "The request is too large.",
    415: "The body's media type is not supported.",
}


class BulkResult(serializers.Serializer[Any]):
    created = serializers.ListField(child=serializers.IntegerField())
    updated = serializers.ListField(child=serializers.IntegerField())
    deleted = serializers.ListField(child=serializers.IntegerField())


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "apps.api.authentication.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Schema(AutoSchema):
    def _is(self, *actions: str) -> bool:
        return getattr(self.view, "action", None) in actions

    def get_tags(self) -> list[str]:
        words = [
            word.partition(".")[0] for word in self.path.split("/")[3:] if word and word[0] != "{"
        ]
        return [words[1] if words[0] == "projects" and len(words) > 1 else words[0]]

    def get_override_parameters(self) -> Any:
        if not self._is("partial_update", "destroy"):
            return []
        text = "The ETag that you read. If the object has changed since, the answer is 412."
        return [OpenApiParameter("If-Match", str, "header", description=text)]

    def get_request_serializer(self) -> Any:
        one: Any = super().get_request_serializer()
        if not self._is("bulk"):
            return one
        created, changed = (
            self.resolve_serializer(type(one)(partial=partial), "request").ref
            for partial in (False, True)
        )
        with_id = {"type": "object", "required": ["id"], "properties": {"id": {"type": "integer"}}}
        items = {
            "create": created,
            "update": {"allOf": [with_id, changed]},
            "delete": {"type": "integer"},
        }
        lists = {verb: {"type": "array", "items": item} for verb, item in items.items()}
        return {"application/json": {"type": "object", "properties": lists}}

    def get_response_serializers(self) -> Any:
        return BulkResult if self._is("bulk") else super().get_response_serializers()

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        responses = super()._get_response_bodies(direction)
        errors = _ALWAYS | (_WRITING if self.method != "GET" else {})
        if self._is("partial_update", "destroy"):
            errors[412] = "It has changed since the ETag in `If-Match` was read."
        for status, text in sorted(errors.items()):
            described = OpenApiResponse(Error, text)
            responses[str(status)] = self._get_response_for_code(
                described, str(status), ["application/json"], direction
            )  # type: ignore[no-untyped-call]
        return responses
