// A heading's menu: sort, filter, width, freeze and hide.

import { request } from "../http.js";
import { NARROWEST, WIDEST } from "./layout.js";
import { find, hit, make, messageOf, popUp } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Column } from "./types.js" */

/**
 * @param {Sheet} sheet
 * @param {Column} column
 * @param {HTMLElement} list
 */
async function listValues({ url, query }, { key }, list) {
  const ticked = query.own.get(`only.${key}`)?.split(" ") ?? [];
  list.dataset.key = key;
  list.replaceChildren(make("p", { className: "help" }, "Reading the column…"));
  try {
    /** @type {{choices: {code: string, text: string, count: number}[], many: boolean}} */
    const { choices, many } = await request(
      `${url}choices?${new URLSearchParams({ column: key })}`,
    );
    if (list.dataset.key !== key) return;
    const lines = choices.map(({ code, text, count }) => {
      const box = make("input", { type: "checkbox", value: code, checked: ticked.includes(code) });
      return make(
        "label",
        {},
        box,
        make("span", {}, text || "(blank)"),
        make("small", {}, `${count}`),
      );
    });
    const tooMany = make("p", { className: "help" }, "It has too many values to list.");
    list.replaceChildren(...(many ? [tooMany] : lines));
  } catch (error) {
    list.replaceChildren(make("p", { className: "problem" }, messageOf(error)));
  }
}

/**
 * @param {Sheet} sheet
 * @param {Column} column
 */
export function openColumnMenu(sheet, column) {
  const { query, layout, view, commands } = sheet;
  const { key, title, kind, group } = column;
  const dialog = find("#column-menu", HTMLDialogElement);
  const has = find("[name=has]", HTMLInputElement, dialog);
  const width = find("[name=width]", HTMLInputElement, dialog);
  const list = find(".values", HTMLElement, dialog);
  /** @param {string} act */
  const control = (act) => find(`[data-act=${act}]`, HTMLButtonElement, dialog);
  const frozen = layout.choices.frozen === key;
  const figures = kind !== "text" && kind !== "ref" && !/(^|_)(ap|matrix)$/.test(key);

  sheet.editor.commit();
  find("h2", HTMLElement, dialog).textContent = title;
  has.value = query.own.get(`has.${key}`) ?? "";
  has.placeholder = figures ? "8, >= 100 or 4-6" : "Contains…";
  Object.assign(width, {
    min: NARROWEST,
    max: WIDEST,
    value: view.head.widths[layout.indexOf(key)],
  });
  control("freeze").textContent = frozen ? "Unfreeze" : "Freeze up to here";
  control("freeze").hidden = control("hide").hidden = kind === "ref";
  control("remove").hidden = group !== "extra" || !sheet.config.editable;
  control("unfilter").hidden = !query.filters(key);

  /** @type {Record<string, () => unknown>} */
  const acts = {
    up: () => query.change({ sort: key }),
    down: () => query.change({ sort: `-${key}` }),
    filter: () => {
      const ticked = [...list.querySelectorAll("input")].filter((box) => box.checked);
      const only = ticked.map(({ value }) => value).join(" ");
      query.change({ [`has.${key}`]: has.value.trim(), [`only.${key}`]: only });
    },
    unfilter: () => query.change({ [`has.${key}`]: "", [`only.${key}`]: "" }),
    freeze() {
      layout.change({ frozen: frozen ? "ref" : key });
      const last = layout.columns[view.head.edges.length - 2];
      if (frozen || last.key === key) return;
      sheet.status.say(`Frozen up to ${last.title}: more would leave too little room.`, "warning");
    },
    hide: () => layout.show([column], false),
    remove: () => commands.run("remove_column", () => ({ name: title })),
  };
  dialog.onsubmit = (event) => event.preventDefault();
  dialog.onclick = (event) => {
    const act = hit(event, "[data-act]")?.dataset.act;
    if (!act) return;
    dialog.close();
    acts[act]();
  };
  dialog.onclose = () => sheet.editor.focus();
  width.onchange = () => {
    if (!width.value || !width.reportValidity()) return;
    layout.change({ widths: { ...layout.choices.widths, [key]: width.valueAsNumber } });
  };
  listValues(sheet, column, list);
  const heading = view.head.row.cells[layout.indexOf(key)].getBoundingClientRect();
  popUp(dialog, heading.left, heading.bottom);
}
