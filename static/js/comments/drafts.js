// What was typed and not yet sent, for each row. It outlives a reload of the page.

/**
 * `key` lets the server tell a comment that is sent again from a new one.
 * @typedef {{text: string, key: string}} Draft
 */

/** @type {Map<number, Draft>} */
const drafts = new Map();

/** @param {number} rowId */
const storageName = (rowId) => `comment-draft-${rowId}`;

// randomUUID is missing on plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/**
 * @param {number} rowId
 * @returns {Draft | null}
 */
function stored(rowId) {
  try {
    return JSON.parse(sessionStorage.getItem(storageName(rowId)) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {number} rowId
 * @returns {Draft}
 */
export function draftOf(rowId) {
  return drafts.get(rowId) ?? stored(rowId) ?? { text: "", key: newKey() };
}

/**
 * @param {number} rowId
 * @param {string} text
 */
export function keepDraft(rowId, text) {
  const draft = { text, key: newKey() };
  drafts.set(rowId, draft);
  try {
    if (text) sessionStorage.setItem(storageName(rowId), JSON.stringify(draft));
    else sessionStorage.removeItem(storageName(rowId));
  } catch {
    // Storage is full or switched off, so the draft lasts as long as the page.
  }
}
