// The grid's column headings, and resizing a column by its edge.

import { NARROWEST, WIDEST } from "./layout.js";
import { find, hit, make } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Column } from "./types.js" */

export class Head {
  row = find("#grid .grid-head", HTMLTableRowElement);
  /** @type {number[]} */
  widths = [];
  /** @type {number[]} See Layout.frozenEdges. */
  edges = [0];
  #drawn = "";

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    this.row.addEventListener("pointerdown", (event) => this.#resize(event));
  }

  /** @param {number} room */
  draw(room) {
    const { layout, query } = this.sheet;
    this.widths = layout.widths(room);
    this.edges = layout.frozenEdges(this.widths, room);
    // Sticky cells are costly to paint, so they stick only where there is something to scroll.
    const wide = this.widths.reduce((sum, width) => sum + width, 0) > room;
    this.sheet.view.grid.classList.toggle("wide", wide);
    const state = JSON.stringify([layout.columns, this.widths, this.edges, [...query.own]]);
    if (state === this.#drawn) return;
    this.#drawn = state;
    this.row.replaceChildren(...layout.columns.map((column, at) => this.#heading(column, at)));
    this.#setWidths();
  }

  #setWidths() {
    const table = find("#grid", HTMLTableElement);
    table.style.width = `${this.widths.reduce((sum, width) => sum + width, 0)}px`;
    for (const [at, cell] of [...this.row.cells].entries())
      cell.style.width = `${this.widths[at]}px`;
  }

  /**
   * @param {HTMLElement} node
   * @param {number} at The last column that it covers.
   */
  freeze(node, at) {
    if (at >= this.edges.length - 1) return;
    node.classList.add("frozen");
    node.classList.toggle("last-frozen", at > 0 && at === this.edges.length - 2);
    node.style.setProperty("--left", `${this.edges[at]}px`);
  }

  /**
   * @param {Column} column
   * @param {number} at
   */
  #heading({ key, title, kind }, at) {
    const { query } = this.sheet;
    const order = { [key]: "ascending", [`-${key}`]: "descending" }[query.own.get("sort") ?? ""];
    const sign = order ? { ascending: "↑", descending: "↓" }[order] : "";
    const opener = make(
      "button",
      { type: "button", tabIndex: -1, ariaHasPopup: "dialog", title: `Sort or filter by ${title}` },
      title,
      make("i", { ariaHidden: "true" }, sign || "▾"),
    );
    const edge = make("i", { className: "edge", ariaHidden: "true", title: "Drag to resize" });
    const node = make("th", { className: kind, role: "columnheader", scope: "col" }, opener, edge);
    node.classList.toggle("in-use", Boolean(order) || query.filters(key));
    if (order) node.ariaSort = order;
    node.dataset.column = `${at}`;
    this.freeze(node, at);
    return node;
  }

  /** @param {PointerEvent} down */
  #resize(down) {
    const edge = hit(down, ".edge");
    if (!edge) return;
    down.preventDefault();
    const { layout } = this.sheet;
    const at = Number(edge.parentElement?.dataset.column);
    const start = this.widths[at];
    edge.setPointerCapture(down.pointerId);
    edge.onpointermove = ({ clientX }) => {
      const wanted = Math.round(start + clientX - down.clientX);
      this.widths[at] = Math.min(Math.max(wanted, NARROWEST), WIDEST);
      this.#setWidths();
    };
    edge.onlostpointercapture = () => {
      edge.onpointermove = null;
      if (this.widths[at] === start) return;
      // The columns on its left keep their widths, or the edge would slip from under the pointer.
      const fixed = layout.columns.slice(0, at + 1).map(({ key }, i) => [key, this.widths[i]]);
      layout.change({ widths: { ...layout.choices.widths, ...Object.fromEntries(fixed) } });
    };
  }
}
