"""The worksheet as CSV: one heading line, then one line per row with nothing left to fill down."""

import csv
import io

from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import further_roles, headings
from apps.exchange.left_out import INTRODUCTION, left_out
from apps.exchange.safe_csv import defused
from apps.exchange.sheet_lines import added_columns, sheet_lines
from apps.exchange.sheets.own_headings import LEFT_OUT
from apps.exchange.workbook.forms import roles_of

LONGEST_FIELD = 131_000  # Python's reader, which is also ours, takes little more
# Where the decimal mark is a comma, Excel expects semicolons.
SEPARATORS = {"comma": ",", "semicolon": ";"}


def _with_decimal_comma(value: object) -> object:
    return str(value).replace(".", ",") if isinstance(value, float) else value


def write_csv(dossier: Dossier, separator: str = "comma") -> bytes:
    document = dossier.document
    roles = roles_of("classic", document.profile)
    lines = list(sheet_lines(dossier, roles, LONGEST_FIELD))
    added = added_columns(dossier, lines) | ({} if dossier.for_customer else {"left_out": LEFT_OUT})
    for first in lines[:1]:
        first["left_out"] = " ".join([INTRODUCTION, *left_out(dossier, with_header=False)])
    roles += [*further_roles(document, lines, roles), "structure", *added]
    titles, text = headings(document) | added, io.StringIO()
    writer = csv.writer(text, delimiter=SEPARATORS[separator])
    writer.writerow(defused(titles[role] for role in roles))
    cells = (defused(map(line.get, roles)) for line in lines)
    european = separator == "semicolon"
    writer.writerows((map(_with_decimal_comma, each) for each in cells) if european else cells)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a local code page
