// Two people have edited one cell. Both texts are shown, and neither is lost unseen.

import { find } from "./nodes.js";

/**
 * @param {string} place
 * @param {string} theirs
 * @param {string} mine
 * @returns {Promise<string | null | undefined>} What to save, null for theirs, or undecided.
 */
export function settleConflict(place, theirs, mine) {
  const dialog = find("#conflict", HTMLDialogElement);
  const own = find("#mine", HTMLTextAreaElement);
  find("#conflict-place", HTMLElement).textContent = place;
  find("#theirs", HTMLTextAreaElement).value = theirs;
  own.value = mine;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve({ mine: own.value, theirs: null }[dialog.returnValue]);
  });
}
