"""Addresses that leave the site: in a mail, on a QR code, or copied by hand."""

from django.conf import settings
from django.http import HttpRequest


def outside_link(request: HttpRequest, path: str) -> str:
    return f"{settings.BASE_URL}{path}" if settings.BASE_URL else request.build_absolute_uri(path)
