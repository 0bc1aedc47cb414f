// The worksheet's parts, and what they ask of one another.

import { Blocks } from "./blocks.js";
import { Commands } from "./commands.js";
import { Editor } from "./editor.js";
import { Layout } from "./layout.js";
import { Loader } from "./loader.js";
import { mark } from "./marks.js";
import { find } from "./nodes.js";
import { Outbox } from "./outbox.js";
import { Outline } from "./outline.js";
import { Panel } from "./panel.js";
import { Presence } from "./presence.js";
import { Query } from "./query.js";
import { Replacing } from "./replacing.js";
import { Selection } from "./selection.js";
import { Status } from "./status.js";
import { Toolbar } from "./toolbar.js";
import { View } from "./view.js";

/** @import { Cell, Column, Config, Level, Line, Spot } from "./types.js" */

export class Sheet {
  url = find("#grid", HTMLElement).dataset.url ?? "";
  outline = new Outline();

  /** @param {Config} config */
  constructor(config) {
    this.config = config;
    this.layout = new Layout(this, config.layout);
    this.layout.take(config.columns);
    this.status = new Status(this);
    this.query = new Query(this);
    this.loader = new Loader(this);
    this.outbox = new Outbox(this);
    this.selection = new Selection(this);
    this.view = new View(this);
    this.editor = new Editor(this);
    this.commands = new Commands(this);
    this.blocks = new Blocks(this);
    this.replacing = new Replacing(this);
    this.panel = new Panel(this);
    this.presence = new Presence(this);
    this.toolbar = new Toolbar(this);
  }

  get mayDrag() {
    return this.config.editable && !this.query.own.has("sort");
  }

  /**
   * @param {Line} line
   * @param {Column} column
   * @returns {Cell | undefined} Nothing until it is loaded.
   */
  cellOf(line, column) {
    return this.loader.rows.get(line)?.cells[column.key];
  }

  /** @param {Spot} spot */
  partOf({ line, column, part }) {
    const cell = this.cellOf(line, column);
    return cell?.parts ? cell.parts[part] : cell;
  }

  /** @param {Spot} spot */
  partsOf({ line, column }) {
    return this.cellOf(line, column)?.parts?.length ?? 1;
  }

  /** @param {Line} line */
  refOf(line) {
    return this.loader.rows.get(line)?.cells.ref?.shown ?? "this row";
  }

  /** @param {Spot} spot */
  placeInWords({ line, column }) {
    return `${this.refOf(line)}, ${column.title}`;
  }

  /**
   * How many rows have this cell, including any that a filter hides.
   * @param {Line} line
   * @param {Level} level
   */
  sharedBy(line, level) {
    if (level === "cause") return 1;
    const told = this.query.isFiltered ? this.loader.rows.get(line)?.shared?.[level] : 0;
    return told || this.outline.sharing(line, level).length;
  }

  /** @param {Line} line */
  isDrawn(line) {
    const index = this.outline.indexOf(line);
    return this.loader.rows.has(line) && index >= this.view.drawn[0] && index <= this.view.drawn[1];
  }

  /**
   * What a copy takes. Inside the grid, a value that is only an estimate counts as blank.
   * @param {Line} line
   * @param {Column} column
   * @param {number} [part] One effect; by default the whole cell.
   */
  copyOf(line, column, part) {
    const whole = this.cellOf(line, column);
    const cell = (part === undefined ? whole : this.partOf({ line, column, part })) ?? {};
    const edit = cell.parts ? undefined : this.outbox.at({ line, column, part: part ?? 0 });
    const outside = edit?.text ?? cell.copy ?? (cell.text || cell.shown || "");
    const typed = edit?.text ?? cell.text;
    return { outside, typed, inside: cell.mark === "faint" && !edit ? "" : outside };
  }

  /**
   * The cells of a row that the server has yet to make.
   * @param {Line} line
   * @param {Line | undefined} after
   * @param {Level | null} begins Null for a duplicate.
   */
  prefill(line, after, begins) {
    const from = after && this.loader.rows.get(after);
    const cells = this.layout.columns.map(({ key, level }) => {
      const shared = level !== "cause" && after?.[level] === line[level];
      return [key, shared || !begins ? from?.cells[key] : { text: "" }];
    });
    this.loader.rows.set(line, {
      cells: { ...Object.fromEntries(cells), ref: { shown: "New" } },
      effects: after?.mode === line.mode ? (from?.effects ?? []) : [],
      revision: -1,
    });
  }

  /** @param {Parameters<Outline["take"]>[0] & {columns: Column[], longestRef: number, all: number}} reply */
  takeOutline(reply) {
    this.outline.take(reply);
    this.status.count(reply.ids.length, reply.all);
    this.takeColumns(reply.columns, reply.longestRef);
  }

  /**
   * @param {Column[]} columns
   * @param {number} [longestRef]
   */
  takeColumns(columns, longestRef) {
    const others = this.layout.take(columns, longestRef);
    const { selection, editor } = this;
    if (editor.edit && selection.placeOf(editor.edit)[1] < 0) editor.commit();
    const before = selection.vanished;
    selection.mend();
    if (selection.vanished && !before && !this.commands.underWay) {
      const ref = this.refOf(selection.vanished.line);
      this.status.say(
        `${ref} has been deleted or has left this view. Pick another cell.`,
        "warning",
      );
    }
    this.redraw();
    if (others) this.loader.forget();
  }

  /**
   * @param {Spot | null} spot
   * @param {Spot | null} [corner] Of a range.
   * @param {boolean} [scroll]
   */
  goTo(spot, corner = null, scroll = true) {
    this.editor.commit();
    this.selection.set(spot, corner);
    this.view.reveal(scroll ? (corner ?? spot) : null);
    this.redraw(false);
  }

  /**
   * Goes to a cell that may be folded away or in a hidden column.
   * @param {Line | undefined} line
   * @param {string} [key] By default the active column.
   * @param {number} [part]
   */
  show(line, key, part = 0) {
    if (!line) return;
    const wanted = this.layout.all.find((column) => column.key === key);
    if (wanted && !this.layout.shows(wanted)) this.layout.show([wanted], true);
    const column = wanted ?? this.selection.active?.column ?? this.layout.columns[0];
    this.editor.commit();
    this.outline.unfold(line);
    this.selection.set({ line, column, part });
    this.view.reveal(this.selection.active);
    this.redraw();
  }

  /** @param {boolean} [changed] Whether more than the selection or the scroll position may have. */
  redraw(changed = true) {
    this.view.draw(changed);
    mark(this);
    this.editor.follow();
    this.loader.loadInSight();
    this.presence.moved();
    this.panel.follow(this.#panelAddress());
  }

  #panelAddress() {
    const { active } = this.selection;
    if (!active || active.line.cause < 0 || active.line.fold) return "";
    const query = new URLSearchParams({ as: this.query.typingAs });
    const effect = this.loader.rows.get(active.line)?.effects[active.part];
    if (active.part && active.column.kind === "rating") query.set("effect", `${effect}`);
    return `${this.url}panel/${active.line.cause}/${active.column.key}?${query}`;
  }
}
