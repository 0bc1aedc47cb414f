// Keeps the outline, and the cells of the rows in sight, as new as the server's.

import { pause, Refusal, request } from "../http.js";
import { messageOf } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Line, Row } from "./types.js" */

const AT_ONCE = 200;
const AHEAD = 20;
const KEPT = 6000;

export class Loader {
  /** @type {Map<Line, Row>} */
  rows = new Map();
  /** @type {Record<string, string>} What each folded group holds. */
  folds = {};
  /** The newest revision that the page has heard of. */
  revision = 0;
  /** @type {Map<Line, number>} Rows on their way, with the revision that they will at least have. */
  #asked = new Map();
  #underWay = 0;
  #epoch = 0;
  #arranged = 0;
  #outlineDue = true;
  /** @type {Promise<void> | null} */
  #outlining = null;
  #ownChanges = 0;
  #turn = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /** @param {Line} line */
  isFresh(line) {
    return (this.rows.get(line)?.revision ?? -1) >= this.revision;
  }

  /** @param {number} revision */
  heard(revision) {
    this.revision = Math.max(this.revision, revision);
    this.loadInSight();
  }

  /** Other columns or another rater are wanted. What is on screen stays until they arrive. */
  forget() {
    this.#epoch += 1;
    this.#asked.clear();
    for (const row of this.rows.values()) row.revision = -1;
    this.loadInSight();
  }

  /**
   * While the page shows rows ahead of the server, an outline from the server would undo that.
   * @returns {() => void} Call it once the server has caught up.
   */
  holdOutline() {
    this.#ownChanges += 1;
    this.#turn += 1;
    return () => {
      this.#ownChanges -= 1;
      this.#turn += 1;
    };
  }

  /** Resolves once the outline is as new as this call, unless it is being held. */
  outlineAnew() {
    this.#outlineDue = true;
    this.#turn += 1;
    return this.#outline();
  }

  #outline() {
    this.#outlining ??= this.#readOutline().finally(() => {
      this.#outlining = null;
    });
    return this.#outlining;
  }

  async #readOutline() {
    const { sheet } = this;
    while (this.#outlineDue && !this.#ownChanges) {
      const turn = this.#turn;
      const reply = await this.#read(`outline?${sheet.query.parameters()}`);
      if (turn !== this.#turn) continue;
      this.#outlineDue = false;
      if (reply) sheet.takeOutline(reply);
    }
  }

  /** @param {string} route */
  async #read(route) {
    for (let failed = false; ; failed = true) {
      try {
        const reply = await request(this.sheet.url + route);
        if (failed) this.sheet.status.showSaving();
        return reply;
      } catch (error) {
        if (!this.sheet.outbox.unsaved.length) this.sheet.status.say(messageOf(error), "bad");
        if (error instanceof Refusal) return null;
        await pause(2000);
      }
    }
  }

  /** The rows in sight come first, then those just beyond. */
  loadInSight([first, last] = this.sheet.view.drawn) {
    const { outline, selection } = this.sheet;
    if (this.#underWay > 1 || outline.arranged < 0) return;
    /** @param {Line[]} lines */
    const due = (lines) =>
      lines.filter((line) => line.cause > 0 && !this.isFresh(line) && !this.#isAsked(line));
    const active = selection.active ? [selection.active.line] : [];
    let lines = due([...new Set([...outline.lines.slice(first, last + 1), ...active])]);
    if (!lines.length && !this.#underWay) {
      const near = outline.lines.slice(Math.max(first - AHEAD, 0), last + AHEAD + 1);
      lines = due(near).filter((line) => !this.rows.has(line));
      if (lines.length < AHEAD / 2) return;
    }
    if (lines.length) this.#load(lines.slice(0, AT_ONCE));
  }

  /** @param {Line} line */
  #isAsked(line) {
    return (this.#asked.get(line) ?? -1) >= this.revision;
  }

  /**
   * For a copy, which needs rows that are out of sight.
   * @param {Line[]} lines
   */
  async loadAll(lines) {
    const due = lines.filter((line) => line.cause > 0 && !this.isFresh(line));
    for (let at = 0; at < due.length; at += AT_ONCE) await this.#load(due.slice(at, at + AT_ONCE));
  }

  /** @param {Line[]} lines */
  async #load(lines) {
    const { sheet } = this;
    const [epoch, revision] = [this.#epoch, this.revision];
    /** @param {"mode" | "process"} level */
    const folded = (level) => lines.filter((l) => l.fold?.level === level).map((l) => l[level]);
    const query = new URLSearchParams({
      ids: lines.map((line) => line.cause).join(),
      keys: sheet.layout.columns.map(({ key }) => key).join(),
      modes: folded("mode").join(),
      steps: folded("process").join(),
      as: sheet.query.typingAs,
    });
    if (sheet.query.isFiltered) query.set("filtered", "");
    for (const line of lines) this.#asked.set(line, revision);
    this.#underWay += 1;
    const reply = await this.#read(`rows?${query}`);
    this.#underWay -= 1;
    if (!reply) return;
    if (epoch === this.#epoch) {
      this.#keep(lines, reply.rows, reply.revision);
      Object.assign(this.folds, reply.folds);
      if (reply.revision >= this.revision) sheet.toolbar.showUndo(reply.undo, reply.redo);
      this.revision = Math.max(this.revision, reply.revision);
    }
    this.#arranged = Math.max(this.#arranged, reply.arranged);
    if (this.#arranged > sheet.outline.arranged) {
      this.#outlineDue = true;
      this.#outline();
    }
    sheet.redraw();
  }

  /**
   * @param {Line[]} lines
   * @param {(Row & {id: number})[]} rows
   * @param {number} revision
   */
  #keep(lines, rows, revision) {
    const byId = new Map(rows.map((row) => [row.id, row]));
    for (const line of lines) {
      const old = this.rows.get(line);
      if (old && old.revision > revision) continue;
      // A row that is missing has been deleted, and goes with the next outline.
      const row = byId.get(line.cause) ?? old ?? { effects: [], cells: {} };
      this.rows.delete(line);
      this.rows.set(line, { ...row, revision });
      this.#asked.delete(line);
    }
    for (const line of this.rows.keys()) {
      if (this.rows.size <= KEPT) break;
      this.rows.delete(line);
    }
  }
}
