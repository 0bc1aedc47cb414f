// The search, filters and sorting. They change what this page shows, and live in its address.

import { button, find } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

const OF_FORM = ["q", "show", "process"];

export class Query {
  form = find("#view", HTMLFormElement);
  /** `sort`, `has.KEY` and `only.KEY`: see apps/web/worksheet/grid.py. */
  own = new Map(
    [...new URLSearchParams(location.search)].filter(([name]) =>
      /^(sort$|has\.|only\.)/.test(name),
    ),
  );

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    let timer = 0;
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", ({ target }) => {
      const name = target instanceof Element ? (target.getAttribute("name") ?? "") : "";
      if (name === "as") sheet.loader.forget();
      if (!OF_FORM.includes(name)) return;
      clearTimeout(timer);
      timer = setTimeout(() => this.#apply(), name === "q" ? 200 : 0);
    });
  }

  /** @param {string} name */
  #field(name) {
    const field = this.form.elements.namedItem(name);
    return field instanceof HTMLInputElement || field instanceof HTMLSelectElement ? field : null;
  }

  get typingAs() {
    return this.#field("as")?.value ?? "me";
  }

  parameters() {
    const fields = OF_FORM.map((name) => [name, this.#field(name)?.value ?? ""]);
    return new URLSearchParams([...fields, ...this.own].filter(([, value]) => value));
  }

  get isPlain() {
    return this.parameters().size === 0;
  }

  get isFiltered() {
    return [...this.parameters().keys()].some((name) => name !== "sort");
  }

  /** @param {string} key */
  filters(key) {
    return this.own.has(`has.${key}`) || this.own.has(`only.${key}`);
  }

  /** @param {Record<string, string>} changed An empty value takes that one off. */
  change(changed) {
    for (const [name, value] of Object.entries(changed)) {
      if (value) this.own.set(name, value);
      else this.own.delete(name);
    }
    this.#apply();
  }

  /** Back to every row in its own order. The caller loads the outline. */
  clear() {
    for (const name of OF_FORM) Object.assign(this.#field(name) ?? {}, { value: "" });
    this.own.clear();
    this.show();
  }

  async #apply() {
    const { sheet } = this;
    sheet.editor.commit();
    this.show();
    sheet.loader.forget();
    // What was searched for must not stay folded away.
    if (this.isFiltered) sheet.outline.folded.clear();
    const moves = sheet.selection.moves;
    sheet.commands.underWay += 1;
    await sheet.loader.outlineAnew();
    sheet.commands.underWay -= 1;
    const column = sheet.selection.placeOf(sheet.selection.active)[1];
    if (moves === sheet.selection.moves) sheet.goTo(sheet.selection.spotAt(0, column));
  }

  show() {
    const { size } = this.parameters();
    history.replaceState(null, "", size ? `?${this.parameters()}` : location.pathname);
    const chips = this.sheet.layout.all.flatMap(({ key, title }) => {
      const [has, only] = [this.own.get(`has.${key}`), this.own.get(`only.${key}`)];
      const order = { [key]: "ascending", [`-${key}`]: "descending" }[this.own.get("sort") ?? ""];
      const said = [has, only && `${only.split(" ").length} picked`].filter(Boolean).join(", ");
      return [
        order && this.#chip(`Sorted by ${title}, ${order}`, { sort: "" }),
        said && this.#chip(`${title}: ${said}`, { [`has.${key}`]: "", [`only.${key}`]: "" }),
      ].filter((chip) => chip instanceof HTMLElement);
    });
    const bar = find("#chips", HTMLElement);
    bar.replaceChildren(...chips);
    bar.hidden = !chips.length;
  }

  /**
   * @param {string} text
   * @param {Record<string, string>} off
   */
  #chip(text, off) {
    const remove = () => {
      this.change(off);
      this.sheet.editor.focus();
    };
    return Object.assign(button(`${text} ✕`, remove, "small"), { ariaLabel: `Remove: ${text}` });
  }
}
