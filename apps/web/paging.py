"""One page of a long list."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from apps.web.pages import whole_number

PAGE_SIZE = 50


def paged(request: HttpRequest, items: Any, size: int = PAGE_SIZE) -> Page[Any]:
    return Paginator(items, size).get_page(whole_number(request, "page", 1) or 1)
