// Says, while it is edited, that a cell belongs to several rows, and offers the two alternatives.

import { button, find, make } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */
/** @import { Spot } from "./types.js" */

export class SharingNote {
  #note = find("#sharing", HTMLElement);

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /** @param {Spot} spot */
  show(spot) {
    const { sheet } = this;
    const { line, column } = spot;
    const count = sheet.sharedBy(line, column.level);
    if (count < 2) return;
    const ofStep = column.level === "process";
    const group = ofStep ? sheet.config.stepWord : "failure mode";
    const own = ofStep ? "this failure mode" : sheet.refOf(line);
    const alone = ofStep && sheet.sharedBy(line, "mode") === count;
    this.#note.replaceChildren(make("p", {}, `This changes all ${count} rows of this ${group}.`));
    if (!alone) {
      this.#note.append(button(`Only ${own} (F8)`, () => sheet.commands.split(), "small"));
    }
    this.#note.append(button(`Move ${own}… (F9)`, () => sheet.commands.moveTo(), "small"));
    this.#note.hidden = false;
  }

  hide() {
    this.#note.hidden = true;
  }
}
