// The line under the grid: whether all is saved, what the last act did, and what it offers next.

import { button, counted, find } from "./nodes.js";

/** @import { Sheet } from "./sheet.js" */

export class Status {
  #text = find("#status", HTMLElement);
  #offer = find("#offer", HTMLElement);

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /**
   * @param {string} text
   * @param {"" | "bad" | "warning"} [tone]
   * @param {[string, () => void]} [offer]
   */
  say(text, tone = "", offer = undefined) {
    Object.assign(this.#text, { textContent: text, className: tone });
    const taken = () => {
      this.sheet.editor.focus();
      offer?.[1]();
    };
    this.#offer.replaceChildren(...(offer ? [button(offer[0], taken, "link")] : []));
  }

  showSaving() {
    const { outbox } = this.sheet;
    const refused = outbox.unsaved.find((edit) => edit.problem);
    const waiting = outbox.unsaved.filter((edit) => !edit.problem).length + outbox.acts;
    if (outbox.obstacle) {
      this.say(`${outbox.obstacle} ${waiting} unsent; keep this page open.`, "bad");
    } else if (refused) {
      const said = `${refused.place} is not saved: ${refused.problem} You typed “${refused.text}”.`;
      this.say(said, "bad", ["Drop it", () => outbox.dropRefused((edit) => edit === refused)]);
    } else {
      this.say(waiting ? "Saving…" : "All changes saved.");
      if (this.sheet.selection.pastEnd) this.#offer.append("Type on to add a row, or press Esc.");
    }
  }

  /**
   * @param {number} shown
   * @param {number} all
   */
  count(shown, all) {
    const part = shown < all ? `${shown.toLocaleString("en")} of ` : "";
    find("#count", HTMLElement).textContent = part + counted(all, "row");
    find("#no-rows", HTMLElement).hidden = all > 0;
    find("#no-match", HTMLElement).hidden = shown > 0 || all === 0;
  }
}
