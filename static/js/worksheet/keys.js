// The keyboard, as in a spreadsheet.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// AltGr reports as Ctrl+Alt on Windows, and Option makes letters on a Mac.
const types = ({ key, ctrlKey, metaKey, altKey }) => [...key].length === 1 && !metaKey && (!ctrlKey || altKey);

function shortcut({ key, ctrlKey, metaKey, altKey, shiftKey }, editing) {
  if (altKey) return editing ? null : { ArrowUp: "up", ArrowDown: "down" }[key];
  if (!ctrlKey && !metaKey) return null;
  if (key === "Enter") return shiftKey ? "add_mode" : "add_cause";
  return editing ? null : { d: "duplicate", z: "undo", Delete: "delete" }[key];
}

function tab(sheet, back) {
  const width = sheet.view.columns.length;
  const next = sheet.active.row * width + sheet.active.column + (back ? -1 : 1);
  sheet.editor.commit();
  if (next < 0 || next >= sheet.rows.total * width) return false;
  sheet.goTo(Math.floor(next / width), next % width);
  return true;
}

function destination({ active: { row, column }, rows, view }, { key, ctrlKey, metaKey }) {
  const far = ctrlKey || metaKey;
  if (ARROWS[key]) {
    const [down, right] = ARROWS[key].map((step) => step * (far ? 1e6 : 1));
    return [row + down, column + right];
  }
  const screen = view.range[1] - view.range[0] - 2;
  return {
    PageUp: [row - screen, column],
    PageDown: [row + screen, column],
    Home: [far ? 0 : row, 0],
    End: [far ? rows.total : row, 1e6],
  }[key];
}

/** Returns true if the key is used up; otherwise the browser goes on with it. */
function press(sheet, event) {
  const { editor } = sheet;
  const { key } = event;
  const command = shortcut(event, editor.open);
  if (command) sheet.command(command);
  else if (key === "Tab") return tab(sheet, event.shiftKey);
  else if (key === "Enter" && event.altKey) editor.open && editor.insert("\n");
  else if (key === "Enter") sheet.goTo(sheet.active.row + (event.shiftKey ? -1 : 1));
  else if (key === "Escape") editor.open ? editor.cancel() : sheet.dropRefused();
  else if (key === "F2") editor.open ? (editor.replacing = false) : sheet.edit(false);
  else if (key === "F6") sheet.panel.enter();
  else if (editor.open && !(editor.replacing && ARROWS[key])) return false;
  else if (destination(sheet, event)) sheet.goTo(...destination(sheet, event));
  else if (key === "Delete" || key === "Backspace") sheet.edit(true) && editor.commit();
  else if (types(event) || key === "Process" || key === "Dead") return !sheet.edit(true);
  else return false;
  return true;
}

export function listenToKeys(sheet) {
  const waiting = [];

  async function replay() {
    while (waiting.length) {
      while (sheet.busy) await sheet.busy;
      const event = waiting.shift();
      if (!press(sheet, event) && sheet.editor.open && types(event)) sheet.editor.insert(event.key);
    }
  }

  sheet.view.scroller.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (sheet.busy || waiting.length) {
      const forBrowser = event.key.length === 1 && !types(event) && !shortcut(event, false);
      if (forBrowser || event.key === "F5") return;
      event.preventDefault();
      if (waiting.push(event) === 1) replay();
    } else if (press(sheet, event)) {
      event.preventDefault();
    }
  });

  sheet.panel.node.addEventListener("keydown", (event) => {
    if (event.key !== "F6" && event.key !== "Escape") return;
    event.preventDefault();
    sheet.view.grid.focus({ preventScroll: true });
  });
}
