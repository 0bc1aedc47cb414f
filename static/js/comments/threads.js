// Drawing a row's threads: the resolved ones folded, then the open one.

import { element } from "../dom.js";

/**
 * Every second one of a comment's `pieces` is a mention.
 * @typedef {{id: number, author: string, at: string, pieces: string[], from_file: boolean}} Comment
 * @typedef {{id: number, resolved_at: ?string, resolved_by: string, comments: Comment[]}} Thread
 */

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} moment */
function time(moment) {
  const node = element("time", WHEN.format(new Date(moment)), "help");
  node.dateTime = moment;
  return node;
}

/** @param {Comment} comment */
function commentNode({ author, at, pieces, from_file }) {
  const head = element("div", "", "row");
  head.append(element("b", author), time(at));
  if (from_file) head.append(element("span", "From a file", "tag"));
  const text = element("p", "", "typed");
  text.dir = "auto";
  text.append(...pieces.map((piece, i) => (i % 2 ? element("b", piece, "mention") : piece)));
  const node = element("li");
  node.append(head, text);
  return node;
}

/** @param {Thread} thread */
function commentList({ comments }) {
  const list = element("ol");
  list.append(...comments.map(commentNode));
  return list;
}

export class Threads {
  node = element("div", "", "comment-threads");
  #drawn = "";
  #onReopen;

  /** @param {(threadId: number) => void} onReopen */
  constructor(onReopen) {
    this.#onReopen = onReopen;
    this.node.tabIndex = 0; // so that the keyboard can scroll it
    this.node.setAttribute("role", "region");
    this.node.setAttribute("aria-label", "Comments so far");
    this.node.append(element("p", "Loading…", "quiet"));
  }

  /**
   * What is unfolded, and the place of someone who reads further up, stay as they are.
   * @param {Thread[]} threads
   * @param {boolean} writable
   */
  show(threads, writable) {
    const wanted = JSON.stringify([threads, writable]);
    if (wanted === this.#drawn) return;
    this.#drawn = wanted;
    const { scrollTop, scrollHeight, clientHeight } = this.node;
    const unfolded = [...this.node.querySelectorAll("details[open]")].map(({ id }) => id);
    const hadFocus = this.node.contains(document.activeElement);
    const open = threads.find((thread) => !thread.resolved_at);
    const folded = threads
      .filter((thread) => thread !== open)
      .map((thread) => this.#folded(thread, writable && !open));
    for (const details of folded) details.open = unfolded.includes(details.id);
    const none = threads.length ? "No thread is open." : "Nobody has commented on this row.";
    this.node.replaceChildren(...folded, open ? commentList(open) : element("p", none, "quiet"));
    if (hadFocus) this.node.focus();
    if (scrollTop + clientHeight >= scrollHeight - 20) this.scrollToEnd();
    else this.node.scrollTop = scrollTop;
  }

  scrollToEnd() {
    this.node.scrollTop = this.node.scrollHeight;
  }

  /**
   * @param {Thread} thread
   * @param {boolean} mayReopen
   */
  #folded(thread, mayReopen) {
    const count = thread.comments.length;
    const by = thread.resolved_by && ` by ${thread.resolved_by}`;
    const summary = element("summary", `Resolved${by} · ${count} comment${count > 1 ? "s" : ""} `);
    if (thread.resolved_at) summary.append(time(thread.resolved_at));
    const details = element("details");
    details.id = `comment-thread-${thread.id}`;
    details.append(summary, commentList(thread));
    if (mayReopen) {
      const reopen = element("button", "Reopen", "small");
      reopen.addEventListener("click", () => this.#onReopen(thread.id));
      details.append(reopen);
    }
    return details;
  }
}
