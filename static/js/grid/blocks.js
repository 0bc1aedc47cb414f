// Writing a range of cells: pasting, filling down and clearing.

/** @import { Sheet } from "./sheet.js" */
/** @import { Column, Line } from "./types.js" */

/** @typedef {{text: string, lines?: number} | {cells: string[][], from: string}} Content */

export const MAX_LINES = 5000;

export class Blocks {
  /** Set while the next paste is to insert rows. */
  inserting = false;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /**
   * @param {Line[]} lines
   * @param {Column[]} columns
   * @param {() => object | Promise<object>} details
   */
  async #write(lines, columns, details) {
    const { loader, outbox, query, status, config } = this.sheet;
    if (!config.editable) return null;
    const seen = loader.rows.get(lines[0])?.revision ?? -1;
    const fixed = { columns: columns.map(({ key }) => key), as: query.typingAs };
    const since = seen < 0 ? loader.revision : seen;
    const reply = await outbox.act("paste", async () => ({
      ...(await details()),
      ...fixed,
      since,
      rows: lines.map(({ cause }) => cause),
    }));
    if (reply?.message) status.say(reply.message, reply.warning ? "warning" : "");
    return reply;
  }

  /**
   * The same text in every selected cell.
   * @param {"clear" | "cut" | "fill"} act
   * @param {string} [text]
   */
  fillWith(act, text = "") {
    const { selection, editor } = this.sheet;
    const { lines, columns } = selection;
    if (selection.isOneCell) editor.put(text);
    else if (lines.length) {
      const size = { height: lines.length, width: columns.length };
      this.#write(lines, columns, () => ({ act, cells: [[text]], ...size }));
    }
  }

  /** The range's first row goes into the others. One row is filled from the row above. */
  fillDown() {
    const { sheet } = this;
    const { selection, outline } = sheet;
    sheet.editor.commit();
    const { lines, columns } = selection;
    const level = selection.isOneCell ? columns[0]?.level : "cause";
    const above = outline.span(selection.range.top, level ?? "cause")[0] - 1;
    const source = lines.length > 1 ? lines.shift() : outline.lines[above];
    if (!source || source.fold || !lines.length) {
      sheet.status.say("There is no row above to fill from.");
      return;
    }
    this.#write(lines, columns, async () => {
      await sheet.loader.loadAll([source]);
      const cells = [columns.map((column) => sheet.copyOf(source, column).inside)];
      return { act: "fill", cells, height: lines.length, source: source.cause };
    });
  }

  /**
   * @param {Content} content
   * @param {boolean} insert
   */
  async paste(content, insert) {
    const { sheet } = this;
    const { selection, outline, layout } = sheet;
    const { top, left } = selection.range;
    if (selection.active?.line.fold) return sheet.status.say("Unfold these rows to paste here.");
    const from = Math.max(top, 0);
    const lines = outline.lines.slice(from, from + MAX_LINES * 2).filter((line) => !line.fold);
    // Whole rows keep their columns, and so does any block in an empty worksheet.
    const origin = "from" in content ? layout.indexOf(content.from) : -1;
    const first = selection.active && origin !== 0 ? left : origin;
    const columns = layout.columns.slice(first < 0 ? 1 : first);
    const size = insert ? {} : { height: selection.lines.length, width: selection.columns.length };
    const under = insert ? selection.lines.slice(-1) : lines.slice(0, MAX_LINES);
    const { active } = selection;
    const effects = active?.column.perEffect ? sheet.loader.rows.get(active.line)?.effects : [];
    const effect = insert ? undefined : effects?.[active?.part ?? 0];
    await this.#paste(under, columns, { ...content, ...size, insert, effect }, content);
  }

  /**
   * @param {Line[]} lines
   * @param {Column[]} columns
   * @param {object} details
   * @param {Content} content
   */
  async #paste(lines, columns, details, content) {
    const { sheet } = this;
    const moves = sheet.selection.moves;
    const reply = await this.#write(lines, columns, () => details);
    if (!reply) return;
    const { rows = [], added = 0, width = 1, message = "", warning, changed } = reply;
    if (changed && rows.length - added > 1) {
      const instead = async () => {
        const undone = await sheet.outbox.act("command", () => ({
          command: "undo",
          after: reply.revision,
        }));
        if (undone) this.#paste(lines.slice(0, 1), columns, { ...content, insert: true }, content);
      };
      sheet.status.say(message, warning ? "warning" : "", ["Insert as new rows instead", instead]);
    }
    if (added) {
      sheet.query.clear();
      await sheet.loader.outlineAnew();
    }
    const [first, last] = [rows[0], rows.at(-1)].map((id) => sheet.outline.byId(id));
    if (first && last && moves === sheet.selection.moves && !sheet.editor.isOpen) {
      const corner = { line: last, column: columns[Math.min(width, columns.length) - 1], part: 0 };
      sheet.goTo({ line: first, column: columns[0], part: 0 }, corner, false);
    }
  }
}
