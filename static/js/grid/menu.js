// Everything that can be done with the selected cells and rows, with the keys that do it.

import { byCommand } from "./clipboard.js";
import { openColumnMenu } from "./column-menu.js";
import { counted, find, make, popUp } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

/** @typedef {[label: string, keys: string, act: () => unknown]} Item */

/**
 * A page may not read the clipboard unasked, so the menu can only say which keys to press.
 * @param {Sheet} sheet
 * @param {boolean} inserting
 */
function awaitPaste({ blocks, status }, inserting) {
  blocks.inserting = inserting;
  const what = inserting ? "insert the copied cells as new rows below" : "paste";
  status.say(`Now press Ctrl+V to ${what}.`, "warning");
}

/**
 * @param {Sheet} sheet
 * @returns {Item[][]}
 */
function groupsOf(sheet) {
  const { commands, blocks, selection, config } = sheet;
  const { active, lines } = selection;
  const step = config.stepWord;
  /** @type {Item} */
  const copy = ["Copy", "Ctrl+C", () => byCommand(sheet, "copy")];
  /** @type {Item[]} */
  const viewing = [
    ["Comments", "Shift+F2", () => commands.comment()],
    [
      "Fold or unfold",
      "Ctrl+.",
      () => commands.toggleFold(active?.line, active?.column.level ?? "mode"),
    ],
    ["Sort, filter or size this column…", "", () => active && openColumnMenu(sheet, active.column)],
  ];
  if (!config.editable) return [[copy], viewing];
  const deleted = lines.length > 1 ? counted(lines.length, "row") : "row";
  return [
    [
      ["Cut", "Ctrl+X", () => byCommand(sheet, "cut")],
      copy,
      ["Paste", "Ctrl+V", () => awaitPaste(sheet, false)],
      ["Paste as new rows", "Ctrl+Shift+V", () => awaitPaste(sheet, true)],
      ["Fill down", "Ctrl+D", () => blocks.fillDown()],
      ["Clear", "Delete", () => blocks.fillWith("clear")],
      ["Find and replace…", "Ctrl+H", () => sheet.replacing.open()],
    ],
    [
      ["Add an effect", "", () => commands.addEffect()],
      ["Duplicate row", "Ctrl+Shift+D", () => commands.add("cause", true)],
      [`Delete ${deleted}`, "Ctrl+Delete", () => commands.deleteRows()],
    ],
    [
      ["Move up", "Alt+↑", () => commands.nudge("up")],
      ["Move down", "Alt+↓", () => commands.nudge("down")],
      ["Move cause to another failure mode…", "F9", () => commands.moveTo("cause")],
      [`Move failure mode to another ${step}…`, "", () => commands.moveTo("mode")],
      ["Give cause its own failure mode", "F8", () => commands.split("mode")],
      [`Give failure mode its own ${step}`, "", () => commands.split("process")],
    ],
    viewing,
  ];
}

/**
 * By default at the active cell.
 * @param {Sheet} sheet
 * @param {number} [x]
 * @param {number} [y]
 */
export function openMenu(sheet, x, y) {
  const dialog = find("#row-menu", HTMLDialogElement);
  if (dialog.open || !sheet.selection.active) return;
  sheet.editor.commit();
  /** @param {Item} item */
  const entry = ([label, keys, act]) => {
    const node = make("button", { type: "button", role: "menuitem" }, label);
    if (keys) node.append(make("kbd", { ariaHidden: "true" }, keys));
    node.onclick = () => {
      dialog.close();
      sheet.editor.focus();
      act();
    };
    return node;
  };
  const groups = groupsOf(sheet).map((items) =>
    make("div", { role: "group" }, ...items.map(entry)),
  );
  find("[role=menu]", HTMLElement, dialog).replaceChildren(...groups);
  dialog.onkeydown = (event) => {
    const entries = [...dialog.querySelectorAll("button")];
    const at = entries.findIndex((each) => each.matches(":focus"));
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    entries.at(to % entries.length)?.focus();
  };
  const cell = sheet.editor.box.getBoundingClientRect();
  popUp(dialog, x ?? cell.left + 20, y ?? cell.top + 20);
}
