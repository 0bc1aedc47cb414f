// Answers wait here, in the browser's storage, until the server has them. They survive a lost
// connection, a reload and a closed tab; the server counts a repeated answer once.

import { Unreachable, pause, request } from "../http.js";

const RETRY_MS = 1500;
/** A newer entry replaces one that agrees in all of these: a rating's place, or an idea's key. */
const NAMED_BY = ["question", "round", "key"];

export class Outbox {
  /** Why the last try failed, if it did. */
  trouble = "";
  #sending = false;
  #memory = [];

  constructor(key, url, { onChange, onSaved }) {
    Object.assign(this, { key, url, onChange, onSaved });
    addEventListener("beforeunload", (event) => {
      if (this.#memory.some((entry) => !entry.problem)) event.preventDefault();
    });
  }

  get entries() {
    try {
      return [...JSON.parse(localStorage.getItem(this.key) ?? "[]"), ...this.#memory];
    } catch {
      return this.#memory;
    }
  }

  set entries(list) {
    try {
      localStorage.setItem(this.key, JSON.stringify(list));
      this.#memory = [];
    } catch {
      // Storage is full or forbidden; the page then warns before it is closed.
      this.#memory = list;
    }
  }

  get unsent() {
    return this.entries.filter((entry) => !entry.problem);
  }

  add(answer) {
    const others = this.entries.filter((entry) => NAMED_BY.some((name) => entry[name] !== answer[name]));
    this.entries = [...others, { ...answer, stamp: `${Date.now()} ${Math.random()}` }];
    this.send();
  }

  forget(stamp) {
    this.entries = this.entries.filter((entry) => entry.stamp !== stamp);
  }

  async send() {
    if (this.#sending) return;
    this.#sending = true;
    for (let next; (next = this.unsent[0]); this.onChange()) {
      try {
        const reply = await request(this.url, next);
        this.forget(next.stamp);
        this.trouble = "";
        this.onSaved({ ...next, ...reply });
      } catch (error) {
        if (error instanceof Unreachable) {
          this.trouble = error.message;
          this.onChange();
          await pause(RETRY_MS);
        } else {
          this.trouble = "";
          this.entries = this.entries.map((entry) => (entry.stamp === next.stamp ? { ...entry, problem: error.message } : entry));
        }
      }
    }
    this.#sending = false;
  }
}
