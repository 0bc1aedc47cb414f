// Polls for news in the project. Each key of the reply that changes fires `pulse:<key>` on the
// document, and reloads the element #live if its `data-live` names that key.

import { Refusal, pause, request } from "./http.js";

const EVERY_MS = 500;
const known = document.body.dataset;
let due = false;

function inUse(region) {
  const typing = region.querySelector(":is(input, select, textarea):focus, [data-dirty]");
  return typing || region.querySelector(":active");
}

async function reload(region) {
  const response = await fetch(location.href);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById("live");
  if (!response.ok || !fresh || inUse(region)) return;
  due = false;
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

async function beat() {
  const news = await request(known.pulse);
  const region = document.getElementById("live");
  for (const [key, value] of Object.entries(news)) {
    if (known[key] === value) continue;
    known[key] = value;
    due ||= region?.dataset.live.split(" ").includes(key);
    document.dispatchEvent(new CustomEvent(`pulse:${key}`, { detail: value }));
  }
  if (due && !inUse(region)) await reload(region);
}

export async function watchProject() {
  const offline = document.getElementById("offline");
  document.addEventListener("input", ({ target }) => {
    if (target.matches("#live form[method=post] *")) target.dataset.dirty = "";
  });
  for (let misses = 0; ; await pause(EVERY_MS)) {
    if (document.hidden) continue;
    try {
      await beat();
      misses = 0;
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) {
        offline.textContent = "You no longer have access to this.";
        offline.hidden = false;
        return;
      }
      misses += 1;
      offline.textContent = `${error.message} Trying again…`;
    }
    offline.hidden = misses < 3;
  }
}
