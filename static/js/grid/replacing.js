// Find and replace. Every match is listed with its new text before anything changes.

import { request } from "../http.js";
import { button, counted, find, make, messageOf } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

/** @typedef {{key: string, field: string, row: number, ref: string, pieces: string[]}} Match */

export class Replacing {
  #dialog = find("#replace", HTMLDialogElement);
  #form = find("form", HTMLFormElement, this.#dialog);
  #list = find("tbody", HTMLElement, this.#dialog);
  #note = find("[role=status]", HTMLElement, this.#dialog);
  #apply = find("[data-apply]", HTMLButtonElement, this.#dialog);
  /** @type {object | null} The search that the list shows, with the server's stamp. */
  #previewed = null;
  #turn = 0;
  #timer = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    this.#form.addEventListener("input", ({ target }) => {
      if (target instanceof Node && !this.#list.contains(target)) this.#previewSoon();
    });
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    this.#apply.addEventListener("click", () => this.#replace());
    find("[data-close]", HTMLElement, this.#dialog).onclick = () => this.#dialog.close();
    this.#dialog.addEventListener("close", () => sheet.editor.focus());
  }

  /** The browser's own search would see only the rows that are drawn. */
  search() {
    find("#view [name=q]", HTMLInputElement).select();
    find("#view [name=q]", HTMLInputElement).focus();
  }

  open() {
    const { editor, selection, config } = this.sheet;
    if (!config.editable) return this.search();
    editor.commit();
    find("[name=scope]", HTMLSelectElement, this.#form).value = selection.isOneCell
      ? "all"
      : "range";
    this.#dialog.showModal();
    find("[name=find]", HTMLInputElement, this.#form).select();
    this.#previewSoon();
  }

  #wanted() {
    const { selection, layout, outline, query } = this.sheet;
    const data = new FormData(this.#form);
    const scope = data.get("scope");
    const column = selection.active ? [selection.active.column] : [];
    const columns = scope === "all" ? layout.all : scope === "range" ? selection.columns : column;
    const inView = query.isFiltered ? outline.rows : null;
    return {
      find: data.get("find"),
      replace: data.get("replace"),
      match_case: data.has("match_case"),
      whole_cell: data.has("whole_cell"),
      fields: columns.map(({ textField }) => textField).filter(Boolean),
      rows: (scope === "range" ? selection.lines : inView)?.map(({ cause }) => Math.max(cause, 0)),
    };
  }

  #previewSoon() {
    this.#turn += 1;
    this.#apply.disabled = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#preview(), 200);
  }

  async #preview() {
    const [wanted, turn] = [this.#wanted(), this.#turn];
    if (!wanted.find) {
      this.#list.replaceChildren();
      this.#note.textContent = "";
      return;
    }
    try {
      /** @type {{count: number, stamp: string, matches: Match[]}} */
      const { count, stamp, matches } = await request(`${this.sheet.url}find`, wanted);
      if (turn !== this.#turn) return;
      this.#previewed = { ...wanted, stamp };
      this.#list.replaceChildren(...matches.map((match) => this.#line(match, `${wanted.replace}`)));
      const more = count > matches.length ? `; the first ${matches.length} are listed` : "";
      const among = this.sheet.query.isFiltered ? " among the filtered rows" : "";
      this.#note.textContent = `Found in ${counted(count, "cell")}${among}${more}.`;
      this.#apply.disabled = !count;
    } catch (error) {
      this.#note.textContent = messageOf(error);
    }
  }

  /**
   * @param {Match} match
   * @param {string} replacement
   */
  #line({ key, field, row, ref, pieces }, replacement) {
    const { sheet } = this;
    const column = sheet.layout.all.find(({ textField }) => textField === field);
    const place = `${ref}, ${column?.title}`;
    const visit = () => {
      this.#dialog.close();
      sheet.show(sheet.outline.byId(row), column?.key);
    };
    const marked = pieces.flatMap((piece, at) =>
      at % 2 ? [make("del", {}, piece), make("ins", {}, replacement)] : [make("span", {}, piece)],
    );
    const tick = make("input", { type: "checkbox", checked: true, value: key, ariaLabel: place });
    const link = button(place, visit, "link");
    const line = document.createElement("tr");
    line.insertCell().append(tick);
    line.insertCell().append(link);
    line.insertCell().append(...marked);
    return line;
  }

  async #replace() {
    const { outbox, status } = this.sheet;
    const left = [...this.#list.querySelectorAll("input")].filter((box) => !box.checked);
    const body = { ...this.#previewed, skip: left.map(({ value }) => value) };
    this.#apply.disabled = true;
    const reply = await outbox.act("replace", () => body);
    if (reply) {
      this.#dialog.close();
      status.say(reply.message ?? "");
    } else {
      const why = find("#status", HTMLElement).textContent;
      await this.#preview();
      this.#note.textContent = why;
    }
  }
}
