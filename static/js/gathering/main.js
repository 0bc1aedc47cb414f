// The card on which a member sends ideas. They wait on the device until the server has them.

import { Outbox } from "../card/outbox.js";
import { element } from "../dom.js";
import { button, find } from "../grid/nodes.js";

/** @typedef {{key: string, failure_mode: string, effect: string, cause: string}} Idea */
/** @typedef {Idea & {stamp?: string, problem?: string}} Entry */

const TEXTS = /** @type {const} */ (["failure_mode", "effect", "cause"]);
const BLANK = { failure_mode: "", effect: "", cause: "" };
const config = JSON.parse(find("#config", HTMLElement).textContent ?? "");
const form = find("#idea", HTMLFormElement);
const box = (/** @type {string} */ name) => find(`#${name}`, HTMLInputElement);
const draftKey = `${config.store} draft`;

/** @type {Idea[]} */
let saved = config.ideas;
/** @type {Outbox<Entry, {ideas: Idea[]}>} */
const outbox = new Outbox(config.store, "send", {
  onChange: draw,
  onSaved: (reply) => {
    saved = reply.ideas;
  },
});

const typed = () => Object.fromEntries(TEXTS.map((name) => [name, box(name).value.trim()]));
const hasText = (/** @type {Record<string, string>} */ texts) => TEXTS.some((name) => texts[name]);

/** @param {Record<string, string>} texts */
function fill(texts) {
  for (const name of TEXTS) box(name).value = texts[name] ?? "";
  keepDraft();
}

function keepDraft() {
  try {
    if (hasText(typed())) localStorage.setItem(draftKey, JSON.stringify(typed()));
    else localStorage.removeItem(draftKey);
  } catch {
    // Storage is full or forbidden; the text is still in its box.
  }
}

/** What is in the boxes is sent first, so that nothing typed is lost. @param {Entry} entry */
function takeBack(entry) {
  if (hasText(typed())) send();
  fill(entry);
  if (entry.problem) outbox.forget(entry.stamp);
  else outbox.add({ key: entry.key, ...BLANK });
  box("failure_mode").focus();
  draw();
}

/** @param {Entry} entry */
function line(entry) {
  const item = element("li", "", "card");
  const words = TEXTS.map((name) => entry[name]).filter(Boolean);
  item.append(element("span", words.join(" · ")));
  if (entry.problem) item.append(element("span", `Not saved: ${entry.problem}`, "notice error"));
  else if (entry.stamp) item.append(element("span", "Unsent", "tag warn"));
  if (entry.problem || !find("#revealed", HTMLElement).textContent) {
    item.append(button(words.length ? "Take back" : "OK", () => takeBack(entry), "small"));
  }
  return item;
}

function draw() {
  const { entries } = outbox;
  const replaced = new Set(entries.filter((each) => !each.problem).map(({ key }) => key));
  const waiting = entries.filter((each) => each.problem || hasText(each));
  const all = [...saved.filter(({ key }) => !replaced.has(key)), ...waiting];
  find("#ideas", HTMLElement).replaceChildren(...all.reverse().map(line));
  const unsent = outbox.unsent.length;
  const away = unsent && outbox.trouble ? `${unsent} unsent, kept on this device` : "";
  const told = away || (unsent ? "Sending…" : saved.length ? `${saved.length} sent` : "");
  Object.assign(find("#sent", HTMLElement), { textContent: told, className: away && "tag warn" });
}

function send() {
  outbox.add({ key: crypto.getRandomValues(new Uint32Array(2)).join("-"), ...typed() });
  fill(BLANK);
  draw();
}

form.addEventListener("input", keepDraft);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (hasText(typed())) send();
  box("failure_mode").focus();
});
document.addEventListener("live:reloaded", draw);
try {
  if (!hasText(typed())) fill(JSON.parse(localStorage.getItem(draftKey) ?? "{}"));
} catch {
  // There is no draft to be had.
}
draw();
outbox.send();
