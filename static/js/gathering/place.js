// Every button on the board loads the page anew. It comes back scrolled to where it was.

const KEY = `place ${location.pathname}`;
// Measured from the board, because messages above it come and go.
const top = () => document.getElementById("live")?.getBoundingClientRect().top ?? 0;

try {
  const was = sessionStorage.getItem(KEY);
  sessionStorage.removeItem(KEY);
  if (Number(was) < 0) scrollBy(0, top() - Number(was));
  document.addEventListener("submit", ({ submitter }) => {
    if (!submitter?.matches("[value=rate]")) sessionStorage.setItem(KEY, String(top()));
  });
} catch {
  // Storage is forbidden; the page starts at its top.
}
