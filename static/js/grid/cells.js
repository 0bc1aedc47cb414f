// What one cell looks like.

import { counted, make } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Cell, Column, Line } from "./types.js" */

/**
 * A handle for the mouse. The row's menu does the same by keyboard.
 * @param {string} className
 * @param {string} title
 * @param {string} [text]
 */
const handle = (className, title, text = "") =>
  make("i", { className, title, ariaHidden: "true" }, text);

/**
 * @param {Sheet} sheet
 * @param {HTMLElement} holder Takes the marks and the note.
 * @param {HTMLElement} text
 * @param {Line} line
 * @param {Column} column
 * @param {Cell} cell
 * @param {number} part
 */
function fill(sheet, holder, text, line, column, cell, part) {
  const edit = column.editable ? sheet.outbox.at({ line, column, part }) : undefined;
  const state = edit ? (edit.problem ? "refused" : "saving") : cell.mark;
  const hint = edit?.problem ?? cell.hint;
  text.textContent = edit?.text ?? cell.shown ?? cell.text ?? "";
  if (state) holder.classList.add(state);
  if (cell.origin && !edit) holder.classList.add(`origin-${cell.origin}`);
  if (hint) holder.title = hint;
  if (cell.note && !edit) holder.append(make("small", {}, cell.note));
}

/**
 * @param {Sheet} sheet
 * @param {Line} line
 * @param {Column} column
 * @param {Cell[]} parts
 */
function effectLines(sheet, line, column, parts) {
  const worst = Math.max(...parts.map(({ value }) => value ?? 0));
  return parts.map((cell, part) => {
    const text = make("div");
    const holder = make("div", { className: "effect-line" }, text);
    holder.dataset.part = `${part}`;
    holder.classList.toggle("milder", column.kind === "rating" && (cell.value ?? 0) < worst);
    fill(sheet, holder, text, line, column, cell, part);
    return holder;
  });
}

/**
 * @param {Sheet} sheet
 * @param {HTMLElement} node
 * @param {Line} line
 */
function addToRef(sheet, node, line) {
  const comments = sheet.loader.rows.get(line)?.comments;
  if (line.fold) {
    node.querySelector("small")?.remove();
    return;
  }
  if (comments) node.append(make("small", { className: "thread" }, counted(comments, "comment")));
  if (sheet.mayDrag) node.append(handle("grip", "Drag to move this cause"));
}

/**
 * @param {Sheet} sheet
 * @param {HTMLElement} node
 * @param {Line} line
 * @param {Column} column
 * @param {number} size How many lines share the cell.
 */
function addToGroup(sheet, node, line, { level }, size) {
  const what = level === "mode" ? "failure mode" : sheet.config.stepWord;
  node.classList.add("group");
  if (line.fold?.level === level) node.append(handle("fold", `Unfold this ${what}`, "▸"));
  else if (size > 1) node.append(handle("fold", `Fold this ${what}`, "▾"));
  if (sheet.mayDrag) node.append(handle("grip", `Drag to move this ${what}`));
}

/**
 * @param {Sheet} sheet
 * @param {Line} line
 * @param {Column} column
 * @param {number} size
 */
export function cellNode(sheet, line, column, size) {
  const cell = sheet.cellOf(line, column);
  const text = make("span");
  const node = make("td", { className: column.kind, role: "gridcell" }, text);
  if (cell?.parts) {
    text.append(...effectLines(sheet, line, column, cell.parts));
    node.classList.add("several");
  } else {
    fill(sheet, node, text, line, column, cell ?? {}, 0);
  }
  if (!cell) node.classList.add("loading");
  if (column.kind === "ref") addToRef(sheet, node, line);
  if (column.key === column.level && column.level !== "cause") {
    addToGroup(sheet, node, line, column, size);
  }
  return node;
}

/**
 * Stands in for the cells that a fold hides.
 * @param {Sheet} sheet
 * @param {Line} line
 * @param {boolean} speaks Only the first of a line says what is folded.
 */
export function foldNode(sheet, line, speaks) {
  const { level = "mode", count = 0 } = line.fold ?? {};
  const holds = sheet.loader.folds[level + line[level]];
  const said = `${counted(count, "row")} folded${holds ? `: ${holds}` : ""}`;
  return make(
    "td",
    { className: "folded", role: "gridcell" },
    make("span", {}, speaks ? said : ""),
  );
}

/**
 * Each effect's name and severity stand in cells of their own, and must line up.
 * @param {HTMLElement} body
 */
export function alignEffects(body) {
  const groups = [...body.querySelectorAll("tr:has(.several)")].map((row) =>
    [...row.querySelectorAll(".several")].map((cell) =>
      [...cell.querySelectorAll(".effect-line")].filter((line) => line instanceof HTMLElement),
    ),
  );
  const heights = groups.map((cells) =>
    cells[0].map((_, part) => Math.max(...cells.map((lines) => lines[part]?.offsetHeight ?? 0))),
  );
  groups.forEach((cells, group) => {
    for (const lines of cells) {
      for (const [part, line] of lines.entries())
        line.style.minHeight = `${heights[group][part]}px`;
    }
  });
}
