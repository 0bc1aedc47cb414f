"""Reads a workbook from standard input and pickles its sheets to standard output.

It runs as a process of its own. The parser lays each sheet out as a full rectangle, and a damaged
file or one stray cell far from the table can make it ask for more memory than there is, which ends
the process that it runs in.

A second pickle follows with the looks of each sheet. The values are out by then, so whatever goes
wrong with the looks costs only them.
"""

import gc
import io
import os
import pickle
import signal
import sys
from contextlib import redirect_stdout
from datetime import timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum
from python_calamine import SheetVisibleEnum as Visible

from apps.exchange.sheets.grid import FAR_CELL, INVISIBLE, MAX_CELLS, MAX_SHEETS, Grid, Line
from apps.exchange.sheets.looks.marks import give_up
from apps.exchange.sheets.looks.reading import add_looks

MAX_MEMORY = 1536 * 1024 * 1024
SECONDS_FOR_LOOKS = 20
LOOKS = ("lost", "shown", "struck", "hidden_rows", "hidden_columns", "merges", "looks_unread")


def _grid(sheet: CalamineSheet, hidden: bool) -> Grid:
    grid = Grid(sheet.name, {}, hidden=hidden)
    if sheet.start is None:
        return grid
    columns: set[int] = set()
    # A text that repeats is sent once, and kept once.
    shared, first_column = dict[str, str]().setdefault, sheet.start[1]
    # iter_rows starts at the sheet's first row, but at the first column that has content.
    for number, cells in enumerate(sheet.iter_rows()):
        if cells.count("") == len(cells):
            continue
        line: Line = {}
        for column, value in enumerate(cells, first_column):
            if type(value) is float:
                line[column] = value
            elif not isinstance(value, str):
                line[column] = str(value) if isinstance(value, bool | timedelta) else value
            elif value.strip(INVISIBLE):
                line[column] = shared(value, value)
        if line:
            grid.lines[number] = line
            columns.update(line)
        if problem := grid.oversize(len(columns)):
            first = dict(list(grid.lines.items())[:300])
            return Grid(sheet.name, first, hidden=hidden, too_large=problem)
    grid.merges = [(*first, *last) for first, last in sheet.merged_cell_ranges or []]
    return grid


def read(data: bytes) -> list[Grid] | str:
    """The sheets, or what stands in the way."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if len(sheets) > MAX_SHEETS:
            return f"The workbook has more sheets than the limit of {MAX_SHEETS}."
        grids, cells = [], 0
        for each in sheets:
            grids.append(
                _grid(workbook.get_sheet_by_name(each.name), each.visible != Visible.Visible)
            )
            cells += sum(map(len, grids[-1].lines.values()))
            if cells > MAX_CELLS:
                return f"The workbook has more filled cells than the limit of {MAX_CELLS:,}."
    except PasswordError:
        return "The workbook is protected by a password. Save a copy without one."
    except MemoryError:
        raise
    except BaseException as error:  # a panic of the parser is no Exception
        if "limit exceeded" in str(error):
            return f"In this workbook, {FAR_CELL}"
        return "The workbook is damaged, cut short or no spreadsheet. Open it and save it again."
    return grids


def looks(data: bytes, grids: list[Grid]) -> list[dict[str, object]]:
    """Each sheet's fields, as far as they can be read in time."""
    # xlrd prints its remarks. The alarm interrupts, so that no reader takes it for a bad sheet.
    try:
        if sys.platform != "win32":
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            signal.alarm(SECONDS_FOR_LOOKS)
        with redirect_stdout(sys.stderr):
            add_looks(data, grids)
    except (Exception, KeyboardInterrupt):
        give_up(grids)
    if sys.platform != "win32":
        signal.alarm(0)
    return [{name: getattr(grid, name) for name in LOOKS} for grid in grids]


def _send(message: object) -> None:
    sys.stdout.buffer.write(pickle.dumps(message))
    sys.stdout.buffer.flush()


def main() -> None:
    data = sys.stdin.buffer.read()
    _send(grids := read(data))
    if not isinstance(grids, str):
        _send(looks(data, grids))


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        given = resource.getrlimit(resource.RLIMIT_AS)[0]
        if given == resource.RLIM_INFINITY or given > MAX_MEMORY:  # a lower one cannot be raised
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.disable()  # all that it makes is sent
    main()
    os._exit(0)  # the reader is waiting, and nothing here needs tidying
