"""Packs a new release as it is written. Its results would take thrice its document's memory."""

from collections.abc import Iterator

import numpy as np

from apps.exchange.document import Document
from apps.exchange.frozen import freeze
from apps.exchange.project_file.packing import packed
from apps.methods import report
from apps.methods.evaluation import Outcome

ROWS_AT_ONCE = 2000


def _rows(outcome: Outcome, stage: str) -> Iterator[report.Row]:
    places = np.arange(len(outcome.ids))
    for start in range(0, len(places), ROWS_AT_ONCE):
        yield from report.result_rows(outcome, stage, places[start : start + ROWS_AT_ONCE])


def _results(outcome: Outcome, stage: str) -> report.Row:
    return report.results(outcome, stage, picked=np.arange(0)) | {"rows": _rows(outcome, stage)}


def frozen_and_packed(document: Document) -> bytes:
    return packed(freeze(document, _results))
