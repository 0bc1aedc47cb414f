// Selecting, folding and dragging by mouse or finger.

import { openMenu } from "./menu.js";
import { find, hit } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Level, Spot } from "./types.js" */

const EDGE = 24;

/**
 * Follows the pointer until it is let go, and scrolls while it is at an edge. Esc calls it off.
 * @param {Sheet} sheet
 * @param {MouseEvent} start
 * @param {(pointer: MouseEvent) => void} moved
 * @param {(completed: boolean) => void} [ended]
 */
function track({ view }, start, moved, ended) {
  const stop = new AbortController();
  const options = { signal: stop.signal };
  let pointer = start;
  const scrolling = setInterval(() => {
    if (pointer === start) return;
    const box = view.scroller.getBoundingClientRect();
    /** @type {(at: number, low: number, high: number) => number} */
    const past = (at, low, high) => Math.min(at - low, 0) + Math.max(at - high, 0);
    const x = past(pointer.clientX, box.left, box.right);
    const y = past(pointer.clientY, box.top + view.head.row.offsetHeight, box.bottom - EDGE);
    if (!x && !y) return;
    view.scroller.scrollBy(x, y);
    moved(pointer);
  }, 40);
  /** @param {boolean} completed */
  function end(completed) {
    stop.abort();
    clearInterval(scrolling);
    ended?.(completed);
  }
  /** @param {PointerEvent} event */
  function move(event) {
    const still = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < 4;
    if (pointer === start && still) return;
    pointer = event;
    moved(event);
  }
  addEventListener("pointermove", move, options);
  addEventListener("pointerup", () => end(true), options);
  addEventListener("pointercancel", () => end(false), options);
  addEventListener("keydown", ({ key }) => key === "Escape" && end(false), options);
}

/**
 * @param {Sheet} sheet
 * @param {PointerEvent} start
 * @param {Spot} from
 */
function drag(sheet, start, { line, column }) {
  const { view, outline } = sheet;
  const marker = find("#drop", HTMLElement);
  const { level } = column;
  /** @type {{spot: Spot, before: boolean} | null} */
  let target = null;
  /** @param {MouseEvent} pointer */
  function moved(pointer) {
    const spot = view.spotUnder(pointer);
    if (!spot) return;
    const [first, last] = outline.span(outline.indexOf(spot.line), level);
    const [top, bottom] = [view.edgeOf(first), view.edgeOf(last + 1)];
    const y = pointer.clientY - view.grid.getBoundingClientRect().top;
    const before = y < (top + bottom) / 2;
    target = spot.line[level] === line[level] ? null : { spot, before };
    marker.hidden = !target;
    marker.style.top = `${before ? top : bottom}px`;
    marker.style.left = `${view.scroller.scrollLeft}px`;
    marker.classList.toggle("before", before);
    find("span", HTMLElement, marker).textContent = destinationInWords(sheet, spot, level);
  }
  track(sheet, start, moved, (completed) => {
    marker.hidden = true;
    if (completed && target)
      sheet.commands.moveBeside(line, level, target.spot.line, target.before);
  });
}

/**
 * @param {Sheet} sheet
 * @param {Spot} spot
 * @param {Level} level
 */
function destinationInWords(sheet, { line }, level) {
  const cell = sheet.loader.rows.get(line)?.cells[level === "cause" ? "mode" : "process"];
  return level === "process" || !cell?.text ? "Move here" : `Move into “${cell.text.slice(0, 60)}”`;
}

/**
 * @param {Sheet} sheet
 * @param {MouseEvent} event
 * @param {Spot} spot
 */
function select(sheet, event, spot) {
  const { selection, layout } = sheet;
  const wholeRows = spot.column.kind === "ref";
  /** @param {Spot} to */
  const far = (to) => (wholeRows ? { ...to, column: layout.columns.at(-1) ?? to.column } : to);
  const start = event.shiftKey && selection.active ? selection.active : spot;
  const anchor = wholeRows ? { ...start, column: spot.column } : start;
  sheet.goTo(anchor, wholeRows || event.shiftKey ? far(spot) : null, false);
  track(sheet, event, (pointer) => {
    const to = sheet.view.spotUnder(pointer);
    const inside = to && !wholeRows && sheet.view.nodeOf(to) === sheet.view.nodeOf(anchor);
    if (to) sheet.goTo(anchor, inside ? null : far(to), false);
  });
}

/** @param {Sheet} sheet */
export function listenToMouse(sheet) {
  const { view, selection, editor, commands } = sheet;
  let byTouch = false;

  view.body.addEventListener("pointerdown", (event) => {
    byTouch = event.pointerType === "touch";
    const spot = hit(event, ".grip") && !event.button ? view.spotUnder(event) : null;
    if (!spot) return;
    event.preventDefault(); // no mousedown follows
    view.scroller.setPointerCapture(event.pointerId); // the grip may be redrawn meanwhile
    editor.focus();
    sheet.goTo(spot, null, false);
    drag(sheet, event, spot);
  });

  view.body.addEventListener("mousedown", (event) => {
    const spot = view.spotUnder(event);
    if (!spot) return;
    event.preventDefault();
    const [fold, thread] = [hit(event, ".fold, .folded"), hit(event, ".thread")];
    const node = view.nodeOf(spot);
    const again = node === view.nodeOf(selection.active) && !event.shiftKey;
    editor.focus();
    if (event.button) {
      if (!node?.closest("[aria-selected]") || selection.isOneCell) sheet.goTo(spot, null, false);
    } else if (fold || thread) {
      sheet.goTo(spot, null, false);
      if (thread) commands.comment();
      else if (event.detail < 2) commands.toggleFold(spot.line, spot.column.level);
    } else if (again && spot.column.kind !== "ref" && (event.detail > 1 || byTouch)) {
      editor.openWithText();
    } else if (byTouch) {
      sheet.goTo(spot, null, false);
    } else {
      select(sheet, event, spot);
    }
  });

  view.body.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    const spot = byTouch ? view.spotUnder(event) : null;
    if (spot) sheet.goTo(spot, null, false);
    openMenu(sheet, event.clientX, event.clientY);
  });
  // The menu key has opened ours already.
  editor.box.addEventListener("contextmenu", (event) => editor.isOpen || event.preventDefault());
}
