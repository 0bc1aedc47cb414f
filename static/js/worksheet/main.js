// Connects the worksheet to the page: toolbar, mouse, clipboard and news from other screens.

import { listenToKeys } from "./keys.js";
import { Sheet } from "./sheet.js";
import { suggestModes } from "./suggestions.js";

const config = JSON.parse(document.getElementById("config").textContent);
const sheet = new Sheet(config);
const { form, view } = sheet;

const remembered = `columns ${sheet.url}`;
const groups = [
  ...JSON.parse(localStorage.getItem(remembered) ?? "[]"),
  config.columns.find(({ key }) => key === config.column)?.group,
];
for (const box of form.querySelectorAll("[name=groups]")) box.checked = groups.includes(box.value);

let searching;
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  clearTimeout(searching);
  if (target.name === "groups") {
    localStorage.setItem(remembered, JSON.stringify(sheet.groups));
    const added = target.checked && config.columns.find(({ group }) => group === target.value);
    sheet.showColumns(added ? added.key : undefined);
  }
  const row = ["groups", "as"].includes(target.name) ? sheet.active.row : 0;
  searching = setTimeout(() => sheet.hold(() => sheet.openAt(row)), target.name === "q" ? 200 : 0);
});

for (const button of document.querySelectorAll("[data-command]")) {
  button.addEventListener("click", () => sheet.command(button.dataset.command));
}

// A second click or tap on the active cell edits it, so a double click does too.
view.grid.addEventListener("mousedown", (event) => {
  const cell = event.target.closest("[role=gridcell]");
  if (!cell || event.button) return;
  event.preventDefault();
  const [row, column] = [+cell.parentElement.dataset.row, +cell.dataset.column];
  const same = row === sheet.active.row && column === sheet.active.column;
  const again = same && (event.detail > 1 || event.sourceCapabilities?.firesTouchEvents || matchMedia("(hover: none)").matches);
  view.grid.focus({ preventScroll: true });
  if (again) sheet.edit(false);
  else sheet.goTo(row, column);
});

document.addEventListener("copy", (event) => {
  if (document.activeElement !== view.grid || !sheet.current) return;
  const { text, shown } = sheet.current.cell;
  event.clipboardData.setData("text/plain", text || shown || "");
  event.preventDefault();
});

document.addEventListener("paste", (event) => {
  if (document.activeElement !== view.grid) return;
  event.preventDefault();
  sheet.paste(event.clipboardData.getData("text/plain"));
});

view.scroller.addEventListener("scroll", () => sheet.scrolled());
document.addEventListener("pulse:changed", () => {
  sheet.reload();
  sheet.panel.refresh();
});

listenToKeys(sheet);
suggestModes(sheet);
sheet.showColumns(config.column);
sheet.hold(() => sheet.openAt(config.row));
new ResizeObserver(() => sheet.scrolled()).observe(view.scroller);
view.grid.focus({ preventScroll: true });
