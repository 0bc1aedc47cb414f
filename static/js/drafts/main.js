// Sending one form reloads the page. What was typed into the others is put back afterwards.

const KEY = `drafts ${location.pathname}`;

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/** @returns {Field[]} */
function fields() {
  const typed = "input:not([type=hidden], [type=checkbox], [type=radio]), textarea, select";
  return /** @type {Field[]} */ ([
    ...document.querySelectorAll(`form[data-drafts] :is(${typed})[id]`),
  ]);
}

/** @param {Field} field */
function asServed(field) {
  if (!(field instanceof HTMLSelectElement)) return field.defaultValue;
  const options = [...field.options];
  return (options.find((option) => option.defaultSelected) ?? options[0])?.value;
}

/** @param {HTMLFormElement} form */
function markUnsaved(form) {
  if (form.querySelector(".unsaved")) return;
  const notice = document.createElement("p");
  notice.className = "notice warning unsaved";
  notice.textContent = "What you typed here is not saved yet.";
  form.prepend(notice);
}

/** @type {Record<string, string>} By field id. */
const drafts = JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
for (const field of fields()) {
  const value = drafts[field.id];
  if (value === undefined || value === field.value) continue;
  field.value = value;
  field.dataset.dirty = "";
  field.closest("details")?.setAttribute("open", "");
  if (field.form) markUnsaved(field.form);
}

document.addEventListener("submit", ({ target }) => {
  for (const field of fields()) {
    if (field.value !== asServed(field) && field.form !== target) drafts[field.id] = field.value;
    else delete drafts[field.id];
  }
  sessionStorage.setItem(KEY, JSON.stringify(drafts));
});
