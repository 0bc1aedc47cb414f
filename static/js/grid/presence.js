// Tells the server which cell is active here, and lists the colleagues who have the worksheet open.

import { request } from "../http.js";
import { isStreaming, PAGE } from "../live/stream.js";
import { button, find } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

/** @typedef {{user: number, name: string, row: number | null, column: string}} Colleague */

const SETTLED_MS = 400;
const EVERY_MS = 10_000;

export class Presence {
  /** @type {Colleague[]} */
  others = [];
  #told = "";
  #timer = 0;
  /** Whether the server has the last report. The stream then keeps it alive. */
  #heard = false;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    setInterval(() => document.hidden || (isStreaming() && this.#heard) || this.#tell(), EVERY_MS);
    document.addEventListener("visibilitychange", () =>
      document.hidden ? this.#leave() : this.#tell(),
    );
    document.addEventListener("pulse:here", (event) => {
      if (event instanceof CustomEvent) this.#take(JSON.parse(event.detail));
    });
  }

  get #where() {
    const { active } = this.sheet.selection;
    const row = active && active.line.cause > 0 ? active.line.cause : null;
    return { page: PAGE, row, column: active?.column.key ?? "" };
  }

  moved() {
    const where = JSON.stringify(this.#where);
    if (where === this.#told) return;
    this.#told = where;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#tell(), SETTLED_MS);
  }

  #tell() {
    this.#heard = true;
    request(`${this.sheet.url}here`, this.#where).catch(() => {
      this.#heard = false;
    });
  }

  /** A beacon outlives its page, but can carry no header, so it goes as a form. */
  #leave() {
    const token = find("meta[name=csrf-token]", HTMLMetaElement).content;
    const form = new URLSearchParams({ page: PAGE, csrfmiddlewaretoken: token });
    clearTimeout(this.#timer);
    navigator.sendBeacon(`${this.sheet.url}here`, form);
  }

  /** @param {Colleague[]} everyone */
  #take(everyone) {
    const { sheet } = this;
    this.others = everyone.filter(({ user }) => user !== sheet.config.user);
    const names = this.others.map(({ name, row, column }) => {
      const visit = () => {
        sheet.editor.focus();
        sheet.show(sheet.outline.byId(row), column);
      };
      return Object.assign(button(name, visit, "link"), { title: `Go to where ${name} is` });
    });
    find("#here", HTMLElement).replaceChildren(...(names.length ? ["Also here:", ...names] : []));
    sheet.redraw(false);
  }
}
