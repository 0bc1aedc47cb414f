// Dragging one part onto another.

import { hit } from "../grid/nodes.js";

/**
 * @param {string} sources
 * @param {string} targets
 * @param {(source: HTMLElement, target: HTMLElement) => void} drop
 */
export function dragOnto(sources, targets, drop) {
  /** @type {HTMLElement | null} */
  let source = null;
  const unmark = () => document.querySelector(".over")?.classList.remove("over");
  document.addEventListener("dragstart", (event) => {
    source = hit(event, sources);
    if (source) event.dataTransfer?.setData("text/plain", source.textContent?.trim() ?? "");
  });
  document.addEventListener("dragover", (event) => {
    const target = source && hit(event, targets);
    unmark();
    if (!target || target.dataset.at === source?.dataset.at) return;
    event.preventDefault();
    target.classList.add("over");
  });
  document.addEventListener("drop", (event) => {
    const target = hit(event, targets);
    if (!source || !target) return;
    event.preventDefault();
    drop(source, target);
  });
  document.addEventListener("dragend", () => {
    source = null;
    unmark();
  });
}
