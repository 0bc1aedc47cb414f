"""A sheet whose headings come again in another order, or a second time to the right."""

from dataclasses import replace

from apps.exchange.sheets.grid import Line, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.mapping import find_table

MOST_BLOCKS = 200


def _part(table: Table, lines: dict[int, Line], heading_row: int) -> Table:
    grid = replace(table.grid, lines={row: line for row, line in lines.items() if line})
    part = find_table(grid, heading_row + 1, "no")
    assert part is not None
    return part


def _side_by_side(table: Table) -> list[Table]:
    mode, first = table.by_role.get("mode"), table.columns[0]
    starts = [c.index for c in table.columns if c.parts and c.parts == first.parts]
    if (
        not mode
        or len(starts) < 2
        or sum(c.parts == mode.parts for c in table.columns) != len(starts)
    ):
        return [table]
    if sum(c.role.endswith("severity") for c in table.columns) < 2 or mode.index > starts[1]:
        return [table]
    lines = table.grid.lines.items()
    return [
        _part(
            table,
            {row: {i: v for i, v in line.items() if left <= i < right} for row, line in lines},
            table.bottom,
        )
        for left, right in zip([0, *starts[1:]], [*starts[1:], 10**6], strict=True)
        if any(left <= index < right for index in table.grid.lines[table.bottom])
    ]


def _one_under_another(table: Table) -> list[Table]:
    lines, places = table.grid.lines, {(c.index, c.label) for c in table.columns}
    labels, starts, current = {label for _, label in places}, [], places
    for row, line in lines.items():
        if row > table.bottom and len(line) > 3 and trimmed(next(iter(line.values()))) in labels:
            own = {(index, trimmed(value)) for index, value in line.items()}
            known = {each for each in own if each[1] in labels}
            if len(known) >= 0.8 * len(own) and not known <= current:
                starts.append(row)
                current = own
    if not starts or len(starts) > MOST_BLOCKS:
        return [table]
    return [
        _part(table, {row: line for row, line in lines.items() if top <= row < end}, heading)
        for top, end, heading in zip(
            [0, *starts], [*starts, 10**7], [table.bottom, *starts], strict=True
        )
    ]


def blocks_of(table: Table) -> list[Table]:
    """Each block is read by its own headings."""
    if table.own or table.grid.turned or table.grid.too_large:
        return [table]
    return [block for each in _side_by_side(table) for block in _one_under_another(each)]
