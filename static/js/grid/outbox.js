// Sends everything in the order in which it was done, and again until the server has answered.
// A typed text stays here, and on screen, until the server has it or its author drops it.

import { pause, Refusal, request } from "../http.js";
import { settleConflict } from "./conflict.js";
import { messageOf } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Reply, Spot } from "./types.js" */

/**
 * @typedef {object} Start What an edit began from.
 * @property {string} place Its cell, in words.
 * @property {string} as
 * @property {number} [effect]
 * @property {string} [seen] The text that it replaces, if the page knew that for certain.
 * @property {number} [since] Otherwise, the revision that the page knew.
 * @property {boolean} [split]
 */

/** @typedef {Spot & Start & {text: string, revision?: number, problem?: string}} Edit */

const RETRY_MS = 2000;

export class Outbox {
  /** @type {Edit[]} */
  #edits = [];
  #queue = Promise.resolve();
  /** How many commands and blocks are unanswered. */
  acts = 0;
  /** Why nothing gets through at the moment. */
  obstacle = "";
  /** @type {Edit[]} The cells typed since the last other act: what undo will reach first. */
  typedLast = [];

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  get unsaved() {
    return this.#edits.filter((edit) => edit.revision === undefined);
  }

  /**
   * The edit that this cell shows in place of what was loaded. Rows share cells, so it may have
   * been made in another row.
   * @param {Spot} spot
   */
  at({ line, column, part }) {
    const loaded = this.sheet.loader.rows.get(line)?.revision ?? -1;
    const edit = this.#edits.findLast(
      (each) =>
        each.column.key === column.key &&
        each.part === part &&
        each.line[column.level] === line[column.level],
    );
    return edit && (edit.revision ?? Infinity) > loaded ? edit : undefined;
  }

  /** @param {(edit: Edit) => boolean} which */
  dropRefused(which) {
    this.#edits = this.#edits.filter((edit) => !(edit.problem && which(edit)));
    this.#changed();
  }

  /** @param {Edit} edit */
  save(edit) {
    const earlier = this.at(edit);
    this.typedLast = [...this.typedLast.slice(-200), edit];
    const saved = this.#edits.filter((each) => each.revision !== undefined).slice(-50);
    this.#edits = [...saved, ...this.unsaved.filter((each) => each !== earlier), edit];
    this.#queue = this.#queue.then(async () => {
      if (earlier?.problem) Object.assign(edit, { seen: earlier.seen, since: earlier.since });
      while (edit.revision === undefined && !edit.problem) await this.#trySaving(edit);
      this.#changed();
    });
    this.#changed();
  }

  /** @param {Edit} edit */
  async #trySaving(edit) {
    const { line, column, text, seen, since, effect, split, as } = edit;
    if (line.cause < 0) {
      edit.problem = "Its row could not be added.";
      return;
    }
    try {
      const body = { row: line.cause, column: column.key, text, seen, since, effect, split, as };
      const { revision, message, warning } = await this.#send("cell", body);
      edit.revision = revision;
      if (message) setTimeout(() => this.sheet.status.say(message, warning ? "warning" : ""));
    } catch (error) {
      if (!(error instanceof Refusal) || typeof error.body.theirs !== "string") {
        edit.problem = messageOf(error);
        edit.since = undefined; // its author has been told, and may send it again
        return;
      }
      const { theirs } = error.body;
      // A dialog must not take the keys that are meant for the next cell.
      await this.sheet.editor.atRest();
      const choice = await settleConflict(edit.place, theirs, text);
      if (choice === null) Object.assign(edit, { text: theirs, revision: 0 });
      else if (choice === undefined) edit.problem = error.message;
      else Object.assign(edit, { text: choice, seen: theirs });
    }
  }

  /**
   * A command or a block. Its body is made when its turn comes, by when new rows have their ids.
   * @param {string} route
   * @param {() => object | Promise<object>} body
   * @param {(reply: Reply) => void} [before] Runs before anything later is sent.
   * @returns {Promise<Reply | null>} Null if it was refused; the status line says why.
   */
  act(route, body, before) {
    this.acts += 1;
    this.typedLast = [];
    this.sheet.status.showSaving();
    const done = this.#queue.then(async () => {
      try {
        const reply = await this.#send(route, await body());
        before?.(reply);
        this.acts -= 1;
        this.sheet.status.showSaving();
        return reply;
      } catch (error) {
        this.acts -= 1;
        this.sheet.status.say(messageOf(error), "bad");
        return null;
      }
    });
    this.#queue = done.then(() => {});
    return done;
  }

  /**
   * The token lets the server answer a repeat without doing the work twice.
   * @param {string} route
   * @param {object} body
   * @returns {Promise<Reply>}
   */
  async #send(route, body) {
    const token = crypto.getRandomValues(new Uint32Array(3)).join("-");
    for (;;) {
      try {
        const reply = await request(this.sheet.url + route, { ...body, token });
        this.obstacle = "";
        this.sheet.loader.heard(reply.revision);
        return reply;
      } catch (error) {
        this.obstacle = error instanceof Refusal ? "" : messageOf(error);
        if (error instanceof Refusal) throw error;
        this.sheet.status.showSaving();
        await pause(RETRY_MS);
      }
    }
  }

  #changed() {
    this.sheet.status.showSaving();
    this.sheet.redraw();
  }
}
