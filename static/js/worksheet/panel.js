// The side panel follows the active cell. The server draws it.

export class Panel {
  node = document.getElementById("panel");
  #toggle = document.getElementById("toggle-panel");
  #url = null;
  #picked = null; // another effect of the same cell; a refresh must not go back to the first
  #leaving = false; // what was typed is being saved first, and a refusal stays on screen
  #timer;

  constructor(onSaved) {
    this.show(innerWidth > 1000 && localStorage.getItem("panel") !== "hidden");
    this.#toggle.addEventListener("click", () => {
      this.show(this.node.hidden);
      localStorage.setItem("panel", this.node.hidden ? "hidden" : "shown");
    });
    this.node.addEventListener("input", ({ target }) => (target.dataset.dirty = ""));
    this.node.addEventListener("htmx:afterSettle", () => {
      if (!this.node.querySelector("[data-saved]")) return;
      onSaved();
      if (this.#leaving) this.#leave();
    });
    this.node.addEventListener("htmx:beforeRequest", ({ detail }) => {
      const { verb, path, elt } = detail.requestConfig;
      if (verb === "get" && elt !== this.node) this.#picked = path;
    });
    this.node.addEventListener("htmx:beforeSwap", ({ detail }) => {
      const { verb, path } = detail.requestConfig;
      const outdated = this.#picked ? path !== this.#picked : path.split("?")[0] !== this.#url?.split("?")[0];
      const typing = this.node.querySelector(":is(input, select, textarea):focus");
      if (verb === "get" && (outdated || typing)) detail.shouldSwap = false;
    });
  }

  show(visible) {
    this.node.hidden = !visible;
    this.#toggle.ariaPressed = visible;
    this.#fetch();
  }

  follow(url) {
    if (url === this.#url) return;
    this.#url = url;
    this.#picked = null;
    const typed = this.node.querySelector("form[data-saves-on-leaving]:has([data-dirty])");
    if (typed && !this.#leaving) typed.requestSubmit();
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
    if (!this.#leaving && !this.node.matches(":hover") && !this.node.querySelector(":focus, [data-dirty], [data-saved]")) this.#fetch();
  }

  enter() {
    if (this.node.hidden) this.show(true);
    this.node.querySelector("textarea, button, input:not([type=hidden]), a")?.focus();
  }

  #fetch() {
    clearTimeout(this.#timer);
    if (!this.#url || this.node.hidden) return;
    this.#timer = setTimeout(() => htmx.ajax("GET", this.#picked ?? this.#url, { target: this.node, source: this.node }), 100);
  }
}
