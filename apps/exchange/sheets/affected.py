"""Whom an effect hits, from the label that leads its text: "End user: no drive"."""

import re

from apps.exchange.document import Document
from apps.exchange.sheets.vocabulary import folded, lookup

_LABELLED = re.compile(r"([^:：\n]{2,40})[:：]\s*(\S.*)", re.DOTALL)
_COLON = re.compile("[:：]")


def _labels_another(text: str) -> bool:
    leads = (f" {folded(lead[-40:])}" for lead in _COLON.split(text)[:-1])
    return any(lead.endswith(f" {label}") for lead in leads for label in lookup("affects"))


def take_labels(document: Document) -> None:
    """A text that speaks of several parties stays whole."""
    for step in document.processes:
        for effect in (effect for mode in step.modes for effect in mode.effects):
            found = _LABELLED.fullmatch(effect.fields["name"])
            whom = lookup("affects").get(folded(found[1])) if found else None
            if found and whom and not _labels_another(found[2]):
                effect.fields |= {"name": found[2], "affects": whom}
