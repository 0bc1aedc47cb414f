// Starts the worksheet.

import { listenToClipboard } from "./clipboard.js";
import { listenToKeys } from "./keys.js";
import { listenToMouse } from "./mouse.js";
import { find } from "./nodes.js";
import { Sheet } from "./sheet.js";

const sheet = new Sheet(JSON.parse(find("#config", HTMLElement).textContent ?? ""));
const { config, loader, editor, outbox } = sheet;
const wantsComments = new URLSearchParams(location.search).has("comments");

listenToKeys(sheet);
listenToMouse(sheet);
listenToClipboard(sheet);
document.addEventListener("pulse:changed", (event) => {
  if (event instanceof CustomEvent) loader.heard(Number(event.detail));
  // With no row in view, no rows are read that would tell of new ones.
  if (!sheet.outline.rows.length) loader.outlineAnew();
  sheet.panel.refresh();
});
addEventListener("beforeunload", (event) => {
  if (editor.hasChanges || outbox.unsaved.length || outbox.acts) event.preventDefault();
});

loader.revision = Number(document.body.dataset.changed);
editor.focus();
sheet.query.show();
await loader.outlineAnew();
const wanted = sheet.outline.byId(config.row);
if (!sheet.selection.moves) sheet.show(wanted ?? sheet.outline.lines[0], config.column);
if (wanted && wantsComments) sheet.commands.comment();
