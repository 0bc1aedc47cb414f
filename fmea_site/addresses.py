"""Puts the addresses that an operator types into the form that their libraries need."""

import re
from email.utils import quote, unquote
from urllib.parse import parse_qs, urlsplit


def verified_broker(url: str) -> str:
    """Celery takes any certificate from a `rediss://` address that does not say otherwise."""
    parts = urlsplit(url)
    if parts.scheme != "rediss" or "ssl_cert_reqs" in parse_qs(parts.query):
        return url
    # Older versions of redis-py check the name only when told to.
    checks = "ssl_cert_reqs=required&ssl_check_hostname=true"
    return parts._replace(query="&".join(filter(None, [checks, parts.query]))).geturl()


def mail_sender(text: str) -> str:
    """Unless it is quoted, the comma in `Acme, Inc. <fmea@acme.com>` starts a second address."""
    named = re.fullmatch(r"(.+?)\s*<([^<>]+)>", text)
    if not named or not re.search(r'[][()<>@,;:"\\]', named[1]):
        return text
    return f'"{quote(unquote(named[1]))}" <{named[2]}>'
