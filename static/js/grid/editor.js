// The one text box. It always has the focus and lies over the active cell, unseen until something
// is typed. So an input method or a dead key starts in it, and nothing has to be replayed.

import { pause } from "../http.js";
import { Completion } from "./completion.js";
import { find } from "./nodes.js";
import { foldHides } from "./outline.js";
import { SharingNote } from "./sharing.js";

/** @import { Start } from "./outbox.js" */
/** @import { Sheet } from "./sheet.js" */
/** @import { Spot } from "./types.js" */

const TALLEST = 400;
const REST_MS = 1000;

export class Editor {
  box = find("#editor", HTMLTextAreaElement);
  /** @type {(Spot & Start) | null} */
  edit = null;
  /** Opened by typing over the cell: the arrow keys then move on, as in a spreadsheet. */
  replacing = false;
  #below = find("#under-editor", HTMLElement);
  /** @type {string | null} */
  #started = null;
  #lastKey = 0;
  #byTouch = matchMedia("(hover: none)").matches;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    this.completion = new Completion(sheet);
    this.sharing = new SharingNote(sheet);
    this.box.addEventListener("keydown", ({ timeStamp }) => {
      this.#lastKey = timeStamp;
    });
    this.box.addEventListener("compositionstart", () => this.#typedOver());
    this.box.addEventListener("input", () => {
      this.#typedOver();
      this.follow();
      if (this.edit) this.completion.offerFor(this.edit.column, this.box.value);
    });
    // The window losing focus is not leaving the cell: people look things up while they type.
    this.box.addEventListener("blur", () => document.hasFocus() && this.commit());
    const afterDialog = () => document.querySelector("dialog[open]") || this.focus();
    document.addEventListener("close", afterDialog, true);
    this.#below.addEventListener("mousedown", (event) => event.preventDefault());
    this.#close();
  }

  get isOpen() {
    return this.edit !== null;
  }

  get hasChanges() {
    return this.isOpen && this.box.value !== this.#started;
  }

  /** Typed over, though perhaps with the very same text. */
  get retyped() {
    return this.isOpen && this.replacing;
  }

  /** After a dialog the box can have the focus but not the caret, and then takes no typing. */
  focus() {
    const { box } = this;
    if (!this.isOpen) box.blur();
    box.focus({ preventScroll: true });
    box.setSelectionRange(box.selectionStart, box.selectionEnd);
  }

  /** Resolves once no cell is being edited, and no key has been pressed for a moment. */
  async atRest() {
    while (this.isOpen || performance.now() - this.#lastKey < REST_MS) await pause(100);
  }

  #typedOver() {
    if (this.isOpen) return;
    const { selection, commands } = this.sheet;
    const column = selection.pastEnd ? selection.active?.column : undefined;
    if (column) commands.add(column.level, false, column.key);
    if (!this.#open(true)) this.box.value = "";
  }

  /** For F2 or a double click. */
  openWithText() {
    if (this.isOpen) this.replacing = false;
    else if (this.#open(false)) this.follow();
  }

  /**
   * As if it were typed over the active cell.
   * @param {string} text
   */
  resume(text) {
    if (!this.#open(true)) return;
    this.box.value = text;
    this.follow();
  }

  /** @param {string} text */
  put(text) {
    this.resume(text);
    this.commit();
  }

  /** @param {Spot} spot */
  #obstacle({ line, column }) {
    if (!this.sheet.config.editable) return "You can read this worksheet, but not change it.";
    if (foldHides(line, column.level)) return "These rows are folded. Unfold them to type.";
    if (column.key === "actions") return "Actions have their own page; the side panel leads there.";
    if (column.kind === "ref") return "A row keeps its ref for good.";
    return column.editable ? "" : `${column.title} is worked out; it cannot be typed.`;
  }

  /** @param {boolean} replacing */
  #open(replacing) {
    const { sheet } = this;
    const spot = sheet.selection.vanished ?? sheet.selection.active;
    if (!spot) return false;
    const obstacle = this.#obstacle(spot);
    if (obstacle) sheet.status.say(obstacle);
    const earlier = sheet.outbox.at(spot);
    const text = earlier?.text ?? sheet.partOf(spot)?.text;
    if (obstacle || (text === undefined && !replacing)) return false;
    this.edit = { ...spot, ...this.#startOf(spot, text) };
    // An edit of the old text must not silently replace what is on its way to this cell.
    if (!replacing) this.edit.seen = text;
    const certain = this.edit.seen !== undefined && !earlier?.problem && !sheet.selection.vanished;
    // A refused text is sent again even if it is left as it is.
    this.#started = certain || (!replacing && !earlier?.problem) ? (text ?? "") : null;
    this.replacing = replacing;
    if (!replacing) this.box.value = text ?? "";
    this.box.classList.add("open");
    this.box.inputMode = "text";
    if (this.#byTouch && !replacing) this.focus();
    this.sharing.show(spot);
    sheet.view.reveal(spot);
    sheet.redraw(false);
    return true;
  }

  /**
   * @param {Spot} spot
   * @param {string | undefined} text
   * @returns {Start}
   */
  #startOf(spot, text) {
    const { loader, outbox, query } = this.sheet;
    const row = loader.rows.get(spot.line);
    const known = text !== undefined && !outbox.acts && loader.isFresh(spot.line);
    return {
      place: this.sheet.placeInWords(spot),
      as: query.typingAs,
      effect: this.sheet.partsOf(spot) > 1 ? row?.effects[spot.part] : undefined,
      seen: known ? text : undefined,
      since: row && row.revision >= 0 ? row.revision : loader.revision,
    };
  }

  /** Keeps the box over its cell, and as tall as its text. */
  follow() {
    const { box, sheet } = this;
    const spot = this.edit ?? sheet.selection.active;
    if (!spot) return;
    box.ariaLabel = sheet.placeInWords(spot);
    if (sheet.selection.placeOf(spot)[0] < 0) return;
    const { left, top, width, height } = sheet.view.boxOf(spot);
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = sheet.view.scroller;
    const wide = this.isOpen ? Math.max(width, spot.column.kind === "text" ? 220 : 96) : 1;
    const x = Math.max(Math.min(left, scrollLeft + clientWidth - wide), 0);
    Object.assign(box.style, {
      left: `${x}px`,
      top: `${top}px`,
      width: `${wide}px`,
      height: "1px",
    });
    if (!this.isOpen) return;
    const tall = Math.min(Math.max(box.scrollHeight + 4, height), TALLEST);
    box.style.height = `${tall}px`;
    const { offsetWidth, offsetHeight } = this.#below;
    const fits =
      top + tall + offsetHeight <= scrollTop + clientHeight || top - offsetHeight < scrollTop + 40;
    this.#below.style.left = `${Math.max(Math.min(x, scrollLeft + clientWidth - offsetWidth), 0)}px`;
    this.#below.style.top = `${fits ? top + tall : top - offsetHeight}px`;
  }

  /** @param {string} text */
  insert(text) {
    this.box.setRangeText(text, this.box.selectionStart, this.box.selectionEnd, "end");
    this.follow();
  }

  /** @param {boolean} [split] Into a copy of the shared cell, for this row alone. */
  commit(split = false) {
    const { edit, hasChanges } = this;
    const text = this.box.value;
    if (!edit) return;
    this.#close();
    if (hasChanges || split) this.sheet.outbox.save({ ...edit, text, split });
  }

  /** @returns {string} What was typed. */
  cancel() {
    const text = this.box.value;
    this.#close();
    return text;
  }

  #close() {
    this.edit = null;
    this.box.value = "";
    this.box.classList.remove("open");
    // On a phone, selecting a cell must not bring up the keyboard.
    this.box.inputMode = this.#byTouch ? "none" : "text";
    this.completion.hide();
    this.sharing.hide();
  }
}
