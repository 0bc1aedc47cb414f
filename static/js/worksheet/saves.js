// Sends edits in the order they were made. An edit stays here, and on screen, until the server
// has it or its author drops it.

import { Unreachable, pause, request } from "../http.js";

const RETRY_MS = 2000;

/** Shows both values. Resolves to the text to save, to null to keep theirs, or to undefined. */
function settle(place, theirs, mine) {
  const dialog = document.getElementById("conflict");
  dialog.querySelector("#conflict-place").textContent = place;
  dialog.querySelector("#theirs").value = theirs;
  dialog.querySelector("#mine").value = mine;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const choices = { mine: dialog.querySelector("#mine").value, theirs: null };
      resolve(choices[dialog.returnValue]);
    };
  });
}

export class Saves {
  #edits = new Map();
  #queue = Promise.resolve();

  constructor(url, { onChange, reload }) {
    this.url = url;
    this.onChange = onChange;
    this.reload = reload;
    addEventListener("beforeunload", (event) => {
      if (this.unsaved.length) event.preventDefault();
    });
  }

  get unsaved() {
    return [...this.#edits.values()].filter((edit) => !edit.saved);
  }

  /** Rows share cells (a failure mode's name), so edits are kept by what they belong to. */
  of(cell, column) {
    return this.#edits.get(`${cell.of} ${column}`);
  }

  drop(cell, column) {
    this.#edits.delete(`${cell.of} ${column}`);
  }

  /** What the server will hold for this cell once our own earlier edits have arrived. */
  seen(cell, column) {
    const earlier = this.of(cell, column);
    if (!earlier) return cell.text;
    return earlier.problem ? earlier.seen : earlier.text;
  }

  add({ of, place, ...body }) {
    const key = `${of} ${body.column}`;
    const earlier = this.#edits.get(key);
    const edit = { ...body, place };
    this.#edits.set(key, edit);
    this.#queue = this.#queue.then(async () => {
      if (earlier?.problem) edit.seen = earlier.seen;
      await this.#send(edit);
      this.onChange();
      if (!edit.saved) return;
      this.reload().then(() => {
        if (this.#edits.get(key) === edit) this.#edits.delete(key);
        this.onChange();
      });
    });
    this.onChange();
  }

  /** Resolves when every edit so far has been answered. */
  flushed() {
    return this.#queue;
  }

  async #send(edit) {
    while (!edit.saved && !edit.problem) {
      try {
        const { row, column, text, seen, as } = edit;
        await request(this.url, { row, column, text, seen, as });
        edit.saved = true;
      } catch (error) {
        await this.#recover(edit, error);
      }
    }
  }

  async #recover(edit, error) {
    if (error instanceof Unreachable) {
      edit.waiting = error.message;
      this.onChange();
      await pause(RETRY_MS);
    } else if (error.body?.theirs !== undefined) {
      const choice = await settle(edit.place, error.body.theirs, edit.text);
      if (choice === undefined) edit.problem = error.message;
      else if (choice === null) Object.assign(edit, { text: error.body.theirs, saved: true });
      else Object.assign(edit, { text: choice, seen: error.body.theirs });
    } else {
      edit.problem = error.message;
    }
  }
}
