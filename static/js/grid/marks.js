// What lies on top of the cells: the selection, colleagues' places and the reason for a refusal.

import { find, make } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

/** @param {Sheet} sheet */
function markSelection({ view, selection, editor }) {
  const { top, bottom, left, right } = selection.range;
  const several = !selection.isOneCell;
  for (const cell of view.cells) {
    const inRows = cell.top <= bottom && cell.bottom >= top;
    const selected = inRows && cell.left <= right && cell.right >= left;
    if (selected) cell.node.setAttribute("aria-selected", "true");
    else cell.node.removeAttribute("aria-selected");
    cell.node.classList.toggle("in-range", selected && several);
    cell.node.classList.toggle("current", inRows && cell.left === 0);
  }
  view.body.querySelector(".active")?.classList.remove("active");
  const node = view.nodeOf(selection.active);
  node?.classList.add("active");
  const id = node?.closest("td")?.id;
  if (id) editor.box.setAttribute("aria-activedescendant", id);
  else editor.box.removeAttribute("aria-activedescendant");
}

/** @param {Sheet} sheet */
function markColleagues({ view, presence, outline, layout }) {
  for (const old of view.body.querySelectorAll(".colleague")) old.remove();
  for (const { name, row, column: key } of presence.others) {
    const line = outline.byId(row);
    const column = layout.columns[Math.max(layout.indexOf(key), 0)];
    const cell = line && view.nodeOf({ line, column, part: 0 })?.closest("td");
    cell?.classList.add("visited");
    const label = cell?.querySelector(".colleague b");
    if (label) label.textContent += `, ${name}`;
    else cell?.append(make("div", { className: "colleague" }, make("b", {}, name)));
  }
}

/** @param {Sheet} sheet */
function markRefusal({ view, outbox, selection, editor }) {
  const note = find("#cell-problem", HTMLElement);
  const own = selection.active && outbox.at(selection.active);
  const edit = own?.problem ? own : outbox.unsaved.find((e) => e.problem && view.nodeOf(e));
  note.hidden = !edit || (editor.isOpen && edit !== own);
  if (!edit) return;
  const { left, top, height } = view.boxOf(edit);
  const furthest = view.scroller.scrollLeft + view.scroller.clientWidth - 300;
  note.textContent = `Not saved: ${edit.problem}`;
  note.style.left = `${Math.max(Math.min(left, furthest), 0)}px`;
  note.style.top = `${top + height}px`;
}

/** @param {Sheet} sheet */
export function mark(sheet) {
  markSelection(sheet);
  markColleagues(sheet);
  markRefusal(sheet);
}
