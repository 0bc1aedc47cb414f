"""Keeps secrets out of the log, tracebacks included."""

import logging
import re

_SECRETS = re.compile(
    r"(?P<link>(?:/|%2F)(?:join|setup|password|enter)(?:/|%2F))[^\s'\"]+"
    r"|(?P<token>fmea_)[\w-]{40,}"
    r"|(?P<login>://[^\s:/@]*:)[^\s@]+(?=@)"
)


class Redacting(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub(r"\g<link>\g<token>\g<login>***", super().format(record))
