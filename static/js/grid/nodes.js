// Finding and making elements, with their types.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const node = within.querySelector(selector);
  if (node instanceof type) return node;
  throw new Error(`The page lacks ${selector}.`);
}

/**
 * Text goes in as text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/**
 * @param {string} label
 * @param {() => void} onClick
 * @param {string} [className]
 */
export function button(label, onClick, className = "") {
  return make("button", { type: "button", className, onclick: onClick }, label);
}

/**
 * @param {Event} event
 * @param {string} selector
 */
export function hit({ target }, selector) {
  const found = target instanceof Element ? target.closest(selector) : null;
  return found instanceof HTMLElement ? found : null;
}

/**
 * Opens a dialog at a point, within the window. A click beside it closes it.
 * @param {HTMLDialogElement} dialog
 * @param {number} x
 * @param {number} y
 */
export function popUp(dialog, x, y) {
  dialog.onmousedown = ({ target }) => target === dialog && dialog.close();
  dialog.showModal();
  dialog.style.left = `${Math.max(Math.min(x, innerWidth - dialog.offsetWidth - 8), 8)}px`;
  dialog.style.top = `${Math.max(Math.min(y, innerHeight - dialog.offsetHeight - 8), 8)}px`;
}

/**
 * @param {number} value
 * @param {number} length
 */
export const within = (value, length) => Math.max(0, Math.min(value, length - 1));

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
