// The order and grouping of every row in view. Their cells are loaded apart, a window at a time.

/** @import { Level, Line } from "./types.js" */

/** @type {Level[]} */
const GROUPS = ["process", "mode"];

export class Outline {
  /** @type {Line[]} What is drawn: a folded group is one line. */
  lines = [];
  /** @type {Line[]} */
  rows = [];
  /** The revision in which the server last added, removed or moved a row; -1 before it is read. */
  arranged = -1;
  /** @type {Set<string>} As in "mode12". */
  folded = new Set();
  /** @type {Map<Line, number>} */
  #places = new Map();
  #unsaved = 0;

  /** @param {{ids: number[], modes: number[], steps: number[], arranged: number}} reply */
  take({ ids, modes, steps, arranged }) {
    const known = new Map(this.rows.map((line) => [line.cause, line]));
    this.rows = ids.map((cause, at) =>
      Object.assign(known.get(cause) ?? { cause }, { mode: modes[at], process: steps[at] }),
    );
    this.arranged = arranged;
    this.arrange();
  }

  arrange() {
    this.lines = [];
    this.#places.clear();
    for (const row of this.rows) {
      const level = GROUPS.find((each) => this.folded.has(each + row[each]));
      const last = this.lines.at(-1);
      row.fold = undefined;
      if (level && last?.fold?.level === level && last[level] === row[level]) {
        last.fold.count += 1;
      } else {
        row.fold = level && { level, count: 1 };
        this.lines.push(row);
      }
      this.#places.set(row, this.lines.length - 1);
    }
  }

  /**
   * For a row inside a fold, the fold's. -1 if it is not in view.
   * @param {Line | undefined} line
   */
  indexOf(line) {
    return (line && this.#places.get(line)) ?? -1;
  }

  /** @param {number | null | undefined} id */
  byId(id) {
    return this.rows.find((row) => row.cause === id);
  }

  /**
   * The first and last of the lines that share this line's cell.
   * @param {number} index
   * @param {Level} level
   * @returns {[number, number]}
   */
  span(index, level) {
    const own = this.lines[index]?.[level];
    let [first, last] = [index, index];
    while (first > 0 && this.lines[first - 1][level] === own) first--;
    while (last < this.lines.length - 1 && this.lines[last + 1][level] === own) last++;
    return [first, last];
  }

  /**
   * The rows in view that share this line's cell, next to it or not.
   * @param {Line} line
   * @param {Level} level
   */
  sharing(line, level) {
    return this.rows.filter((row) => row[level] === line[level]);
  }

  /** @param {Line} line */
  unfold(line) {
    const opened = GROUPS.filter((level) => this.folded.delete(level + line[level]));
    if (opened.length) this.arrange();
  }

  /**
   * Puts in a row where the server will make it, so that typing need not wait.
   * @param {Line | undefined} after
   * @param {Level} level What the row begins.
   */
  insert(after, level) {
    const cause = --this.#unsaved;
    /** @type {Line} */
    const line = {
      cause,
      mode: after && level === "cause" ? after.mode : cause,
      process: after && level !== "process" ? after.process : cause,
    };
    const at = after ? this.rows.findLastIndex((row) => row[level] === after[level]) : -1;
    this.rows.splice(at + 1, 0, line);
    this.arrange();
    return line;
  }

  /**
   * @param {Line} line
   * @param {Record<Level, number>} ids As the server has given them.
   */
  name(line, ids) {
    for (const level of GROUPS) {
      const provisional = line[level];
      if (provisional < 0) for (const row of this.sharing(line, level)) row[level] = ids[level];
    }
    Object.assign(line, ids);
  }

  /**
   * As the server will: at the edge of its group, a part takes the group along.
   * @param {Line} line
   * @param {Level} level
   * @param {boolean} down
   * @returns {boolean} Whether there was anywhere to go.
   */
  swap(line, level, down) {
    /** @type {Level[]} */
    const levels = ["cause", "mode", "process"];
    const rows = down ? this.rows : this.rows.toReversed();
    const at = levels.indexOf(level);
    const first = rows.findIndex((row) => row[level] === line[level]);
    const next = rows.findLastIndex((row) => row[level] === line[level]) + 1;
    const parent = levels[at + 1];
    if (next === rows.length) return false;
    if (parent && rows[next][parent] !== line[parent]) return this.swap(line, parent, down);
    const end = rows.findLastIndex((row) => row[level] === rows[next][level]) + 1;
    const moved = [
      rows.slice(0, first),
      rows.slice(next, end),
      rows.slice(first, next),
      rows.slice(end),
    ];
    this.rows = down ? moved.flat() : moved.flat().reverse();
    this.arrange();
    return true;
  }

  /** @param {Line[]} lines */
  remove(lines) {
    const gone = new Set(lines);
    this.rows = this.rows.filter((row) => !gone.has(row));
    this.arrange();
  }
}

/**
 * Whether this line's fold hides the cells of this level.
 * @param {Line} line
 * @param {Level} level
 */
export function foldHides({ fold }, level) {
  return Boolean(fold) && level !== "process" && level !== fold?.level;
}
