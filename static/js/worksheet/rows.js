// The window of rows that the browser holds.

import { request } from "../http.js";

const MARGIN = 25;

export class Rows {
  total = 0;
  #start = 0;
  #rows = [];
  #asked = 0;
  #shown = 0;

  /** `query` gives the current search, filters and column groups. */
  constructor(url, query) {
    this.url = url;
    this.query = query;
  }

  at(index) {
    return this.#rows[index - this.#start];
  }

  indexOf(id) {
    const found = this.#rows.findIndex((row) => row.id === id);
    return found < 0 ? null : this.#start + found;
  }

  /** True while a few more rows than these are at hand, so that scrolling shows no gap. */
  covers(first, last) {
    return this.at(Math.max(first - 5, 0)) && this.at(Math.min(last + 5, this.total - 1));
  }

  async load(first, last) {
    const number = ++this.#asked;
    const start = Math.max(first - MARGIN, 0);
    const query = this.query();
    query.set("start", start);
    query.set("count", last + MARGIN - start);
    const reply = await request(`${this.url}?${query}`);
    if (number < this.#shown) return;
    this.#shown = number;
    this.total = reply.total;
    this.#start = reply.start;
    this.#rows = reply.rows;
  }
}
