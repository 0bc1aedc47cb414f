"""Paging, filtering and ordering a list."""

from typing import Any

import django_filters
from django.db.models import Model, QuerySet
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.folding import fold


def whole_parameter(request: Request, name: str, default: int) -> int:
    with at(name):
        return int(inputs.between(1, 1e9, "This")(request.query_params.get(name) or default))


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int:
        return min(whole_parameter(request, "page_size", self.page_size), self.max_page_size)


class _Ordering(django_filters.OrderingFilter):  # type: ignore[misc]
    def filter(self, found: Any, value: Any) -> Any:
        """Ties go by id, or pages could overlap."""
        ordered = super().filter(found, [name for name in value or () if name])
        return ordered.order_by(*ordered.query.order_by, "pk") if value else ordered


def filters(of: type[Model], ordering: str, **declared: Any) -> Any:
    meta = type("Meta", (), {"model": of, "fields": []})
    by = _Ordering(fields=ordering.split())
    return type(
        f"{of.__name__}Filters",
        (django_filters.FilterSet,),
        {**declared, "ordering": by, "Meta": meta},
    )


def by_id(field: str, **more: Any) -> Any:
    """Unlike a choice of objects, this does not tell whether an id exists in another project."""
    return django_filters.NumberFilter(
        field, max_value=2**53, min_value=0, decimal_places=0, **more
    )


def _containing(found: QuerySet[Any], field: str, text: str) -> QuerySet[Any]:
    """Matched here, not in SQL: each database and locale folds letter case in its own way."""
    wanted, texts = fold(text), found.order_by().values_list("pk", field)
    return found.filter(pk__in=[pk for pk, own in texts if wanted in fold(own)])


def by_text(field: str, lookup: str = "exact") -> Any:
    if lookup == "icontains":
        return django_filters.CharFilter(field, lookup, method=_containing)
    return django_filters.CharFilter(field, lookup)


def by_flag(field: str) -> Any:
    return django_filters.BooleanFilter(field)
