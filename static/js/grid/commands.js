// Acts on whole rows and groups. Each names its rows when it is asked for, so that whatever the user
// does while it is on its way cannot send it elsewhere.

import { openComments } from "../comments/dialog.js";
import { pickTarget } from "./targets.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Level, Line, Reply } from "./types.js" */

const ADDING = { cause: "add_cause", mode: "add_mode", process: "add_process" };

export class Commands {
  /** How many have yet to show their outcome. */
  underWay = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /** The active row, with what is typed in it sent first. None for a viewer or a folded line. */
  #row() {
    const { editor, selection, config, status } = this.sheet;
    editor.commit();
    const line = config.editable ? selection.active?.line : undefined;
    if (line?.fold) status.say("These rows are folded. Unfold them first.");
    return line?.fold ? undefined : line;
  }

  /**
   * Sends it, and then shows where it took effect unless the user has moved on.
   * @param {string} command
   * @param {() => object} [details]
   */
  async run(command, details = () => ({})) {
    const { sheet } = this;
    sheet.editor.commit();
    const moves = sheet.selection.moves;
    const reply = await sheet.outbox.act("command", () => ({ command, ...details() }));
    if (reply?.message) sheet.status.say(reply.message, reply.warning ? "warning" : "");
    this.underWay += 1;
    if (reply) await sheet.loader.outlineAnew();
    this.underWay -= 1;
    if (reply && !sheet.editor.isOpen) sheet.selection.vanished = null;
    if (reply && moves === sheet.selection.moves && !sheet.editor.isOpen) {
      sheet.show(sheet.outline.byId(reply.row), reply.column, reply.part);
    }
    return reply;
  }

  /** @param {"undo" | "redo"} command */
  undo(command) {
    const { sheet } = this;
    if (!sheet.config.editable) return;
    sheet.editor.commit();
    // The next keys are meant for the cell that is undone, however long the server takes.
    const edit = command === "undo" ? sheet.outbox.typedLast.pop() : undefined;
    if (edit && sheet.outline.indexOf(edit.line) >= 0)
      sheet.show(edit.line, edit.column.key, edit.part);
    const earlier = sheet.outbox.typedLast;
    this.run(command);
    if (edit) sheet.outbox.typedLast = earlier;
  }

  /**
   * The row is there at once, and takes typing before the server knows of it.
   * @param {Level} wanted
   * @param {boolean} [duplicate]
   * @param {string} [key] The column to go to.
   */
  async add(wanted, duplicate = false, key = undefined) {
    const { sheet } = this;
    const { outline, loader, outbox } = sheet;
    sheet.editor.commit();
    const after = sheet.selection.active?.line;
    if (!sheet.config.editable || outline.arranged < 0 || (duplicate && !after)) return;
    const level = after ? wanted : "process";
    if (after && level !== "process") outline.unfold(after);
    const release = loader.holdOutline();
    const line = outline.insert(after, level);
    sheet.prefill(line, after, duplicate ? null : level);
    sheet.query.clear();
    sheet.status.count(1, 1);
    sheet.show(line, duplicate ? undefined : (key ?? level));
    const command = duplicate ? "duplicate" : ADDING[level];
    /** @param {Reply} reply */
    const named = ({ row = 0, mode = 0, step = 0 }) =>
      outline.name(line, { cause: row, mode, process: step });
    await outbox.act("command", () => ({ command, row: after?.cause }), named);
    release();
    loader.outlineAnew();
  }

  async deleteRows() {
    const { sheet } = this;
    sheet.editor.commit();
    const lines = sheet.config.editable ? sheet.selection.lines : [];
    if (!lines.length) {
      this.#row();
      return;
    }
    const release = sheet.loader.holdOutline();
    const [top, column] = [
      sheet.selection.range.top,
      sheet.selection.placeOf(sheet.selection.active)[1],
    ];
    sheet.outline.remove(lines);
    sheet.selection.set(sheet.selection.spotAt(top, column));
    sheet.redraw();
    const ids = () => lines.map(({ cause }) => cause);
    const reply = await sheet.outbox.act("command", () => ({
      command: "delete",
      row: ids()[0],
      rows: ids(),
    }));
    if (reply?.message) sheet.status.say(reply.message);
    release();
    sheet.loader.outlineAnew();
  }

  addEffect() {
    const line = this.#row();
    if (line) this.run("add_effect", () => ({ row: line.cause }));
  }

  /** @param {"up" | "down"} direction */
  async nudge(direction) {
    const line = this.#row();
    if (line && this.sheet.query.own.has("sort")) {
      this.sheet.status.say("Rows cannot be moved up or down while they are sorted.", "warning");
    } else if (line) {
      const { outline, loader, outbox, query, selection, view } = this.sheet;
      const level = selection.active?.column.level ?? "cause";
      const details = () => ({ row: line.cause, level });
      if (!query.isPlain || !outline.swap(line, level, direction === "down")) {
        this.run(direction, details);
        return;
      }
      const release = loader.holdOutline();
      view.reveal(selection.active);
      this.sheet.redraw();
      await outbox.act("command", () => ({ command: direction, ...details() }));
      release();
      loader.outlineAnew();
    }
  }

  /**
   * @param {Line} line
   * @param {Level} level
   * @param {Line} other
   * @param {boolean} before
   */
  moveBeside(line, level, other, before) {
    this.run("move", () => ({ row: line.cause, level, beside: other.cause, before }));
  }

  /**
   * A cause to another failure mode or, from a step's cell, a failure mode to another step.
   * @param {"cause" | "mode"} [wanted]
   */
  async moveTo(wanted) {
    const { sheet } = this;
    const typed = sheet.editor.hasChanges && this.#editsSharedCell();
    const search = typed ? sheet.editor.box.value : "";
    if (typed) sheet.editor.cancel();
    const line = this.#row();
    const spot = sheet.selection.active;
    if (!line || !spot) return;
    const level = wanted ?? (spot.column.level === "process" ? "mode" : "cause");
    const to = await pickTarget(sheet, line, level, spot.column.kind === "text" ? search : "");
    sheet.editor.focus();
    if (to) this.run("move", () => ({ row: line.cause, level, to }));
    else if (typed) sheet.editor.resume(search);
  }

  #editsSharedCell() {
    const { edit } = this.sheet.editor;
    return edit !== null && this.sheet.sharedBy(edit.line, edit.column.level) > 1;
  }

  /**
   * What is being typed goes into the copy alone.
   * @param {"mode" | "process"} [wanted] What is to be shared no longer.
   */
  split(wanted) {
    const { editor, selection } = this.sheet;
    if (this.#editsSharedCell()) return editor.commit(true);
    const line = this.#row();
    const level = wanted ?? selection.active?.column.level;
    if (line) this.run("split", () => ({ row: line.cause, level }));
  }

  /**
   * @param {Line | undefined} line
   * @param {Level} level
   */
  toggleFold(line, level) {
    if (!line) return;
    const { folded } = this.sheet.outline;
    const group = level === "process" ? level : (line.fold?.level ?? "mode");
    if (!folded.delete(group + line[group])) folded.add(group + line[group]);
    this.#refold();
  }

  /** @param {Level | null} level Null unfolds all. */
  foldAll(level) {
    const { outline } = this.sheet;
    outline.folded = new Set(level ? outline.rows.map((row) => level + row[level]) : []);
    this.#refold();
  }

  #refold() {
    const { sheet } = this;
    sheet.editor.commit();
    sheet.outline.arrange();
    sheet.selection.mend();
    sheet.redraw();
    sheet.loader.forget();
  }

  comment() {
    const { editor, selection } = this.sheet;
    editor.commit();
    const id = selection.active?.line.cause ?? 0;
    if (id > 0) openComments(id, () => editor.focus());
  }
}
