// The active cell and the range around it. It holds rows, not row numbers, so it stays on the same
// rows when a colleague adds or moves others.

import { within } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Column, Line, Spot } from "./types.js" */

/** @typedef {{top: number, bottom: number, left: number, right: number}} Range */

export class Selection {
  /** @type {Spot | null} */
  active = null;
  /** @type {Spot | null} The far corner of a range. */
  corner = null;
  /** Rises with each move, so that a late answer can tell whether the user has gone on. */
  moves = 0;
  /** @type {Spot | null} The active cell's row has gone. Typing still belongs to it, not the next. */
  vanished = null;
  /** Enter has run off the last row, so more typing begins a new one. */
  pastEnd = false;
  #index = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /**
   * @param {Spot | null} spot
   * @returns {[number, number]} Its line and column, counted as they are drawn.
   */
  placeOf(spot) {
    const { outline, layout } = this.sheet;
    return [outline.indexOf(spot?.line), layout.indexOf(spot?.column.key)];
  }

  /**
   * @param {number} row
   * @param {number} column
   * @param {number} [part]
   * @returns {Spot | null}
   */
  spotAt(row, column, part = 0) {
    const { lines } = this.sheet.outline;
    const { columns } = this.sheet.layout;
    if (!lines.length) return null;
    const spot = {
      line: lines[within(row, lines.length)],
      column: columns[within(column, columns.length)],
      part: 0,
    };
    return { ...spot, part: within(part, this.sheet.partsOf(spot)) };
  }

  /**
   * @param {Spot | null} active
   * @param {Spot | null} [corner]
   */
  set(active, corner = null) {
    this.active = active;
    this.corner = corner;
    this.moves += 1;
    this.vanished = null;
    this.pastEnd = false;
    this.#index = Math.max(this.placeOf(active)[0], 0);
  }

  /** After rows or columns have come or gone. */
  mend() {
    const [row, column] = this.placeOf(this.active);
    if (row >= 0) this.#index = row;
    else this.vanished ??= this.active;
    this.active = this.spotAt(this.#index, column < 0 ? 1 : column, this.active?.part);
    if (Math.min(row, column, ...this.placeOf(this.corner)) < 0) this.corner = null;
  }

  /** @returns {Range} */
  get range() {
    const [a, b] = [this.placeOf(this.active), this.placeOf(this.corner ?? this.active)];
    return {
      top: Math.min(a[0], b[0]),
      bottom: Math.max(a[0], b[0]),
      left: Math.min(a[1], b[1]),
      right: Math.max(a[1], b[1]),
    };
  }

  get isOneCell() {
    const { top, bottom, left, right } = this.range;
    return top === bottom && left === right;
  }

  /** @returns {Line[]} Folded rows are out of sight, so nothing is done to them. */
  get lines() {
    const { top, bottom } = this.range;
    return this.sheet.outline.lines.slice(top, bottom + 1).filter((line) => !line.fold);
  }

  /** @returns {Column[]} */
  get columns() {
    const { left, right } = this.range;
    return this.sheet.layout.columns.slice(left, right + 1);
  }

  /**
   * The next cell in a direction. A cell that rows share is one step, and so is each effect.
   * @param {Spot} from
   * @param {number} down
   * @param {number} right
   * @param {boolean} byEffect
   */
  beside(from, down, right, byEffect) {
    const [row, column] = this.placeOf(from);
    if (!down) return this.spotAt(row, column + right, from.part);
    const part = from.part + down;
    if (byEffect && part >= 0 && part < this.sheet.partsOf(from)) return { ...from, part };
    const [first, last] = this.sheet.outline.span(row, from.column.level);
    const next = down > 0 ? last + 1 : first - 1;
    if (next < 0 || next >= this.sheet.outline.lines.length) return from;
    const spot = this.spotAt(next, column, down > 0 || !byEffect ? 0 : Infinity);
    // Upward too, a shared cell is entered at its first row, which is the row that a user sees.
    const entered = this.sheet.outline.span(next, from.column.level)[0];
    return spot && down < 0 ? { ...spot, line: this.sheet.outline.lines[entered] } : spot;
  }
}
