// Draws the lines that are in sight, as a table between two spacers. A line is as tall as its text,
// so its height is a guess until it has been drawn, and scrolling is held steady as guesses give way.

import { alignEffects, cellNode, foldNode } from "./cells.js";
import { Head } from "./head.js";
import { find, make } from "./nodes.js";
import { foldHides } from "./outline.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Line, Spot } from "./types.js" */

/** @typedef {{node: HTMLElement, top: number, bottom: number, left: number, right: number}} Drawn */

const USUAL_HEIGHT = 44;
const COMPACT_HEIGHT = 26;
const LEAST_HEIGHT = 30;
const BEYOND = 2;
const PATIENCE_MS = 250;
// A long shared text needs all its rows, or the few that are drawn would stretch to hold it.
const LONG_TEXT = 40;
const WHOLE_GROUP_UP_TO = 12;

export class View {
  scroller = find("#scroller", HTMLElement);
  grid = find("#grid", HTMLTableElement);
  body = find("#grid .grid-body", HTMLTableSectionElement);
  /** @type {[number, number]} The first and last line in the table. */
  drawn = [0, -1];
  /** @type {Drawn[]} */
  cells = [];
  /** The top of each line, then the bottom of the last. */
  #tops = [0];
  /** @type {Line[]} The lines that the tops are of. */
  #measured = [];
  #above = make("tr", { ariaHidden: "true" });
  #below = make("tr", { ariaHidden: "true" });
  /** @type {Spot | null} Kept in sight while rows load and grow, until the user scrolls. */
  #pinned = null;
  #scrolledTo = [0, 0];
  #timer = 0;
  /** @type {Map<string, HTMLTableRowElement>} By what they held when they were made. */
  #shown = new Map();

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    this.head = new Head(sheet);
    this.scroller.addEventListener("scroll", () => {
      const { scrollTop, scrollLeft } = this.scroller;
      if (`${[scrollTop, scrollLeft]}` !== `${this.#scrolledTo}`) this.#pinned = null;
      if (!this.#fetchesFirst()) sheet.redraw(false);
    });
    new ResizeObserver(() => sheet.redraw()).observe(this.scroller);
  }

  /** After a jump to rows that are not loaded, drawing them empty would only delay them. */
  #fetchesFirst() {
    const { outline, loader, layout } = this.sheet;
    const [first, last] = this.inSight;
    const jumped = first > this.drawn[1] || last < this.drawn[0];
    if (this.#pinned || !jumped || loader.rows.has(outline.lines[first])) return false;
    const most = Math.ceil(this.#room / (layout.choices.compact ? COMPACT_HEIGHT : LEAST_HEIGHT));
    const from = Math.min(first, outline.lines.length - most) - BEYOND;
    loader.loadInSight([Math.max(from, 0), first + most + BEYOND]);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.sheet.redraw(false), PATIENCE_MS);
    return true;
  }

  get #room() {
    return this.scroller.clientHeight - this.head.row.offsetHeight;
  }

  /** @param {number} y */
  #lineAt(y) {
    let [low, high] = [0, this.#tops.length - 2];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#tops[middle] <= y) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** @returns {[number, number]} */
  get inSight() {
    const { scrollTop } = this.scroller;
    return [this.#lineAt(scrollTop), this.#lineAt(scrollTop + this.#room)];
  }

  #addUp() {
    const usual = this.sheet.layout.choices.compact ? COMPACT_HEIGHT : USUAL_HEIGHT;
    this.#measured = this.sheet.outline.lines;
    this.#tops = [0];
    let top = 0;
    for (const line of this.#measured) {
      top += line.height ?? usual;
      this.#tops.push(top);
    }
  }

  /** @param {boolean} changed Whether anything but the scroll position may have. */
  draw(changed) {
    const { outline, layout } = this.sheet;
    if (outline.arranged < 0) return;
    if (changed) {
      this.grid.classList.toggle("compact", layout.choices.compact);
      this.grid.ariaRowCount = `${outline.lines.length + 1}`;
      this.head.draw(this.scroller.clientWidth);
      this.#rebuild();
    }
    for (let pass = 0; pass < 4; pass++) {
      if (this.#pinned) this.#scrollToShow(this.#pinned);
      const [first, last] = this.inSight;
      if (!outline.lines.length || (first >= this.drawn[0] && last <= this.drawn[1])) break;
      this.#rebuild();
    }
    this.#scrolledTo = [this.scroller.scrollTop, this.scroller.scrollLeft];
  }

  /** @param {Spot | null} spot */
  reveal(spot) {
    this.#pinned = spot;
  }

  /** @param {Spot} spot */
  #scrollToShow(spot) {
    const { scroller, head } = this;
    const [row, column] = this.sheet.selection.placeOf(spot);
    if (row < 0 || column < 0) return;
    let [top, bottom] = [this.#tops[row], this.#tops[row + 1]];
    const effect = this.nodeOf(spot);
    if (effect?.dataset.part) {
      top = this.#topOf(effect);
      bottom = top + effect.offsetHeight;
    }
    scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, bottom - this.#room), top);
    if (column < head.edges.length - 1) return;
    const left = head.widths.slice(0, column).reduce((sum, width) => sum + width, 0);
    const least = left + head.widths[column] - scroller.clientWidth;
    scroller.scrollLeft = Math.min(
      Math.max(scroller.scrollLeft, least),
      left - (head.edges.at(-1) ?? 0),
    );
  }

  /** @param {HTMLElement} node */
  #topOf(node) {
    return node.getBoundingClientRect().top - this.body.getBoundingClientRect().top;
  }

  /**
   * @param {number} index
   * @param {0 | 1} side
   */
  #widened(index, side) {
    const { outline, layout } = this.sheet;
    const line = outline.lines[index];
    let edge = index;
    for (const column of layout.columns) {
      const cell = column.level === "cause" ? undefined : this.sheet.cellOf(line, column);
      if (!cell || !(cell.parts || (cell.text ?? "").length > LONG_TEXT)) continue;
      const end = outline.span(index, column.level)[side];
      if (Math.abs(end - index) <= WHOLE_GROUP_UP_TO) edge = [Math.min, Math.max][side](edge, end);
    }
    return edge;
  }

  #rebuild() {
    const { scroller } = this;
    const { outline } = this.sheet;
    const { scrollTop } = scroller;
    const atEnd = scrollTop > 0 && scrollTop + scroller.clientHeight >= scroller.scrollHeight - 1;
    const old = this.#lineAt(scrollTop);
    const [anchor, offset] = [this.#measured[old], scrollTop - this.#tops[old]];
    this.#addUp();
    const index = outline.indexOf(anchor);
    const at = index < 0 || !scrollTop ? Math.min(old, outline.lines.length - 1) : index;
    if (at < 0) {
      [this.drawn, this.cells] = [[0, -1], []];
      this.body.replaceChildren();
      return;
    }
    const end = this.#lineAt(this.#tops[at] + offset + this.#room);
    const first = this.#widened(Math.max(at - BEYOND, 0), 0);
    const last = this.#widened(Math.min(end + BEYOND, outline.lines.length - 1), 1);
    this.drawn = [first, last];
    this.cells = [];
    const fresh = outline.lines.slice(first, last + 1).map((_, i) => this.#row(first + i));
    this.#space();
    const rows = this.#put(fresh);
    alignEffects(this.body);
    for (const [i, row] of rows.entries()) outline.lines[first + i].height = row.offsetHeight;
    this.#addUp();
    this.#space();
    const kept = this.#tops[at] + Math.min(offset, this.#tops[at + 1] - this.#tops[at]);
    const wanted = atEnd ? scroller.scrollHeight : kept;
    if (Math.abs(scroller.scrollTop - wanted) >= 1) scroller.scrollTop = wanted;
  }

  /**
   * A row that reads as before stays in the page, which spares the browser most of its work.
   * @param {HTMLTableRowElement[]} fresh
   */
  #put(fresh) {
    const layout = `${this.head.widths} ${this.grid.className}`;
    const earlier = this.#shown;
    this.#shown = new Map();
    const rows = fresh.map((row) => {
      const key = layout + row.outerHTML;
      const kept = earlier.get(key) ?? row;
      this.#shown.set(key, kept);
      return kept;
    });
    const nodes = rows.flatMap((row) => [...row.cells]);
    for (const [at, cell] of this.cells.entries()) cell.node = nodes[at];
    /** @type {Element[]} */
    const wanted = [this.#above, ...rows, this.#below];
    for (const old of [...this.body.children]) if (!wanted.includes(old)) old.remove();
    for (const [at, row] of wanted.entries()) {
      const there = this.body.children[at] ?? null;
      if (there !== row) this.body.insertBefore(row, there);
    }
    return rows;
  }

  #space() {
    const [first, last] = this.drawn;
    this.#above.style.height = `${this.#tops[first]}px`;
    this.#below.style.height = `${(this.#tops.at(-1) ?? 0) - this.#tops[last + 1]}px`;
  }

  /** @param {number} index */
  #row(index) {
    const { sheet } = this;
    const { lines } = sheet.outline;
    const [line, above] = [lines[index], index > this.drawn[0] ? lines[index - 1] : null];
    const row = make("tr", { className: "grid-row", role: "row", ariaRowIndex: `${index + 2}` });
    row.dataset.row = `${index}`;
    row.classList.toggle("new-step", index > 0 && lines[index - 1].process !== line.process);
    /** @type {Drawn | null} */
    let fold = null;
    for (const [at, column] of sheet.layout.columns.entries()) {
      const hidden = column.kind !== "ref" && foldHides(line, column.level);
      if (hidden && fold?.right === at - 1 && at >= this.head.edges.length) {
        fold.right = at;
        fold.node.setAttribute("colspan", `${at - fold.left + 1}`);
        continue;
      }
      if (above?.[column.level] === line[column.level]) continue;
      const [top, bottom] = sheet.outline.span(index, column.level);
      /** @type {HTMLTableCellElement} */
      const node = hidden
        ? foldNode(sheet, line, !fold)
        : cellNode(sheet, line, column, bottom - top + 1);
      if (bottom > index) node.rowSpan = Math.min(bottom, this.drawn[1]) - index + 1;
      if (bottom > top) node.classList.add("tall");
      node.id = `cell-${index}-${column.key}`;
      node.dataset.column = `${at}`;
      this.head.freeze(node, at);
      row.append(node);
      /** @type {Drawn} */
      const drawn = { node, top, bottom, left: at, right: at };
      this.cells.push(drawn);
      if (hidden) fold = drawn;
    }
    return row;
  }

  /**
   * The cell, or the effect's line in it, if it is drawn.
   * @param {Spot | null} spot
   * @returns {HTMLElement | undefined}
   */
  nodeOf(spot) {
    const [row, column] = this.sheet.selection.placeOf(spot);
    const cell = this.cells.find(
      ({ top, bottom, left, right }) =>
        top <= row && row <= bottom && left <= column && column <= right,
    );
    const effect = cell?.node.querySelector(`[data-part="${spot?.part}"]`);
    return effect instanceof HTMLElement ? effect : cell?.node;
  }

  /**
   * The cell under the pointer, or the nearest. In a shared cell, the pointer's height picks the row.
   * @param {{clientX: number, clientY: number}} pointer
   */
  spotUnder({ clientX, clientY }) {
    const row = this.#lineAt(clientY - this.body.getBoundingClientRect().top);
    const headings = [...this.head.row.cells];
    const found = headings.findIndex((cell) => cell.getBoundingClientRect().right > clientX);
    const spot = this.sheet.selection.spotAt(row, found < 0 ? headings.length : found);
    const effects = this.nodeOf(spot)?.closest("td")?.querySelectorAll("[data-part]") ?? [];
    const part = [...effects].findLastIndex((line) => line.getBoundingClientRect().top <= clientY);
    return spot && { ...spot, part: Math.max(part, 0) };
  }

  /**
   * In the scroller's own coordinates. A tall cell's text stays in sight, and this follows it.
   * @param {Spot} spot
   */
  boxOf(spot) {
    const node = this.nodeOf(spot);
    const [row, column] = this.sheet.selection.placeOf(spot);
    const frame = this.scroller.getBoundingClientRect();
    const across = (node ?? this.head.row.cells[column] ?? this.grid).getBoundingClientRect();
    const text = node?.dataset.part ? node : node?.firstElementChild;
    const top = text instanceof HTMLElement ? this.#topOf(text) : (this.#tops[row] ?? 0);
    return {
      left: across.left - frame.left + this.scroller.scrollLeft,
      top: top + this.head.row.offsetHeight,
      width: across.width,
      height: Math.min(
        node ? across.height : USUAL_HEIGHT,
        this.#tops[row + 1] - this.#tops[row] || USUAL_HEIGHT,
      ),
    };
  }

  /** @param {number} index A line's top edge, or for one past the last, the bottom. */
  edgeOf(index) {
    return this.#tops[index] + this.head.row.offsetHeight;
  }
}
