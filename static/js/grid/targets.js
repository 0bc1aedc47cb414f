// The dialog that asks where a cause or a failure mode is to go.

import { request } from "../http.js";
import { find, make, messageOf } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Line } from "./types.js" */

/**
 * @param {Sheet} sheet
 * @param {Line} line
 * @param {"cause" | "mode"} level
 * @param {string} search
 * @returns {Promise<number>} The id of the new failure mode or step, or 0.
 */
export function pickTarget(sheet, line, level, search) {
  const dialog = find("#move", HTMLDialogElement);
  const box = find("input", HTMLInputElement, dialog);
  const list = find("select", HTMLSelectElement, dialog);
  const note = find("[role=status]", HTMLElement, dialog);
  const confirm = find("button[value=move]", HTMLButtonElement, dialog);
  const parent = level === "cause" ? "mode" : "process";
  find("h2", HTMLElement, dialog).textContent =
    level === "cause"
      ? `Move ${sheet.refOf(line)} to another failure mode`
      : `Move this failure mode to another ${sheet.config.stepWord}`;

  async function look() {
    const q = box.value;
    try {
      const reply = await request(
        `${sheet.url}targets?${new URLSearchParams({ level: parent, q })}`,
      );
      if (q !== box.value) return;
      /** @type {{id: number, name: string, about: string}[]} */
      const targets = reply.targets;
      const options = targets
        .filter(({ id }) => id !== line[parent])
        .map(({ id, name, about }) =>
          make("option", { value: `${id}` }, `${name || "(unnamed)"}${about ? ` (${about})` : ""}`),
        );
      list.replaceChildren(...options);
      list.selectedIndex = 0;
      confirm.disabled = !options.length;
      note.textContent = options.length ? "" : "No other one matches.";
      if (reply.more) note.textContent = `There are ${reply.more} more. Type to narrow them down.`;
    } catch (error) {
      note.textContent = messageOf(error);
    }
  }

  box.value = search;
  list.replaceChildren();
  confirm.disabled = true;
  box.oninput = () => {
    confirm.disabled = true; // Enter must not take what an earlier search found
    look();
  };
  box.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    list.selectedIndex = Math.min(Math.max(list.selectedIndex + step, 0), list.length - 1);
  };
  list.ondblclick = () => confirm.click();
  dialog.returnValue = "";
  dialog.showModal();
  look();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "move" ? Number(list.value) : 0);
  });
}
