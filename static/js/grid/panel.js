// The side panel follows the active cell. The server draws it.

import { find } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

export class Panel {
  node = find("#panel", HTMLElement);
  #toggle = find("#toggle-panel", HTMLButtonElement);
  #url = "";
  /** Another effect of the same cell; a refresh must not go back to the first. */
  #picked = "";
  /** What was typed is being saved first, and a refusal stays on screen. */
  #leaving = false;
  #reading = false;
  #timer = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    const { node } = this;
    this.#show(innerWidth > 1000 && localStorage.getItem("panel") !== "hidden");
    this.#toggle.addEventListener("click", () => {
      this.#show(Boolean(node.hidden));
      localStorage.setItem("panel", node.hidden ? "hidden" : "shown");
    });
    node.addEventListener("input", ({ target }) => {
      if (target instanceof HTMLElement) target.dataset.dirty = "";
    });
    node.addEventListener("keydown", (event) => {
      if (event.key !== "F6" && event.key !== "Escape") return;
      event.preventDefault();
      sheet.editor.focus();
    });
    node.addEventListener("htmx:afterSettle", () => {
      if (!node.querySelector("[data-saved]")) return;
      sheet.loader.forget();
      if (this.#leaving) this.#leave();
    });
    node.addEventListener("htmx:beforeRequest", (event) => {
      const { verb, path, elt } = /** @type {CustomEvent} */ (event).detail.requestConfig;
      if (verb === "get" && elt !== node) this.#picked = path;
    });
    node.addEventListener("htmx:beforeSwap", (event) => {
      const { detail } = /** @type {CustomEvent} */ (event);
      const { verb, path } = detail.requestConfig;
      const typing = node.querySelector(":is(input, select, textarea):focus, [data-dirty]");
      const outdated = path !== (this.#picked || this.#url);
      if (verb === "get" && (outdated || (typing && !this.#picked))) detail.shouldSwap = false;
    });
  }

  /** @param {boolean} visible */
  #show(visible) {
    this.node.hidden = !visible;
    this.#toggle.ariaPressed = `${visible}`;
    this.#fetch();
  }

  /** @param {string} url Empty while no stored cell is active. */
  follow(url) {
    if (url === this.#url) return;
    this.#url = url;
    this.#picked = "";
    const typed = this.node.querySelector("form[data-saves-on-leaving]:has([data-dirty])");
    if (typed instanceof HTMLFormElement && !this.#leaving) typed.requestSubmit();
    this.#leaving = Boolean(typed);
    if (!typed) this.#leave();
  }

  #leave() {
    this.#leaving = false;
    // Until the new one arrives, a click must not rate the cell that was just left.
    this.node.replaceChildren();
    this.#fetch();
  }

  /** After a change elsewhere; never while someone is working in the panel. */
  refresh() {
    const working = this.node.matches(":hover") || this.node.querySelector(":focus, [data-dirty]");
    if (!working && !this.#leaving) this.#fetch();
  }

  enter() {
    if (this.node.hidden) this.#show(true);
    const first = this.node.querySelector("textarea, button, input:not([type=hidden]), a");
    if (first instanceof HTMLElement) first.focus();
  }

  #fetch() {
    clearTimeout(this.#timer);
    if (!this.#url || this.node.hidden) return;
    this.#timer = setTimeout(() => this.#read(), 100);
  }

  /** One at a time: htmx would queue the next itself, and then nobody could catch its failure. */
  async #read() {
    if (this.#reading) return this.#fetch();
    this.#reading = true;
    const where = { target: this.node, source: this.node };
    // The status line tells of a lost connection.
    await htmx.ajax("GET", this.#picked || this.#url, where).catch(() => {});
    this.#reading = false;
  }
}
