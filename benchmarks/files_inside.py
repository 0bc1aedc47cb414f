"""What `files` measures within a process of the product. Each prints its figures as JSON."""

import io
import json
import sys
import time
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook

from benchmarks.inside import peak_megabytes  # before the apps, as it sets Django up

# isort: split

from apps.accounts.models import User
from apps.exchange import progress
from apps.exchange.downloads import Wanted, export
from apps.projects.models import Project
from apps.records.releases import make_release


def export_file(project, name):
    path, steps, start = Path(name), [], time.process_time()
    with progress.told_to(lambda step, share: steps.append(step)):
        path.write_bytes(export(Project.objects.get(pk=project), Wanted(path.suffix[1:])))
    taken = time.process_time() - start
    return {"processor": taken, "megabytes": peak_megabytes(), "steps": len(steps)}


def bare_loop(name):
    """Writes a workbook's cells again, in one format and with each formula as its value."""
    source = CalamineWorkbook.from_path(name)
    sheets = [source.get_sheet_by_name(each).to_python() for each in source.sheet_names]
    start = time.process_time()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(io.BytesIO(), options) as book:
        boxed = book.add_format({"border": 1})
        for lines in sheets:
            sheet = book.add_worksheet()
            for row, line in enumerate(lines):
                sheet.write_row(row, 0, line, boxed)
    cells = sum(len(line) for lines in sheets for line in lines)
    return {"processor": time.process_time() - start, "cells": cells}


def release_twice(project, every):
    """In between, one row in `every` gets another control and detection rating."""
    user, project = User.objects.get(username="ana"), Project.objects.get(pk=project)
    make_release(user, project.pk, "", [])
    changed = list(project.causes.values_list("pk", flat=True))[:: int(every)]
    project.causes.filter(pk__in=changed).update(detection_control="Camera check")
    project.cells.filter(cause__in=changed, factor="detection").update(agreed=2)
    make_release(user, project.pk, "", [])
    return len(changed)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
