// The dialog with a row's comments. It needs nothing in the page but css/comments.css.

import { element } from "../dom.js";
import { Refusal, request, Unreachable } from "../http.js";
import { draftOf, keepDraft } from "./drafts.js";
import { Picker } from "./picker.js";
import { Threads } from "./threads.js";

/**
 * @typedef {object} Row
 * @property {string} ref
 * @property {string} failure_mode
 * @property {string} cause
 * @property {import("./threads.js").Thread[]} threads
 * @property {import("./picker.js").Person[]} people
 * @property {string} read_only Why this person cannot write, or nothing.
 * @property {number} max_length
 */

const RETRY_MS = 2000;
const GONE = "This row has been deleted, or you no longer have access to it.";
const SEND_KEYS = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘+Enter" : "Ctrl+Enter";

/** @type {CommentDialog | null} */
let current = null;

/**
 * @param {number} rowId
 * @param {() => void} [onClose]
 * @returns {void}
 */
export function openComments(rowId, onClose) {
  current?.close();
  current = new CommentDialog(rowId, onClose);
}

/** @param {unknown} error */
function inWords(error) {
  if (error instanceof Refusal) return error.status === 404 ? GONE : error.message;
  if (error instanceof Unreachable) return error.message;
  throw error;
}

class CommentDialog {
  #node = element("dialog", "", "comments");
  #title = element("h2", "Comments");
  #about = element("p", "", "quiet comment-about");
  #threads = new Threads((id) => this.#act(`threads/${id}/reopen`, "The thread is open again."));
  #box = element("textarea");
  #picker = new Picker(this.#box);
  #composer = element("div", "", "comment-composer");
  #hint = element("p", "", "help");
  #notice = element("p", "", "notice warning");
  #problem = element("p", "", "problem");
  #status = element("span", "", "help spacer");
  #send = element("button", "Send", "primary");
  #resolve = element("button", "Resolve");
  #close = element("button", "Close");

  #project = `/projects/${location.pathname.split("/")[2]}/`;
  #closed = new AbortController();
  /** @type {Row | null} */
  #row = null;
  #loads = 0;
  #loaded = 0;
  #busy = false;
  #rowId;
  #onClose;

  /**
   * @param {number} rowId
   * @param {() => void} [onClose]
   */
  constructor(rowId, onClose) {
    this.#rowId = rowId;
    this.#onClose = onClose;
    this.#build();
    this.#listen();
    document.body.append(this.#node);
    this.#node.showModal();
    // The box takes keys before anything has loaded, so a slow link loses none.
    this.#box.focus();
    this.#refresh();
  }

  close() {
    if (this.#closed.signal.aborted) return;
    this.#closed.abort();
    this.#node.close();
    this.#node.remove();
    current = null;
    this.#onClose?.();
  }

  #build() {
    this.#title.id = "comment-title";
    this.#about.id = "comment-about";
    this.#hint.id = "comment-hint";
    this.#node.setAttribute("aria-labelledby", `${this.#title.id} ${this.#about.id}`);
    Object.assign(this.#box, { rows: 3, dir: "auto", value: draftOf(this.#rowId).text });
    this.#box.setAttribute("aria-label", "Your comment");
    this.#box.setAttribute("aria-describedby", this.#hint.id);
    this.#problem.setAttribute("role", "alert");
    this.#notice.setAttribute("role", "alert");
    this.#status.setAttribute("role", "status");
    this.#notice.hidden = this.#resolve.hidden = true;
    this.#showHint();

    const head = element("div", "", "head");
    head.append(this.#title, this.#close);
    const buttons = element("div", "", "row");
    buttons.append(this.#send, this.#status, this.#resolve);
    this.#composer.append(this.#box, this.#picker.node, this.#hint, this.#problem, buttons);
    this.#node.append(head, this.#about, this.#threads.node, this.#notice, this.#composer);
  }

  #listen() {
    document.addEventListener("pulse:changed", () => this.#refresh(), {
      signal: this.#closed.signal,
    });
    this.#node.addEventListener("close", () => this.close());
    this.#close.addEventListener("click", () => this.close());
    this.#send.addEventListener("click", () => this.#sendDraft());
    this.#resolve.addEventListener("click", () => {
      const thread = this.#openThread();
      if (thread) this.#act(`threads/${thread.id}/resolve`, "The thread is resolved.");
    });
    this.#box.addEventListener("input", () => {
      keepDraft(this.#rowId, this.#box.value);
      this.#showHint();
    });
    this.#node.addEventListener("keydown", (event) => this.#onKey(event));
    // The worksheet behind must not take these for its own.
    for (const name of ["keydown", "copy", "cut", "paste"]) {
      this.#node.addEventListener(name, (event) => event.stopPropagation());
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    // Safari ends a composition before its last key, and marks that key with 229.
    if (event.isComposing || event.keyCode === 229) return;
    if (this.#picker.takes(event)) {
      event.preventDefault();
    } else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      this.#sendDraft();
    } else if (event.key === "Escape") {
      event.preventDefault();
      this.close();
    }
  }

  #openThread() {
    return this.#row?.threads.find((thread) => !thread.resolved_at);
  }

  #showHint() {
    const length = [...this.#box.value].length;
    const limit = this.#row?.max_length ?? Number.POSITIVE_INFINITY;
    this.#hint.textContent =
      length > 0.9 * limit
        ? `${length.toLocaleString("en")} of at most ${limit.toLocaleString("en")} characters.`
        : `Type @ to mention someone. ${SEND_KEYS} sends.`;
  }

  /** @param {string} text */
  #notify(text) {
    if (this.#notice.textContent !== text) this.#notice.textContent = text;
    this.#notice.hidden = !text;
  }

  async #refresh() {
    if (this.#closed.signal.aborted) return;
    const load = ++this.#loads;
    try {
      const row = await request(`${this.#project}rows/${this.#rowId}/comments`);
      if (load < this.#loaded) return; // a later one has overtaken it
      this.#loaded = load;
      this.#show(row);
    } catch (error) {
      if (load < this.#loads) return;
      this.#notify(inWords(error));
      if (error instanceof Unreachable) setTimeout(() => this.#refresh(), RETRY_MS);
    }
  }

  /** @param {Row} row */
  #show(row) {
    const focused = document.activeElement;
    this.#row = row;
    this.#title.textContent = `Comments on ${row.ref}`;
    this.#about.textContent = [row.failure_mode, row.cause].filter(Boolean).join(" · ");
    this.#notify(row.read_only);
    // Someone who may no longer write can still copy their draft.
    this.#composer.hidden = Boolean(row.read_only) && !this.#box.value;
    this.#box.readOnly = this.#send.hidden = Boolean(row.read_only);
    this.#resolve.hidden = Boolean(row.read_only) || !this.#openThread();
    this.#picker.choosesAmong(row.people);
    this.#showHint();
    this.#threads.show(row.threads, !row.read_only);
    if (focused?.closest("[hidden]")) (this.#composer.hidden ? this.#close : this.#box).focus();
  }

  async #sendDraft() {
    const { text, key } = draftOf(this.#rowId);
    if (!text.trim()) return;
    const route = `rows/${this.#rowId}/comments/add`;
    await this.#act(route, "Sent.", { text, request_key: key }, () => {
      // What was typed while it was on its way stays, also in a dialog that was opened since.
      const now = draftOf(this.#rowId).text;
      const rest = now.startsWith(text) ? now.slice(text.length).trimStart() : now;
      keepDraft(this.#rowId, rest);
      if (current && current.#rowId === this.#rowId) current.#box.value = rest;
    });
  }

  /**
   * @param {string} route
   * @param {string} outcome
   * @param {object} body
   * @param {() => void} [onSaved]
   */
  async #act(route, outcome, body = {}, onSaved = undefined) {
    if (this.#busy) return;
    this.#busy = true;
    this.#problem.textContent = "";
    this.#status.textContent = "Saving…";
    this.#box.focus();
    try {
      await request(this.#project + route, body);
      onSaved?.();
      this.#status.textContent = outcome;
      this.#threads.scrollToEnd();
    } catch (error) {
      this.#status.textContent = "";
      this.#problem.textContent = `${inWords(error)}${onSaved ? " Your text is kept." : ""}`;
    } finally {
      this.#busy = false;
    }
    await this.#refresh();
  }
}
