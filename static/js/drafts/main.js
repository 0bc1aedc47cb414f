// Sending one form reloads the page. What was typed into the others is put back afterwards.

const KEY = `drafts ${location.pathname}`;

/** @type {Record<string, string>} By field id. */
const drafts = JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
for (const [id, value] of Object.entries(drafts)) {
  const field = document.getElementById(id);
  if (!(field instanceof HTMLInputElement)) continue;
  field.value = value;
  field.dataset.dirty = "";
  field.closest("details")?.setAttribute("open", "");
}

document.addEventListener("submit", ({ target }) => {
  for (const field of document.querySelectorAll("form[data-drafts] input[id]")) {
    if (!(field instanceof HTMLInputElement)) continue;
    if (field.value && field.form !== target) drafts[field.id] = field.value;
    else delete drafts[field.id];
  }
  sessionStorage.setItem(KEY, JSON.stringify(drafts));
});
