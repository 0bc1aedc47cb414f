// While a text is typed, the column's earlier entries are offered below the cell. Nothing is put in
// unasked, so that a short text never turns into a longer one.

import { request } from "../http.js";
import { find, make } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Column } from "./types.js" */

/** @typedef {{name: string, project?: string}} Offer */

export class Completion {
  #list = find("#suggestions", HTMLElement);
  /** @type {Offer[]} */
  #offers = [];
  #timer = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /**
   * @param {Column} column
   * @param {string} typed
   */
  offerFor(column, typed) {
    clearTimeout(this.#timer);
    if (!column.textField || !typed.trim() || typed.length > 100) this.hide();
    else this.#timer = setTimeout(() => this.#look(column, typed), 150);
  }

  /**
   * @param {Column} column
   * @param {string} q
   */
  async #look({ key }, q) {
    const { editor, url } = this.sheet;
    const row = `${editor.edit?.line.cause}`;
    /** @param {string} route */
    const ask = (route) =>
      request(`${route}?${new URLSearchParams({ column: key, q, row })}`).catch(() => ({}));
    const [own, others] = await Promise.all([
      ask(`${url}entries`),
      key === "mode" ? ask("/suggestions") : null,
    ]);
    if (editor.edit?.column.key !== key || editor.box.value !== q) return;
    /** @type {string[]} */
    const entries = own.entries ?? [];
    /** @type {Offer[]} */
    const similar = others?.modes ?? [];
    /** @type {{name: string, element: string}[]} */
    const failures = own.failures ?? [];
    const plain = entries.filter((text) => failures.every(({ name }) => name !== text));
    this.#offers = [
      ...failures.map(({ name, element }) => ({ name, project: `links to ${element}` })),
      ...plain.map((name) => ({ name })),
      ...similar.filter(({ name }) => !entries.includes(name)).slice(0, 3),
    ];
    const lines = this.#offers.map(({ name, project }, index) => {
      const line = make("p", {}, name.slice(0, 200), project ? make("small", {}, project) : "");
      line.onmousedown = () => {
        this.#take(index);
        editor.commit();
      };
      return line;
    });
    this.#list.replaceChildren(make("small", {}, "Alt+↓ takes one of these"), ...lines);
    this.#list.hidden = !lines.length;
    editor.follow();
  }

  /** @param {number} index */
  #take(index) {
    this.sheet.editor.box.value = this.#offers[index].name;
    for (const [each, line] of this.#list.querySelectorAll("p").entries()) {
      line.ariaCurrent = `${each === index}`;
    }
    this.sheet.editor.follow();
  }

  /** @param {number} step */
  next(step) {
    if (this.#list.hidden) return;
    const { length } = this.#offers;
    const at = this.#offers.findIndex(({ name }) => name === this.sheet.editor.box.value);
    this.#take(at < 0 && step < 0 ? length - 1 : (at + step + length) % length);
  }

  hide() {
    clearTimeout(this.#timer);
    this.#list.hidden = true;
  }
}
