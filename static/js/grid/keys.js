// The keyboard, as in a spreadsheet. A key that types is left to the editor's text box.

import { prepareCopy } from "./clipboard.js";
import { openMenu } from "./menu.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Spot } from "./types.js" */

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const FAR = 1e7;

/**
 * As in "Ctrl+Shift+z", with Command counted as Ctrl. On a keyboard with other letters, a shortcut
 * goes by the key's place.
 * @param {KeyboardEvent} event
 */
function chordOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const control = ctrlKey || metaKey;
  const foreign = control && /^[^\x20-\x7e]$/.test(key) && code.startsWith("Key");
  const name = foreign ? code.slice(3) : key;
  const held = [control && "Ctrl", altKey && "Alt", shiftKey && "Shift"].filter(Boolean);
  return [...held, name.length === 1 ? name.toLowerCase() : name].join("+");
}

/**
 * @param {Sheet} sheet
 * @returns {Record<string, (() => unknown) | undefined>}
 */
function always({ commands, editor, selection, blocks, panel, replacing }) {
  return {
    "Ctrl+Enter": () =>
      editor.isOpen && !selection.isOneCell
        ? blocks.fillWith("fill", editor.cancel())
        : commands.add("cause"),
    "Ctrl+Shift+Enter": () => commands.add("mode"),
    "Ctrl+d": () => blocks.fillDown(),
    "Ctrl+Shift+d": () => commands.add("cause", true),
    "Ctrl+h": () => replacing.open(),
    "Ctrl+f": () => replacing.search(),
    F2: () => editor.openWithText(),
    "Shift+F2": () => commands.comment(),
    F6: () => panel.enter(),
    F8: () => commands.split(),
    F9: () => commands.moveTo(),
  };
}

/**
 * @param {Sheet} sheet
 * @returns {Record<string, (() => unknown) | undefined>}
 */
function whileEditing({ editor }) {
  return {
    Escape: () => editor.cancel(),
    "Alt+Enter": () => editor.insert("\n"),
    "Alt+ArrowDown": () => editor.completion.next(1),
    "Alt+ArrowUp": () => editor.completion.next(-1),
  };
}

/**
 * @param {Sheet} sheet
 * @returns {Record<string, (() => unknown) | undefined>}
 */
function otherwise(sheet) {
  const { commands, selection, blocks, outbox } = sheet;
  const { active } = selection;
  const { top, bottom, left, right } = selection.range;
  /** @type {(from: [number, number], to: [number, number]) => void} */
  const select = (from, to) =>
    sheet.goTo(selection.spotAt(...from), selection.spotAt(...to), false);
  const clear = () => blocks.fillWith("clear");
  const deleteRows = () => commands.deleteRows();
  const redo = () => commands.undo("redo");
  const menu = () => openMenu(sheet);
  return {
    Delete: clear,
    Backspace: clear,
    "Ctrl+Delete": deleteRows,
    "Ctrl+Backspace": deleteRows,
    "Ctrl+z": () => commands.undo("undo"),
    "Ctrl+y": redo,
    "Ctrl+Shift+z": redo,
    "Alt+ArrowUp": () => commands.nudge("up"),
    "Alt+ArrowDown": () => commands.nudge("down"),
    "Ctrl+a": () => select([0, 0], [FAR, FAR]),
    "Shift+ ": () => select([top, 0], [bottom, FAR]),
    "Ctrl+ ": () => select([0, left], [FAR, right]),
    "Ctrl+.": () => commands.toggleFold(active?.line, active?.column.level ?? "mode"),
    "Shift+F10": menu,
    ContextMenu: menu,
    "Alt+Enter": () => {},
    Escape: () => {
      blocks.inserting = false;
      outbox.dropRefused((edit) => active !== null && edit === outbox.at(active));
      sheet.goTo(active);
    },
  };
}

/**
 * @param {Sheet} sheet
 * @param {Spot} from
 * @param {KeyboardEvent} event
 */
function destination({ selection, view }, from, { key, ctrlKey, metaKey, shiftKey }) {
  const far = ctrlKey || metaKey;
  const [row, column] = selection.placeOf(from);
  const arrow = ARROWS[key];
  if (arrow && !far) return selection.beside(from, ...arrow, !shiftKey);
  if (arrow) return selection.spotAt(row + arrow[0] * FAR, column + arrow[1] * FAR);
  const screen = Math.max(view.inSight[1] - view.inSight[0] - 1, 1);
  /** @type {Record<string, [number, number] | undefined>} */
  const places = {
    PageUp: [row - screen, column],
    PageDown: [row + screen, column],
    Home: [far ? 0 : row, 0],
    End: [far ? FAR : row, FAR],
  };
  const place = places[key];
  return place ? selection.spotAt(...place) : null;
}

/** @param {Sheet} sheet */
export function listenToKeys(sheet) {
  const { editor, selection } = sheet;
  /** As in Excel, Enter after a run of Tabs goes back to the column where the run began. */
  let run = { column: 0, moves: -1 };
  let escaped = false;

  /** @param {number} step */
  function tab(step) {
    const [row, column] = selection.placeOf(selection.active);
    const width = sheet.layout.columns.length;
    const next = row * width + column + step;
    editor.commit();
    if (escaped || next < 0 || next >= sheet.outline.lines.length * width) return false;
    const [began, sameRow] = [
      run.moves === selection.moves ? run.column : column,
      Math.floor(next / width) === row,
    ];
    sheet.goTo(
      selection.spotAt(
        Math.floor(next / width),
        next % width,
        sameRow ? selection.active?.part : 0,
      ),
    );
    if (sameRow) run = { column: began, moves: selection.moves };
    return true;
  }

  /** @param {Spot} active @param {number} step */
  function enter(active, step) {
    const next = selection.vanished ? active : selection.beside(active, step, 0, true);
    const tabbed = step > 0 && run.moves === selection.moves;
    const to = tabbed ? selection.spotAt(selection.placeOf(next)[0], run.column, next?.part) : next;
    const listing = (tabbed || editor.hasChanges || editor.retyped) && sheet.query.isPlain;
    const atTheEnd = step > 0 && next === active && !selection.vanished;
    const ranOff = listing && atTheEnd && to?.column.kind === "text" && to.column.editable;
    sheet.goTo(next === active && !ranOff ? next : to);
    selection.pastEnd = ranOff;
    if (ranOff) sheet.status.showSaving();
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {boolean} Whether the key is used up.
   */
  function press(event) {
    const chord = chordOf(event);
    const { active, corner } = selection;
    const act = always(sheet)[chord] ?? (editor.isOpen ? whileEditing : otherwise)(sheet)[chord];
    if (act) act();
    else if (chord === "Ctrl+c" || chord === "Ctrl+x") prepareCopy(sheet);
    else if (chord === "Ctrl+Shift+v" && !editor.isOpen) sheet.blocks.inserting = true;
    if (act || !active || event.altKey) return Boolean(act);
    if (/^(Shift\+)?Tab$/.test(chord)) return tab(event.shiftKey ? -1 : 1);
    if (event.key === "Enter") {
      enter(active, event.shiftKey ? -1 : 1);
      return true;
    }
    if (editor.isOpen && !(editor.replacing && ARROWS[chord])) return false;
    const to = destination(sheet, event.shiftKey ? (corner ?? active) : active, event);
    if (to && event.shiftKey) sheet.goTo(active, to);
    else if (to) sheet.goTo(to);
    return Boolean(to);
  }

  editor.box.addEventListener("keydown", (event) => {
    // Safari ends a composition first, and then sends its confirming Enter with this code.
    if (event.isComposing || event.keyCode === 229 || event.key === "Shift") return;
    const wasEditing = editor.isOpen;
    if (press(event)) event.preventDefault();
    // Esc and then Tab leaves the grid, which Tab alone does only at its ends.
    escaped = event.key === "Escape" && !wasEditing;
  });
  editor.box.addEventListener("pointerdown", () => {
    editor.replacing = false;
  });
  sheet.view.body.addEventListener("pointerdown", () => {
    escaped = false;
  });
}
