// The dialog that picks the columns, sets the row height and folds all groups.

import { find, hit, make, popUp } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Column } from "./types.js" */

/**
 * @param {Sheet} sheet
 * @param {string} title
 * @param {Column[]} columns
 */
function groupOfTicks({ layout }, title, columns) {
  const all = make("input", { type: "checkbox" });
  const boxes = columns.map(() => make("input", { type: "checkbox" }));
  function show() {
    for (const [at, box] of boxes.entries()) box.checked = layout.shows(columns[at]);
    all.checked = boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  }
  /** @type {(box: HTMLInputElement, own: Column[]) => void} */
  const wire = (box, own) => {
    box.onchange = () => {
      layout.show(own, box.checked);
      show();
    };
  };
  wire(all, columns);
  for (const [at, box] of boxes.entries()) wire(box, [columns[at]]);
  show();
  const labels = boxes.map((box, at) => make("label", {}, box, columns[at].title));
  return make("fieldset", {}, make("legend", {}, make("label", {}, all, title)), ...labels);
}

/**
 * @param {Sheet} sheet
 * @param {string} name
 */
async function addColumn(sheet, name) {
  const reply = await sheet.commands.run("add_column", () => ({ name }));
  if (reply) sheet.show(sheet.selection.active?.line, reply.column);
}

/**
 * @param {Sheet} sheet
 * @param {HTMLElement} opener
 */
export function openColumns(sheet, opener) {
  const { layout, commands } = sheet;
  const dialog = find("#columns", HTMLDialogElement);
  const compact = find("[name=compact]", HTMLInputElement, dialog);
  const groups = Object.entries({ "": "The usual columns", ...sheet.config.groups }).flatMap(
    ([group, title]) => {
      const own = layout.all.filter((column) => column.group === group && column.kind !== "ref");
      return own.length ? [groupOfTicks(sheet, title, own)] : [];
    },
  );
  find(".groups", HTMLElement, dialog).replaceChildren(...groups);
  compact.checked = layout.choices.compact;
  compact.onchange = () => layout.change({ compact: compact.checked });

  /** @type {Record<string, () => void>} */
  const acts = {
    steps: () => commands.foldAll("process"),
    modes: () => commands.foldAll("mode"),
    unfold: () => commands.foldAll(null),
    reset: () => layout.change({ widths: {}, shown: {}, frozen: "ref", compact: false }),
    close: () => {},
  };
  dialog.onclick = (event) => {
    const act = hit(event, "[data-act]")?.dataset.act;
    if (!act) return;
    dialog.close();
    acts[act]();
  };
  dialog.onsubmit = (event) => {
    event.preventDefault();
    const name = find("[name=name]", HTMLInputElement, dialog);
    dialog.close();
    addColumn(sheet, name.value);
    name.value = "";
  };
  dialog.onclose = () => sheet.editor.focus();
  const { left, bottom } = opener.getBoundingClientRect();
  popUp(dialog, left, bottom + 4);
}
