// The buttons above the grid, and the headings' menus.

import { openColumnMenu } from "./column-menu.js";
import { openColumns } from "./columns-dialog.js";
import { openMenu } from "./menu.js";
import { hit } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

export class Toolbar {
  /** @param {Sheet} sheet */
  constructor(sheet) {
    /** @type {Record<string, (button: HTMLElement) => unknown>} */
    const acts = {
      add_cause: () => sheet.commands.add("cause"),
      add_mode: () => sheet.commands.add("mode"),
      add_process: () => sheet.commands.add("process"),
      undo: () => sheet.commands.undo("undo"),
      redo: () => sheet.commands.undo("redo"),
      replace: () => sheet.replacing.open(),
      comment: () => sheet.commands.comment(),
      columns: (button) => openColumns(sheet, button),
      menu: (button) => {
        const { left, bottom } = button.getBoundingClientRect();
        openMenu(sheet, left, bottom + 4);
      },
      show_all: () => {
        sheet.query.clear();
        sheet.loader.outlineAnew();
      },
    };
    document.addEventListener("click", (event) => {
      const button = hit(event, "[data-command]");
      const heading = hit(event, ".grid-head button")?.parentElement;
      if (button || heading) sheet.editor.focus();
      if (button) acts[button.dataset.command ?? ""](button);
      if (heading) openColumnMenu(sheet, sheet.layout.columns[Number(heading.dataset.column)]);
    });
  }

  /**
   * @param {string} undo What would be undone, as in "paste"; empty if nothing.
   * @param {string} redo
   */
  showUndo(undo, redo) {
    for (const [name, what, keys] of [
      ["Undo", undo, "Ctrl+Z"],
      ["Redo", redo, "Ctrl+Y"],
    ]) {
      const button = document.querySelector(`[data-command=${name.toLowerCase()}]`);
      if (!(button instanceof HTMLButtonElement)) continue;
      button.disabled = !what;
      button.title = `${name}${what ? ` your ${what}` : ""} (${keys})`;
    }
  }
}
