"""Any list as a workbook or a CSV file: one line of headings, then the lines."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime

import xlsxwriter
from django.utils import timezone

from apps.exchange.safe_csv import defused
from apps.methods.inputs import MAX_TEXT

MAX_LINES = 50_000
Lines = Iterable[Sequence[object]]


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return timezone.localtime(value).replace(tzinfo=None, microsecond=0)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "\n".join(value)[:MAX_TEXT] if isinstance(value, list) else value


def _csv(title: str, headings: Sequence[str], lines: Lines) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(defused(map(_cell, line)) for line in [headings, *lines])
    return text.getvalue().encode("utf-8-sig")


def _xlsx(title: str, headings: Sequence[str], lines: Lines) -> bytes:
    output, widths, number = io.BytesIO(), [len(heading) + 3 for heading in headings], 0
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet(title)
        wrapped, day, moment = (
            book.add_format({"valign": "top", "text_wrap": True, "num_format": shown})
            for shown in ("General", "yyyy-mm-dd", "yyyy-mm-dd hh:mm")
        )
        sheet.write_row(0, 0, headings, book.add_format({"bold": True}))
        for number, line in enumerate(lines, 1):
            for column, value in enumerate(map(_cell, line)):
                widths[column] = max(widths[column], len(str(value)) + 1)
                if isinstance(value, str):
                    sheet.write_string(number, column, value, wrapped)
                elif isinstance(value, date):
                    sheet.write(
                        number, column, value, moment if isinstance(value, datetime) else day
                    )
                else:
                    sheet.write(number, column, value, wrapped)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width, 45))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(headings) - 1)
    return output.getvalue()


WRITERS: dict[str, Callable[[str, Sequence[str], Lines], bytes]] = {"xlsx": _xlsx, "csv": _csv}
