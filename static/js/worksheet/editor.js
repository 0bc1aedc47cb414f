// The one text box that lies over whichever cell is being edited. Redraws never touch it.

import { ROW_HEIGHT } from "./view.js";

export class Editor {
  box = document.getElementById("editor");
  #edit = null;
  #started = "";
  /** Opened by typing over the cell: the arrow keys then move on, as in a spreadsheet. */
  replacing = false;

  constructor(view, saves) {
    this.view = view;
    this.saves = saves;
    this.box.addEventListener("input", () => this.#grow());
    // The window losing focus is not leaving the cell: people look things up while they type.
    this.box.addEventListener("blur", () => document.hasFocus() && this.commit());
    addEventListener("beforeunload", (event) => {
      if (this.open && this.box.value !== this.#started) event.preventDefault();
    });
  }

  get open() {
    return this.#edit !== null;
  }

  start(at, { row, cell, column, as }, replacing) {
    const earlier = this.saves.of(cell, column.key);
    const place = `${row.cells.ref.shown}, ${column.title}`;
    const seen = this.saves.seen(cell, column.key);
    this.#edit = { row: row.id, column: column.key, of: cell.of, seen, as, place };
    // A refused text is sent again even if it is left as it is.
    this.#started = earlier?.problem ? null : (earlier?.text ?? cell.text);
    this.replacing = replacing;
    this.box.value = replacing ? "" : (earlier?.text ?? cell.text);
    this.box.ariaLabel = place;
    this.box.hidden = false;
    this.follow(at);
    this.box.focus({ preventScroll: true });
  }

  follow(at) {
    const { left, top, width } = this.view.box(at);
    Object.assign(this.box.style, { left: `${left}px`, top: `${top}px`, width: `${Math.max(width, 120)}px` });
    this.#grow();
  }

  insert(text) {
    this.box.setRangeText(text, this.box.selectionStart, this.box.selectionEnd, "end");
    this.#grow();
  }

  commit() {
    const edit = this.#edit;
    if (!edit) return;
    this.cancel();
    if (this.box.value !== this.#started) this.saves.add({ ...edit, text: this.box.value });
  }

  cancel() {
    this.#edit = null;
    if (document.activeElement === this.box) this.view.grid.focus({ preventScroll: true });
    this.box.hidden = true;
  }

  #grow() {
    this.box.style.height = `${ROW_HEIGHT}px`;
    this.box.style.height = `${Math.min(Math.max(this.box.scrollHeight + 4, ROW_HEIGHT), 300)}px`;
  }
}
