"""Writing a block of cells, by pasting, filling or clearing: all of it, or none."""

from collections.abc import Sequence
from typing import Any

from apps.exchange.sheets.own_headings import listed_effects
from apps.exchange.sheets.values import is_ditto
from apps.grid.writing import Writes
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.projects.editing import Edit, find
from apps.projects.models import Member, Project
from apps.web.forms import typed
from apps.web.worksheet.cells import Column, Typed
from apps.web.worksheet.clipboard import read_block
from apps.web.worksheet.columns import columns_of
from apps.web.worksheet.commands import check_unseen_changes, rows_named
from apps.web.worksheet.grid import typing_as
from apps.web.worksheet.receipts import Body, Reply, grid_write
from apps.web.worksheet.window import effects_of, row_views
from apps.worksheets.blocks import Level, add_rows
from apps.worksheets.models import Cause, Effect, FailureMode, Process
from apps.worksheets.operations import add_effect

MAX_LINES, MAX_CELLS = 5_000, 100_000
VERBS = {"paste": "pasted", "fill": "filled", "clear": "cleared", "cut": "cut"}
Line = dict[Column, str]


def _columns(project: Project, keys: object) -> list[Column]:
    known = columns_of(project)
    if not isinstance(keys, list) or not all(isinstance(k, str) and k in known for k in keys):
        raise Invalid("There is no such column.", "columns")
    return [known[key] for key in keys]


def _count(body: Body, name: str) -> int:
    return int(inputs.between(1, 1e6, name.capitalize())(body.get(name) or 1))


def _block(body: Body) -> list[list[str]]:
    """Repeated over the selection if it fits there a whole number of times, as in Excel."""
    block: Any = body.get("cells")
    if block is None:
        block = read_block(str(body.get("text", "")), body.get("lines"))
    lists = isinstance(block, list) and all(isinstance(line, list) and line for line in block)
    if not (lists and block and all(isinstance(cell, str) for line in block for cell in line)):
        raise Invalid("This must be a list of lines, each a list of texts.", "cells")
    height, width, widest = _count(body, "height"), _count(body, "width"), max(map(len, block))
    down = height // len(block) if height % len(block) == 0 else 1
    across = width // widest if width % widest == 0 else 1
    if len(block) * down > MAX_LINES or len(block) * down * widest * across > MAX_CELLS:
        raise Invalid(
            f"At most {MAX_LINES:,} rows and {MAX_CELLS:,} cells can be written at a time. "
            "A larger block can be imported as a file."
        )
    return [
        (line + [""] * (widest - len(line))) * across if across > 1 else line for line in block
    ] * down


def _lines(block: list[list[str]], columns: Sequence[Column]) -> list[Line]:
    """Cells that fall on the product's own columns, such as RPN, are passed over."""
    if any(cell.strip() for cells in block for cell in cells[len(columns) :]):
        raise Invalid("The block is too wide. Show more columns, or start further left.")
    lines: list[Line] = []
    for cells in block:
        line = {c: cell for c, cell in zip(columns, cells, strict=False) if c.editable}
        # A ditto mark can be a cause's text, but not a rating, a figure or a shared cell's.
        for column in (c for c in line if c.kind != "text" or c.level != "cause"):
            if lines and is_ditto(line[column]):
                line[column] = lines[-1].get(column, "")
        lines.append(line)
    return lines


def _shared_texts(project: Project, row: Cause | None, by: Member | None, line: Line) -> Line:
    """What the row shows in the line's shared columns, as a copy of it would have them."""
    shared = [column for column in line if column.level != "cause"]
    if row is None or not shared:
        return {}
    [view] = row_views(project, [row.pk], by)
    cells = {column: column.read(view) for column in shared}
    return {
        c: cell.get("copy") or cell.get("text") or cell.get("shown", "")
        for c, cell in cells.items()
    }


def _starts(lines: Sequence[Line], above: Line) -> list[Level]:
    """A step or failure mode that is blank or the same as above carries on."""
    starts: list[Level] = []
    for line in lines:
        given = {c: text for c, text in line.items() if c.level != "cause" and text.strip()}
        changed = {column.level for column, text in given.items() if text != above.get(column)}
        starts.append("process" if "process" in changed else "mode" if changed else "cause")
        kept = {"process": (), "mode": ("process",), "cause": ("process", "mode")}[starts[-1]]
        above = {column: text for column, text in above.items() if column.level in kept} | given
    return starts


def _listed_effects(line: Line) -> list[tuple[str, float | None]]:
    """A copied failure mode with several effects lists them in one cell, each with its S."""
    return listed_effects(next((text for c, text in line.items() if c.key == "effect"), ""))


class _Block:
    def __init__(self, edit: Edit, body: Body, lines: list[Line]) -> None:
        self.edit, self.lines, self.writes = edit, lines, Writes(edit)
        self.by, self.clears = typing_as(edit.seat, body.get("as")), edit.title in ("clear", "cut")
        self.written: dict[tuple[Column, int], str | None] = {}
        self.effects: dict[int, list[Effect]] = {}
        self.severity = columns_of(edit.project)["severity"]
        for line in filter(_listed_effects, lines):  # the list brings its severities along
            line[self.severity] = " ".join(str(s) for _, s in _listed_effects(line))
        self.columns = {column for line in lines for column in line}
        self.effect = body.get("effect") if len(lines) == 1 else None  # the one that is active

    def leave_alone(self, row: Cause) -> None:
        """The row that a fill starts from, or that new rows follow, keeps the cells it shares."""
        for column in self.columns:
            self.written[column, self._owner(column, row)] = None

    def _owner(self, column: Column, row: Cause) -> int:
        return {"process": row.mode.process_id, "mode": row.mode_id, "cause": row.pk}[column.level]

    def shares(self, column: Column, row: Cause, other: Cause) -> bool:
        return self._owner(column, row) == self._owner(column, other)

    def write(self, rows: Sequence[Cause]) -> None:
        self.effects = effects_of(rows)
        for number, (row, line) in enumerate(zip(rows, self.lines, strict=True), 1):
            listed = _listed_effects(line)
            for column, text in line.items():
                try:
                    if number > 1 and not self.clears:
                        self._check_carries_on(column, row, rows[number - 2], line)
                    if self._is_due(column, row, text):
                        self._write(column, row, text, listed)
                except Invalid as error:
                    nothing = f"Nothing was {VERBS[self.edit.title]}"
                    raise Invalid(
                        f"{nothing}. Line {number}, {column.title}: {error.message}"
                    ) from None
        self.writes.save()

    def _check_carries_on(self, column: Column, row: Cause, above: Cause, line: Line) -> None:
        """A row that is there already is not regrouped by a paste."""
        if column.key != column.level or self.shares(column, row, above) or column.level == "cause":
            return
        group = row.mode if column.level == "mode" else row.mode.process
        blank = not any(text.strip() for c, text in line.items() if c.level == column.level)
        if blank and group.name and self.written.get((column, self._owner(column, above))):
            raise Invalid(
                f"A blank means “as above”, but {row.ref} is under {quoted(group.name)}. "
                "Paste as new rows (Ctrl+Shift+V), or move the row first."
            )

    def _is_due(self, column: Column, row: Cause, text: str) -> bool:
        key = column, self._owner(column, row)
        if column.level != "cause" and not text.strip() and len(self.lines) > 1 and not self.clears:
            return False  # as under a merged cell
        if key not in self.written:
            self.written[key] = text
            return True
        if self.written[key] in (text, None):
            return False
        raise Invalid(
            f"{row.ref} shares this cell with the row above, so it would get both "
            f"{quoted(self.written[key])} and {quoted(text)}."
        )

    def _write(
        self, column: Column, row: Cause, text: str, listed: list[tuple[str, float | None]]
    ) -> None:
        effects = self.effects[row.mode_id]
        severity, active = column == self.severity, [e for e in effects if e.pk == self.effect]
        if len(listed) < 2:
            effects = active or effects
        if listed and (column.key == "effect" or severity):
            effects += [add_effect(self.edit, row.mode, {}) for _ in listed[len(effects) :]]
            if len(effects) > len(listed):
                raise Invalid(f"{row.ref} has more effects than this lists.")
            texts = [typed(rating) if severity else name for name, rating in listed]
        elif column.per_effect and self.clears:
            texts = [text] * len(effects)
        else:
            column.write(self.writes, Typed(row, effects, text, self.by))
            return
        for effect, own in zip(effects, texts, strict=True):
            column.write(self.writes, Typed(row, [effect], own, self.by))


def _targets(project: Project, body: Body, count: int) -> list[Cause]:
    """The rows that the page shows from the active one on, or the worksheet's from `row` on."""
    if isinstance(ids := body.get("rows"), list):
        return rows_named(project, ids[:count])
    if not body.get("row"):
        return []
    start = find(project.causes.all(), body["row"], "row")
    following = project.causes.filter(position__gte=start.position)
    return list(following.select_related("mode__process")[:count])


def _sharing_rows(project: Project, rows: Sequence[Cause]) -> list[Cause]:
    """The rows outside the block that have a step or a failure mode in common with it."""
    others = project.causes.filter(mode__process__in={row.mode.process_id for row in rows})
    others = others.exclude(pk__in=[row.pk for row in rows])
    return [
        Cause(pk=pk, mode=FailureMode(pk=mode, process_id=step))
        for pk, mode, step in others.values_list("pk", "mode", "mode__process")
    ]


def _affected(edit: Edit, others: Sequence[Cause], effects: dict[int, list[Effect]]) -> int:
    changed = {(change["entity"], change["entity_id"]) for change in edit.changes}

    def shows_a_change(row: Cause) -> bool:
        own = [(Process.entity, row.mode.process_id), (FailureMode.entity, row.mode_id)]
        own += [(Effect.entity, effect.pk) for effect in effects.get(row.mode_id, ())]
        return not changed.isdisjoint(own)

    return sum(map(shows_a_change, others))


@grid_write
def paste(edit: Edit, body: Body) -> Reply:
    """Lines past the last row become new rows; with `insert`, all do, below the first."""
    project = edit.project
    edit.title = inputs.one_of(VERBS)(body.get("act", "paste"))
    cells = _block(body)
    lines = _lines(cells, _columns(project, body.get("columns")))
    if not any(lines):
        raise Invalid("These cells are worked out; they cannot be changed here.")
    rows = _targets(project, body, 1 if body.get("insert") else len(lines))
    if body.get("insert") and rows:
        after: Cause | None = rows.pop()
    else:
        after = project.causes.select_related("mode__process").last()
    fresh = [line for line in lines[len(rows) :] if any(text.strip() for text in line.values())]
    block = _Block(edit, body, lines[: len(rows)] + fresh)
    if body.get("source"):
        block.leave_alone(rows_named(project, [body["source"]])[0])
    # A range across rows and shared cells must not blank the step that other rows still have.
    levels = {column.level for column in block.columns}
    beyond = _sharing_rows(project, rows) if levels - {"cause"} else []
    for row in beyond if block.clears and "cause" in levels else ():
        block.leave_alone(row)
    added: list[Cause] = []
    if fresh:
        above = _shared_texts(project, after, block.by, fresh[0])
        if after and after in rows:  # this block is about to change it
            for line, row in zip(lines, rows, strict=False):
                own = (c for c in line if block.shares(c, row, after) and line[c].strip())
                above |= {column: line[column] for column in own}
        elif after:
            block.leave_alone(after)
        added = add_rows(edit, after, _starts(fresh, above))
    block.write([*rows, *added])
    check_unseen_changes(edit, body)

    count = len(rows) + len(added)
    said = f"{VERBS[edit.title].capitalize()} {count:,} row{'s' * (count != 1)}"
    said += (
        "." if not added else f", {len(added):,} of them new." if count > 1 else " as a new one."
    )
    reply: Reply = {"message": said}
    if affected := _affected(edit, beyond, block.effects):
        others = f"{affected:,} other row{'s' * (affected != 1)}"
        if body["columns"][0] == "ref" and edit.title == "paste":
            raise Invalid(
                f"Nothing was pasted: it would change the step or failure mode of {others} too. "
                "Paste as new rows (Ctrl+Shift+V), or paste only the cause's cells."
            )
        reply = {"message": f"{said} That changed cells of {others} too.", "warning": True}
    if "rows" in body:
        reply |= {
            "rows": [row.pk for row in (*rows, *added)],
            "added": len(added),
            "width": max(map(len, cells)),
            "changed": bool(edit.changes),
        }
    return reply
