// Which columns show, how wide, and which stay in sight. The server keeps it for each member.

import { request } from "../http.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Choices, Column } from "./types.js" */

export const NARROWEST = 30;
export const WIDEST = 1200;
const FROZEN_SHARE = 0.6;
const SHORT_TEXT = 10;
const NARROW_TEXT = 96;

export class Layout {
  /** @type {Column[]} Those that show. */
  columns = [];
  /** @type {Column[]} */
  all = [];
  #longestRef = 0;
  #keeping = Promise.resolve();

  /**
   * @param {Sheet} sheet
   * @param {Choices} choices
   */
  constructor(sheet, choices) {
    this.sheet = sheet;
    this.choices = choices;
  }

  /**
   * @param {Column[]} all
   * @param {number} longestRef
   * @returns {boolean} Whether other columns show now.
   */
  take(all, longestRef = this.#longestRef) {
    const before = this.columns.map(({ key }) => key).join();
    this.all = all;
    this.#longestRef = longestRef;
    this.columns = all.filter((column) => this.shows(column));
    return before !== this.columns.map(({ key }) => key).join();
  }

  /** @param {Column} column */
  shows({ key, group, kind }) {
    return kind === "ref" || (this.choices.shown[key] ?? group === "");
  }

  /** @param {string | undefined} key */
  indexOf(key) {
    return this.columns.findIndex((column) => column.key === key);
  }

  /**
   * Wordier columns get more. The main ones trade it among themselves, so that they still fit.
   * @param {Column} column
   */
  #usualWidth({ key, width, group, title }) {
    const { lengths } = this.sheet.config;
    if (group) {
      const heading = Math.max(...title.split(/\s/).map((word) => word.length)) * 8.4 + 24;
      return Math.min(Math.max(width, heading, (lengths[key] ?? 0) * 2.5), 320);
    }
    const main = this.all.filter((column) => !column.group && column.key in lengths);
    /** @param {string} of */
    const need = (of) => Math.max(lengths[of] - SHORT_TEXT, 0) ** 0.7;
    const needs = main.reduce((sum, column) => sum + need(column.key), 0);
    if (!(key in lengths) || needs < SHORT_TEXT) return width;
    const spare = main.reduce((sum, column) => sum + column.width - NARROW_TEXT, 0);
    return NARROW_TEXT + (spare * need(key)) / needs;
  }

  /**
   * Text columns that nobody has sized share whatever room is left.
   * @param {number} room
   */
  widths(room) {
    const { widths } = this.choices;
    const ref = Math.min(Math.max(this.#longestRef * 7.6 + 28, 76), 170, room * 0.27);
    const own = this.columns.map(
      (c) => widths[c.key] ?? (c.kind === "ref" ? ref : this.#usualWidth(c)),
    );
    const stretches = this.columns.map(({ key, kind }) => kind === "text" && !widths[key]);
    const flexible = own.reduce((sum, width, at) => sum + (stretches[at] ? width : 0), 0);
    const spare = Math.max(room - own.reduce((sum, width) => sum + width, 0), 0);
    return own.map((width, at) => Math.floor(width * (stretches[at] ? 1 + spare / flexible : 1)));
  }

  /**
   * The left edge of each frozen column, then the right edge of the last.
   * @param {number[]} widths
   * @param {number} room
   */
  frozenEdges(widths, room) {
    const last = this.all.findIndex(({ key }) => key === this.choices.frozen);
    const edges = [0, widths[0]];
    for (let at = 1; at < widths.length && this.all.indexOf(this.columns[at]) <= last; at++) {
      if (edges[at] + widths[at] > room * FROZEN_SHARE) break;
      edges.push(edges[at] + widths[at]);
    }
    return edges;
  }

  /**
   * @param {Column[]} columns
   * @param {boolean} shown
   */
  show(columns, shown) {
    const changed = Object.fromEntries(columns.map(({ key }) => [key, shown]));
    this.change({ shown: { ...this.choices.shown, ...changed } });
  }

  /** @param {Partial<Choices>} changed */
  change(changed) {
    this.choices = { ...this.choices, ...changed };
    this.sheet.takeColumns(this.all);
    const keep = () => request(`${this.sheet.url}layout`, this.choices);
    // It is no loss if this fails: the next change sends all of it again.
    this.#keeping = this.#keeping.then(keep).catch(() => {});
  }
}
