// Draws the rows that are in sight. Sizes here match .grid-row and .grid-head in the stylesheet.

import { element } from "../dom.js";

export const ROW_HEIGHT = 58;
const HEAD_HEIGHT = 40;

export class View {
  columns = [];
  scroller = document.getElementById("scroller");
  grid = document.getElementById("grid");
  #head = this.grid.querySelector(".grid-head");
  #body = this.grid.querySelector(".grid-body");
  #problem = Object.assign(element("div", ""), { id: "cell-problem", hidden: true });
  #drawn = new Map();

  constructor(rows, saves) {
    this.rows = rows;
    this.saves = saves;
    this.scroller.append(this.#problem);
  }

  setColumns(columns) {
    this.columns = columns;
    const track = ({ kind, width }) => (kind === "text" ? `minmax(${width}px, ${width}fr)` : `${width}px`);
    this.grid.style.setProperty("--columns", columns.map(track).join(" "));
    this.grid.style.minWidth = `${columns.reduce((sum, { width }) => sum + width, 0)}px`;
    this.#head.replaceChildren(
      ...columns.map(({ title, kind }) => Object.assign(element("div", title, kind), { role: "columnheader" })),
    );
  }

  /** The first and last row in sight. */
  get range() {
    const { scrollTop, clientHeight } = this.scroller;
    return [Math.floor(scrollTop / ROW_HEIGHT), Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT)];
  }

  box({ row, column }) {
    const header = this.#head.children[column];
    return { left: header.offsetLeft, top: HEAD_HEIGHT + row * ROW_HEIGHT, width: header.offsetWidth };
  }

  reveal(at) {
    this.#body.style.height = `${this.rows.total * ROW_HEIGHT}px`;
    const { left, top, width } = this.box(at);
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.scroller;
    const frozen = this.columns[0].width;
    this.scroller.scrollTop = Math.min(Math.max(scrollTop, top + ROW_HEIGHT - clientHeight), top - HEAD_HEIGHT);
    this.scroller.scrollLeft = Math.min(Math.max(scrollLeft, left + width - clientWidth), left - frozen);
  }

  /** Only what differs is replaced, so a redraw never swallows a click. */
  draw(active) {
    const [first, last] = this.range;
    const wanted = new Map();
    this.#body.style.height = `${this.rows.total * ROW_HEIGHT}px`;
    this.grid.ariaRowCount = this.rows.total + 1;
    for (let index = Math.max(first - 3, 0); index <= last + 3; index++) {
      if (!this.rows.at(index)) continue;
      const cells = this.columns.map((column) => this.#describe(index, column));
      const signature = JSON.stringify(cells);
      const old = this.#drawn.get(index);
      wanted.set(index, old?.signature === signature ? old : { signature, node: this.#row(index, cells) });
    }
    for (const [index, { node }] of this.#drawn) if (wanted.get(index)?.node !== node) node.remove();
    let previous = null;
    for (const { node } of wanted.values()) {
      if (!node.isConnected) this.#body.insertBefore(node, previous ? previous.nextSibling : this.#body.firstChild);
      previous = node;
    }
    this.#drawn = wanted;
    this.#mark(active);
  }

  #describe(index, { key, kind }) {
    const cell = this.rows.at(index).cells[key] ?? {};
    const edit = this.saves.of(cell, key);
    const repeat = cell.of && cell.of === this.rows.at(index - 1)?.cells[key]?.of;
    const state = edit ? (edit.problem ? "refused" : "saving") : cell.mark;
    return {
      key,
      text: edit?.text ?? cell.shown ?? cell.text ?? "",
      note: edit ? "" : cell.note,
      hint: edit?.problem ?? cell.hint,
      classes: [kind, state, repeat && "repeat"].filter(Boolean).join(" "),
    };
  }

  #row(index, cells) {
    const row = Object.assign(element("div", "", "grid-row"), { role: "row", ariaRowIndex: index + 2 });
    row.style.top = `${index * ROW_HEIGHT}px`;
    row.dataset.row = index;
    cells.forEach(({ key, text, note, hint, classes }, column) => {
      const node = Object.assign(element("div", "", classes), { role: "gridcell", id: `cell-${index}-${key}` });
      node.dataset.column = column;
      if (hint) node.title = hint;
      node.append(element("span", text));
      if (note) node.append(element("small", note));
      row.append(node);
    });
    return row;
  }

  #mark(active) {
    this.#body.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const node = this.#drawn.get(active.row)?.node.children[active.column];
    node?.setAttribute("aria-selected", "true");
    if (node) this.grid.setAttribute("aria-activedescendant", node.id);
    else this.grid.removeAttribute("aria-activedescendant");

    const refused = node?.matches(".refused") ? node : this.#body.querySelector(".refused");
    this.#problem.hidden = !refused;
    if (!refused) return;
    const { left, top } = this.box({ row: +refused.parentElement.dataset.row, column: +refused.dataset.column });
    const furthest = this.scroller.scrollLeft + this.scroller.clientWidth - 300;
    this.#problem.textContent = `Not saved: ${refused.title}`;
    this.#problem.style.left = `${Math.min(left, furthest)}px`;
    this.#problem.style.top = `${top + ROW_HEIGHT}px`;
  }
}
