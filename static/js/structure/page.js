// What the structure's pages share: sending commands in order, and drawing the page anew.

import { find, messageOf } from "../grid/nodes.js";
import { pause, request, Unreachable } from "../http.js";

/** @typedef {Record<string, unknown>} Command */
/** @typedef {{at?: string, message?: string, warning?: boolean}} Reply */

const commandUrl = find("#views", HTMLElement).dataset.commandUrl ?? "";
const said = find("#said", HTMLElement);
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let waiting = 0;
let drawing = 0;
let timer = 0;
let heldUntil = 0;

// Drawing anew would take what is being dragged out of the hand.
for (const [type, span] of Object.entries({ pointerdown: 5000, pointerup: 0, dragend: 0 })) {
  document.addEventListener(type, () => {
    heldUntil = performance.now() + span;
  });
}

addEventListener("beforeunload", (event) => {
  if (waiting) event.preventDefault();
});

/**
 * @param {string} text
 * @param {boolean} [bad]
 */
export function say(text, bad = false) {
  clearTimeout(timer);
  said.textContent = text;
  said.className = bad ? "bad" : "";
  timer = setTimeout(() => said.replaceChildren(), bad ? 15000 : 4000);
}

export const query = () => new URLSearchParams(location.search);

/** @param {Record<string, string | null>} changes */
export function setQuery(changes) {
  const wanted = query();
  for (const [name, value] of Object.entries(changes)) {
    if (value) wanted.set(name, value);
    else wanted.delete(name);
  }
  history.replaceState(null, "", `?${wanted}`);
}

/**
 * Its token lets the server answer a repeat without doing it twice.
 * @param {Command} command
 * @returns {Promise<Reply>}
 */
async function deliver(command) {
  const token = `${Date.now()}-${Math.random()}`.slice(0, 40);
  for (;;) {
    try {
      return await request(commandUrl, { ...command, token });
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      say(`${error.message} Trying again…`, true);
      await pause(2000);
    }
  }
}

/**
 * @param {Command} command
 * @returns {Promise<Reply>}
 */
export function send(command) {
  waiting += 1;
  const sent = queue.then(() => deliver(command));
  queue = sent
    .catch(() => {})
    .then(() => {
      waiting -= 1;
    });
  return sent.then((reply) => {
    say(reply.message ?? "Saved.", reply.warning);
    return reply;
  });
}

/**
 * Sends it, tells how it went and shows the outcome.
 * @param {Command} command
 */
export async function run(command) {
  try {
    await send(command);
    await redraw();
  } catch (error) {
    say(messageOf(error), true);
  }
}

/**
 * @param {HTMLElement} old
 * @param {HTMLElement} fresh
 */
function swap(old, fresh) {
  const active = document.activeElement;
  const same = old.dataset.at === fresh.dataset.at;
  if (same && old.querySelector("[data-dirty], form[aria-busy]")) return;
  const controls = (/** @type {HTMLElement} */ within) => [
    ...within.querySelectorAll("#tree, input, textarea, select, button"),
  ];
  const place = same && active ? controls(old).indexOf(active) : -1;
  const scrolled = old.querySelector("#tree")?.scrollTop ?? 0;
  for (const details of same ? old.querySelectorAll("details[id][open]") : []) {
    fresh.querySelector(`#${details.id}`)?.setAttribute("open", "");
  }
  old.replaceWith(fresh);
  fresh.querySelector("#tree")?.scrollTo(0, scrolled);
  const twin = (active?.id && fresh.querySelector(`#${active.id}`)) || controls(fresh)[place];
  if (!(twin instanceof HTMLElement)) return;
  twin.focus({ preventScroll: true });
  if (twin instanceof HTMLInputElement && active instanceof HTMLInputElement) {
    if (twin.type === "search") twin.value = active.value;
    if (twin.selectionStart !== null) twin.selectionStart = twin.value.length;
  }
}

/** @param {boolean} [onlyDetail] */
export async function redraw(onlyDetail = false) {
  const wanted = query();
  const turn = onlyDetail ? drawing : ++drawing;
  const picked = wanted.get("at");
  if (onlyDetail) wanted.set("detail", "");
  const response = await fetch(`${location.pathname}?${wanted}`).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  while (performance.now() < heldUntil) await pause(50);
  if (turn !== drawing) return;
  const moved = query().get("at") !== picked;
  for (const id of ["view", "detail"]) {
    const [old, fresh] = [document, page].map((each) => each.getElementById(id));
    if (old && fresh && !(id === "detail" ? moved : onlyDetail)) swap(old, fresh);
  }
  const tabs = page.querySelector("nav.tabs");
  if (tabs && tabs.childElementCount !== document.querySelector("nav.tabs")?.childElementCount) {
    document.querySelector("nav.tabs")?.replaceWith(tabs);
  }
  if (moved && !onlyDetail) await redraw(true);
  document.dispatchEvent(new CustomEvent("structure:drawn"));
}
