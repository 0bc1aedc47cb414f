"""One page of a long list."""

from typing import Any

import numpy as np
from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from apps.methods.arrays import Indices
from apps.web.pages import whole_number

PAGE_SIZE = 50


def paged(request: HttpRequest, items: Any, size: int = PAGE_SIZE) -> Page[Any]:
    return Paginator(items, size).get_page(whole_number(request, "page", 1) or 1)


def places_on(page: Page[Any]) -> Indices:
    """For a page of row numbers."""
    return np.asarray(page.object_list)
