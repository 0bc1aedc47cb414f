// Small behaviours that every page has.

import "./charts.js";
import { watchProject } from "./pulse.js";

const zone = encodeURIComponent(Intl.DateTimeFormat().resolvedOptions().timeZone ?? "");
document.cookie = `zone=${zone}; path=/; max-age=31536000; samesite=lax`;

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-manual]")) target.closest("form[data-auto]")?.requestSubmit();
});

// A choice made before this script arrived counts too. After Back, the browser made it.
if (performance.getEntriesByType("navigation")[0]?.type === "navigate") {
  const served = (select) => Math.max([...select.options].findIndex((option) => option.defaultSelected), 0);
  const selects = [...document.querySelectorAll("form[data-auto] select")];
  const early = selects.find((select) => select.length && select.selectedIndex !== served(select));
  if (early) setTimeout(() => early.form.requestSubmit());
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
  const button = target.closest("[data-copy]");
  if (button) {
    // navigator.clipboard is missing on plain HTTP, which is how a meeting room reaches a laptop.
    button.previousElementSibling.select();
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
});

document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") document.querySelector("details.menu[open]")?.removeAttribute("open");
});

// A double click must not send a form twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return;
  const button = event.submitter;
  if (button && event.timeStamp - Number(button.dataset.sent ?? -Infinity) < 1000) event.preventDefault();
  else if (button) button.dataset.sent = event.timeStamp;
  form.querySelector("[data-while-sending]")?.removeAttribute("hidden");
});

// A page that waits for background work shows the outcome when there is one.
function awaitWork() {
  if (document.querySelector("[data-working]")) setTimeout(() => location.reload(), 800);
}
awaitWork();
document.addEventListener("live:reloaded", awaitWork);

// On a phone, tabs and tables scroll sideways; the keyboard must be able to scroll them too.
function prepareScrollers() {
  for (const box of document.querySelectorAll(".scroll")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
prepareScrollers();
document.addEventListener("live:reloaded", prepareScrollers);
const tab = document.querySelector(".tabs [aria-current]");
if (tab) tab.parentElement.scrollLeft = tab.offsetLeft - innerWidth / 2;

if (document.body.dataset.pulse) watchProject();
