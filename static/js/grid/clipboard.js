// Copying to, and pasting from, Excel, Calc and the grid itself.

import { MAX_LINES } from "./blocks.js";
import { counted, make } from "./nodes.js";

/** @import { Content } from "./blocks.js" */
/** @import { Sheet } from "./sheet.js" */

const MOVING_ROWS =
  "Nothing is cut, as ratings would stay behind. To move a row, drag it by its dots or press F9.";
const FOLDED = "Folded rows are left out.";
const OWN_TYPE = "application/x-quorum-cells";
// As in apps/exchange/safe_csv.py, which takes the apostrophe off again.
const FORMULA = /^'*(?:[\s\u200b\ufeff]*[=+\-@＝＋－＠]|[\t\r])/;

/** @param {string} text */
function plain(text) {
  const safe = (FORMULA.test(text) ? `'${text}` : text).replaceAll("\t", " ");
  return /\n|^"/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/**
 * Marked as text for Excel and for Calc, so that "6-8" stays no date and "=" starts no formula.
 * @param {string} text
 * @param {boolean} isFigure
 */
function inTable(text, isFigure) {
  const escaped = make("td", {}, text).innerHTML;
  if (isFigure && /^\d+$/.test(text)) return `<td>${text}</td>`;
  if (isFigure && text && !Number.isNaN(Number(text))) {
    return `<td x:num="${text}" sdval="${text}" sdnum="1033;">${text}</td>`;
  }
  const lines = escaped.replaceAll("\n", '<br style="mso-data-placement:same-cell">');
  return `<td style='mso-number-format:"\\@";white-space:pre-wrap' sdnum="1033;0;@">${lines}</td>`;
}

/**
 * @param {Sheet} sheet
 * @param {DataTransfer} data
 * @param {boolean} cuts
 */
function write(sheet, data, cuts) {
  const { lines, columns, isOneCell, active } = sheet.selection;
  const part = isOneCell ? active?.part : undefined;
  const cells = lines.map((line) => columns.map((column) => sheet.copyOf(line, column, part)));
  const figures = columns.map(({ kind }) => kind !== "text" && kind !== "ref");
  const rows = cells.map((line) => {
    const written = line.map(({ outside }, at) => inTable(outside, figures[at]));
    return `<tr>${written.join("")}</tr>`;
  });
  const text = cells.map((line) => line.map(({ outside }) => plain(outside)).join("\t"));
  data.setData("text/plain", text.join("\n"));
  data.setData("text/html", `<meta charset="utf-8"><table>${rows.join("")}</table>`);
  // A cut removes only one's own rating, so it must not bring the team's back as a vote.
  const own = cells.map((line) =>
    line.map(({ inside, typed }) => (cuts ? (typed ?? inside) : inside)),
  );
  data.setData(OWN_TYPE, JSON.stringify({ cells: own, from: columns[0].key }));
}

/**
 * Whether a paste would bring back all that a cut of the selection takes, and leave nothing.
 * @param {Sheet} sheet
 */
function isMovable(sheet) {
  const { lines, columns, isOneCell, range } = sheet.selection;
  // Emptying whole rows would leave their ratings, actions and comments behind.
  if (range.left === 0) return false;
  const listed = ["effect", "severity"].every((key) => columns.some((c) => c.key === key));
  return lines.every((line) =>
    columns.every((column) => {
      const cell = sheet.cellOf(line, column);
      if (cell?.parts && !isOneCell && !(listed && !column.group)) return false;
      return !(cell?.parts ?? [cell]).some((part) => part?.stays);
    }),
  );
}

/**
 * @param {Sheet} sheet
 * @param {ClipboardEvent} event
 */
function copy(sheet, event) {
  const { selection, loader, status, editor } = sheet;
  if (editor.isOpen || !event.clipboardData) return;
  event.preventDefault();
  editor.box.value = "";
  const { lines, moves } = selection;
  if (!lines.length) return;
  if (lines.length > MAX_LINES) {
    status.say(
      `Copy at most ${counted(MAX_LINES, "row")} at a time, or export the workbook.`,
      "bad",
    );
  } else if (lines.every((line) => line.cause < 0 || loader.isFresh(line) || sheet.isDrawn(line))) {
    const { top, bottom } = selection.range;
    const cuts = event.type === "cut" && isMovable(sheet);
    const copied = `Copied ${counted(lines.length * selection.columns.length, "cell")}.`;
    write(sheet, event.clipboardData, cuts);
    if (cuts) sheet.blocks.fillWith("cut");
    else if (event.type === "cut") status.say(`${copied} ${MOVING_ROWS}`, "warning");
    else if (bottom - top >= lines.length) status.say(`${copied} ${FOLDED}`, "warning");
    else status.say(copied);
  } else {
    // The clipboard can be written only within a few seconds of the key.
    status.say("Fetching the rows to copy…");
    loader.loadAll(lines).then(() => {
      const same = moves === selection.moves && document.activeElement === editor.box;
      if (!same) status.say("Nothing was copied, because the selection changed.", "warning");
      else if (!byCommand(sheet, event.type))
        status.say("The rows are here. Copy again.", "warning");
    });
  }
}

/**
 * Safari sends no copy event unless some text is selected.
 * @param {Sheet} sheet
 */
export function prepareCopy({ editor }) {
  if (editor.isOpen) return;
  editor.box.value = " ";
  editor.box.select();
  setTimeout(() => {
    if (!editor.isOpen) editor.box.value = "";
  });
}

/**
 * @param {Sheet} sheet
 * @param {string} command "copy" or "cut"
 */
export function byCommand(sheet, command) {
  sheet.editor.focus();
  prepareCopy(sheet);
  return document.execCommand(command);
}

/**
 * In its plain text, Calc turns a cell's line breaks into spaces. Its table has them.
 * @param {string} html
 * @returns {Map<string, string>} The cells that have several lines, by their flat text.
 */
function withLineBreaks(html) {
  const decoder = document.createElement("textarea");
  const broken = new Map();
  for (const cell of html.split(/<td\b/i).slice(1)) {
    const lines = cell.slice(cell.indexOf(">") + 1, cell.search(/<\/td>/i)).split(/<br\b[^>]*>/i);
    if (lines.length < 2) continue;
    decoder.innerHTML = lines.join("\n").replace(/<[^>]*>/g, "");
    if (decoder.value.trim()) broken.set(decoder.value.replaceAll("\n", " "), decoder.value);
  }
  return broken;
}

/**
 * @param {DataTransfer} data
 * @returns {Content}
 */
function contentOf(data) {
  const own = data.getData(OWN_TYPE);
  if (own) return JSON.parse(own);
  // The table says how many rows there are, which the text alone cannot where a cell has quotes.
  const [text, html] = [data.getData("text/plain"), data.getData("text/html")];
  const lines = html.match(/<tr[\s>]/gi)?.length;
  const plainLines = text.replace(/\r?\n$/, "").split(/\r?\n/);
  const broken = plainLines.length === lines ? withLineBreaks(html) : new Map();
  if (!broken.size) return { text, lines };
  const cells = plainLines.map((line) => line.split("\t").map((cell) => broken.get(cell) ?? cell));
  return { cells, from: "" };
}

/**
 * @param {Sheet} sheet
 * @param {ClipboardEvent} event
 */
function paste({ editor, selection, blocks }, event) {
  if (editor.isOpen || !event.clipboardData) return;
  event.preventDefault();
  const content = contentOf(event.clipboardData);
  const { inserting } = blocks;
  blocks.inserting = false;
  const one = "cells" in content && content.cells.flat().length === 1 ? content.cells[0][0] : null;
  const word = "text" in content && /^[^\t\r\n']+(?=\r?\n?$)/.exec(content.text)?.[0];
  if ("text" in content && !content.text) return;
  // One text goes into the active effect, where a block would not know which is meant.
  const single = one?.includes(" [S=") ? null : (one ?? (word || null));
  if (single !== null && selection.active && selection.isOneCell && !inserting) editor.put(single);
  else blocks.paste(content, inserting);
}

/** @param {Sheet} sheet */
export function listenToClipboard(sheet) {
  const { box } = sheet.editor;
  box.addEventListener("copy", (event) => copy(sheet, event));
  box.addEventListener("cut", (event) => copy(sheet, event));
  box.addEventListener("paste", (event) => paste(sheet, event));
}
