"""The worksheet as CSV: one heading line, then one line per row with nothing left to fill down."""

import csv
import io

from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import form_lines, further_roles, headings
from apps.exchange.safe_csv import defused
from apps.exchange.workbook.forms import roles_of


def write_csv(dossier: Dossier) -> bytes:
    document, lines = dossier.document, list(form_lines(dossier))
    roles = roles_of("classic", document.settings.scale)
    roles += [*further_roles(document, lines, roles), "structure"]
    titles, text = headings(document), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(defused(titles[role] for role in roles))
    writer.writerows(defused(map(line.get, roles)) for line in lines)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a local code page
