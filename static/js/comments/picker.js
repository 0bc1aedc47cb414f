// The list of team members that opens when "@" is typed.

import { element } from "../dom.js";

/** @typedef {{name: string, username: string, handle: string}} Person */

const SHOWN = 6;
// Like the server, this takes no "@" inside a word, unless the script sets no spaces.
const TYPED_NAME =
  /(?:^|[^\p{L}\p{M}\p{N}_]|[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}\p{scx=Thai}\p{scx=Lao}\p{scx=Khmer}\p{scx=Myanmar}])[@＠]((?:[^\s@＠][^\n@＠]*)?)$/u;

/**
 * Looser than the server's folding: a name is found without its accents too.
 * @param {string} text
 */
const loosely = (text) =>
  text.toUpperCase().toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("ς", "σ");

export class Picker {
  node = element("ul", "", "comment-picker");
  /** @type {Person[]} */
  #people = [];
  /** @type {Person[]} */
  #offered = [];
  #active = 0;
  /** Where the "@" stands that the list is about. */
  #sign = -1;
  /** An "@" for which the list was waved away. */
  #declined = -1;
  #box;

  /** @param {HTMLTextAreaElement} box */
  constructor(box) {
    this.#box = box;
    Object.assign(this.node, { id: "comment-picker", hidden: true });
    this.node.setAttribute("role", "listbox");
    this.node.setAttribute("aria-label", "Team members");
    box.setAttribute("aria-autocomplete", "list");
    box.setAttribute("aria-controls", this.node.id);
    for (const name of ["input", "click", "keyup"]) box.addEventListener(name, () => this.#look());
    box.addEventListener("blur", () => this.#offer([]));
    // A click on a name must leave the caret where it is.
    this.node.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /** @param {Person[]} people */
  choosesAmong(people) {
    if (JSON.stringify(people) === JSON.stringify(this.#people)) return;
    this.#people = people;
    if (document.activeElement === this.#box) this.#look();
  }

  /**
   * Returns whether the key was meant for the list.
   * @param {KeyboardEvent} event
   */
  takes({ key, target, ctrlKey, metaKey, shiftKey }) {
    if (target !== this.#box || ctrlKey || metaKey || shiftKey) return false;
    this.#look();
    const count = this.#offered.length;
    if (!count) return false;
    if (key === "ArrowDown" || key === "ArrowUp") {
      this.#activate((this.#active + (key === "ArrowUp" ? count - 1 : 1)) % count);
    } else if (key === "Enter" || key === "Tab") {
      this.#pick(this.#offered[this.#active]);
    } else if (key === "Escape") {
      this.#declined = this.#sign;
      this.#offer([]);
    } else {
      return false;
    }
    return true;
  }

  #look() {
    const { value, selectionStart, selectionEnd } = this.#box;
    const typed = TYPED_NAME.exec(value.slice(0, selectionStart))?.[1];
    if (typed === undefined || selectionStart !== selectionEnd) {
      this.#declined = -1;
      this.#offer([]);
      return;
    }
    this.#sign = selectionStart - typed.length - 1;
    const wanted = ` ${loosely(typed)}`;
    const fitting = this.#people.filter(({ name, username }) =>
      [name, username].some((text) => ` ${loosely(text)}`.includes(wanted)),
    );
    // The space after a whole name ends it, though a longer name may begin alike.
    const whole = this.#people.some(({ handle }) => wanted === ` ${loosely(handle)} `);
    this.#offer(whole || this.#sign === this.#declined ? [] : fitting.slice(0, SHOWN));
  }

  /** @param {Person[]} people */
  #offer(people) {
    const same = people.every((person, index) => person === this.#offered[index]);
    if (same && people.length === this.#offered.length) return;
    this.#offered = people;
    this.node.replaceChildren(...people.map((person, index) => this.#option(person, index)));
    this.node.hidden = !people.length;
    this.#activate(0);
  }

  /**
   * @param {Person} person
   * @param {number} index
   */
  #option(person, index) {
    const option = element("li", `${person.name} `);
    option.id = `comment-person-${index}`;
    option.setAttribute("role", "option");
    option.append(element("span", person.username, "help"));
    option.addEventListener("click", () => this.#pick(person));
    return option;
  }

  /** @param {number} active */
  #activate(active) {
    this.#active = active;
    const options = [...this.node.children];
    for (const option of options) {
      option.setAttribute("aria-selected", String(option === options[active]));
    }
    if (options.length) this.#box.setAttribute("aria-activedescendant", options[active].id);
    else this.#box.removeAttribute("aria-activedescendant");
  }

  /** @param {Person} person */
  #pick({ handle }) {
    this.#box.setRangeText(`@${handle} `, this.#sign, this.#box.selectionEnd, "end");
    this.#box.dispatchEvent(new Event("input"));
  }
}
