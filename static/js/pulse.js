// Follows the project's news, by a stream or else by polling. Each key that changes fires
// `pulse:<key>` on the document, and reloads the element #live if its `data-live` names that key.

import { Refusal, pause, request } from "./http.js";
import { isStreaming, keepStream } from "./live/stream.js";

const EVERY_MS = 500;
const known = document.body.dataset;
let due = 0;

function inUse(region) {
  const typing = region.querySelector(":is(input, select, textarea):focus, [data-dirty]");
  return typing || region.querySelector(":active");
}

async function reload(region) {
  const heard = due;
  const response = await fetch(location.href);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById("live");
  if (!response.ok || !fresh || inUse(region)) return;
  due -= heard; // what came meanwhile may not be on this page yet
  const focused = region.contains(document.activeElement) ? focusables(region).indexOf(document.activeElement) : -1;
  for (const details of region.querySelectorAll("details[id]")) {
    const twin = page.getElementById(details.id);
    if (twin) twin.open = details.open;
  }
  // A part that loads by itself stays on screen until its successor has arrived.
  for (const lazy of fresh.querySelectorAll("[id][hx-get]")) {
    lazy.replaceChildren(...(document.getElementById(lazy.id) ?? lazy).childNodes);
  }
  region.replaceWith(fresh);
  htmx.process(fresh);
  focusables(fresh)[focused]?.focus({ preventScroll: true });
  document.dispatchEvent(new CustomEvent("live:reloaded"));
}

const focusables = (region) => [...region.querySelectorAll("a, button, summary")];

function take(news) {
  const region = document.getElementById("live");
  for (const [key, value] of Object.entries(news)) {
    if (known[key] === value) continue;
    known[key] = value;
    if (region?.dataset.live.split(" ").includes(key)) due += 1;
    document.dispatchEvent(new CustomEvent(`pulse:${key}`, { detail: value }));
  }
}

async function beat() {
  if (!isStreaming()) {
    const news = await request(known.pulse);
    if (!isStreaming()) take(news);
  }
  const region = document.getElementById("live");
  if (due && !inUse(region)) await reload(region);
}

export async function watchProject() {
  const offline = document.getElementById("offline");
  document.addEventListener("input", ({ target }) => {
    if (target.matches("#live form[method=post] *")) target.dataset.dirty = "";
  });
  const closeStream = keepStream(known.pulse, take);
  // With a stream, a beat only reloads what is due: twice a second at most, however busy the room.
  for (let misses = 0; ; await pause(EVERY_MS)) {
    if (document.hidden) continue;
    try {
      await beat();
      misses = 0;
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) {
        offline.textContent = "You no longer have access to this.";
        offline.hidden = false;
        return closeStream();
      }
      misses += 1;
      offline.textContent = `${error.message} Trying again…`;
    }
    offline.hidden = misses < 3;
  }
}
