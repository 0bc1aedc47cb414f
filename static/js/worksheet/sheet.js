// The worksheet's state: which rows are in view, which cell is active, and what is being saved.

import { byId } from "../dom.js";
import { Refusal, pause, request } from "../http.js";
import { Editor } from "./editor.js";
import { Panel } from "./panel.js";
import { Rows } from "./rows.js";
import { Saves } from "./saves.js";
import { View } from "./view.js";

const FIRST_COLUMN = { add_cause: "cause", add_mode: "mode", add_process: "process" };
const clamp = (value, limit) => Math.max(0, Math.min(value, limit - 1));

export class Sheet {
  form = byId("view");
  active = { row: 0, column: 0 };
  /** Set while rows are on their way, so that keys wait for the cell they are meant for. */
  busy = null;
  #activeId = null;
  #deletions = [];
  #loading = null;
  #next = null;

  constructor(config) {
    this.config = config;
    this.url = byId("grid").dataset.url;
    this.rows = new Rows(`${this.url}rows`, () => this.#query());
    this.saves = new Saves(`${this.url}cell`, { onChange: () => this.#onSave(), reload: () => this.reload() });
    this.view = new View(this.rows, this.saves);
    this.editor = new Editor(this.view, this.saves);
    this.panel = new Panel(() => this.reload());
  }

  get typingAs() {
    return this.form.elements.as?.value ?? "me";
  }

  get filtered() {
    return ["q", "show", "process"].some((name) => this.form.elements[name].value);
  }

  get groups() {
    return new FormData(this.form).getAll("groups");
  }

  /** The active cell, once its row has arrived. */
  get current() {
    const row = this.rows.at(this.active.row);
    const column = this.view.columns[this.active.column];
    const cell = row?.cells[column.key];
    return cell && { row, column, cell, as: this.typingAs };
  }

  #query() {
    const query = new URLSearchParams(new FormData(this.form));
    query.set("groups", this.groups.join(","));
    return query;
  }

  showColumns(activeKey = this.view.columns[this.active.column]?.key) {
    const groups = ["", ...this.groups];
    this.view.setColumns(this.config.columns.filter(({ group }) => groups.includes(group)));
    this.active.column = Math.max(this.view.columns.findIndex(({ key }) => key === activeKey), 0);
  }

  /** Resolves once rows that were read after this call are on screen. Calls made meanwhile share. */
  reload() {
    if (!this.#loading) {
      this.#loading = this.#load().finally(() => (this.#loading = null));
      return this.#loading;
    }
    this.#next ??= this.#loading.then(() => {
      this.#next = null;
      return this.reload();
    });
    return this.#next;
  }

  async #load() {
    for (;;) {
      try {
        await this.rows.load(...this.view.range);
        break;
      } catch (error) {
        this.say(error.message, true);
        if (error instanceof Refusal) return;
        await pause(2000);
      }
    }
    // Someone may have added or removed rows above the active one.
    this.active.row = this.rows.indexOf(this.#activeId) ?? clamp(this.active.row, this.rows.total);
    if (this.editor.open) this.editor.follow(this.active);
    const total = this.rows.total;
    byId("count").textContent = `${total.toLocaleString("en")} row${total === 1 ? "" : "s"}`;
    byId("no-rows").hidden = total > 0 || this.filtered;
    byId("no-match").hidden = total > 0 || !this.filtered;
    this.draw();
  }

  draw() {
    this.view.draw(this.active);
    const { row, column } = this.current ?? {};
    if (row) this.#activeId = row.id;
    if (row) this.panel.follow(`${this.url}panel/${row.id}/${column.key}?as=${this.typingAs}`);
    else if (!this.rows.total) this.panel.follow(null);
  }

  scrolled() {
    this.draw();
    if (this.rows.total && !this.rows.covers(...this.view.range)) this.reload();
  }

  goTo(row, column = this.active.column) {
    this.editor.commit();
    this.active = { row: clamp(row, this.rows.total), column: clamp(column, this.view.columns.length) };
    this.#activeId = null;
    this.view.reveal(this.active);
    this.draw();
    if (this.rows.total && !this.current) this.hold(() => this.reload());
  }

  /** Show the rows anew from this one, after the filters or the rows themselves have changed. */
  async openAt(row) {
    this.rows.total = Math.max(this.rows.total, row + 1);
    this.active.row = row;
    this.view.reveal(this.active);
    await this.#loading;
    this.#activeId = null;
    this.active.row = row;
    await this.rows.load(...this.view.range).catch(() => {});
    this.goTo(row);
    await this.reload();
  }

  hold(work) {
    const held = Promise.resolve(this.busy).then(work).finally(() => {
      if (this.busy === held) this.busy = null;
    });
    this.busy = held;
    return held;
  }

  edit(replacing) {
    const target = this.current;
    if (!target || !this.config.editable) return false;
    if (target.cell.text !== undefined) {
      this.view.reveal(this.active);
      this.editor.start(this.active, target, replacing);
    } else if (target.cell.of) {
      this.say("This failure mode has several effects: edit them in the side panel.");
      if (!replacing) this.panel.enter();
    }
    return this.editor.open;
  }

  dropRefused() {
    const { cell, column } = this.current ?? {};
    if (cell && this.saves.of(cell, column.key)?.problem) this.saves.drop(cell, column.key);
    this.#onSave();
  }

  command(name) {
    if (!this.config.editable || (name === "undo" && !this.#deletions.length)) return;
    this.editor.commit();
    this.view.grid.focus({ preventScroll: true });
    this.perform(async () => {
      const { row } = this.current ?? {};
      const command = row || name === "undo" || !FIRST_COLUMN[name] ? name : "add_process";
      const deletion = name === "undo" ? this.#deletions.at(-1) : null;
      const reply = await request(`${this.url}command`, { command, row: deletion ? null : row?.id, deletion });
      if (deletion) this.#deletions.pop();
      if (reply.deletion) this.#deletions.push(reply.deletion);
      document.querySelector("[data-command=undo]").disabled = !this.#deletions.length;
      if (reply.index !== null) for (const key of ["q", "show", "process"]) this.form.elements[key].value = "";
      this.showColumns(FIRST_COLUMN[command]);
      await this.openAt(reply.index ?? this.active.row);
      this.say(reply.deletion ? `${row.cells.ref.shown} is deleted. Ctrl+Z or Undo brings it back.` : "Saved.");
    });
  }

  paste(text) {
    if (!this.config.editable || !text) return;
    this.perform(async () => {
      const columns = this.view.columns.slice(this.active.column).map(({ key }) => key);
      const body = { text, columns, row: this.current?.row.id, as: this.typingAs };
      this.say("Pasting…");
      const reply = await request(`${this.url}paste?${this.#query()}`, body);
      await this.reload();
      this.say(reply.message);
    });
  }

  /** A change to whole rows. It follows the edits before it, and keys wait for it. */
  perform(change) {
    this.hold(async () => {
      await this.saves.flushed();
      await change().catch((error) => this.say(error.message, true));
    });
  }

  say(text, bad = false) {
    Object.assign(byId("status"), { textContent: text, className: bad ? "bad" : "" });
  }

  #onSave() {
    const unsaved = this.saves.unsaved;
    const refused = unsaved.find((edit) => edit.problem);
    const waiting = unsaved.find((edit) => edit.waiting);
    if (refused) this.say(`${refused.place} is not saved: ${refused.problem} You typed “${refused.text}”.`, true);
    else if (waiting) this.say(`${waiting.waiting} ${unsaved.length} unsent; keep this page open.`, true);
    else if (!this.busy) this.say(unsaved.length ? "Saving…" : "All changes saved.");
    this.draw();
  }
}
