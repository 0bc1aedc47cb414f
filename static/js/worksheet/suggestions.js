// While a failure mode is typed, similar ones from the user's projects are offered below the cell.

import { element } from "../dom.js";
import { request } from "../http.js";

export function suggestModes(sheet) {
  const { box } = sheet.editor;
  const list = Object.assign(element("div"), { id: "suggestions", hidden: true });
  let found = [];
  let timer;
  sheet.view.scroller.append(list);

  function take(index) {
    box.value = found[index].name;
    [...list.querySelectorAll("p")].forEach((line, each) => (line.ariaCurrent = each === index));
  }

  async function look() {
    const typed = box.value;
    const reply = await request(`/suggestions?${new URLSearchParams({ q: typed })}`).catch(() => null);
    if (!reply || !sheet.editor.open || box.value !== typed) return;
    found = reply.modes;
    const lines = found.map(({ name, project }, index) => {
      const line = element("p", name);
      line.append(element("small", project));
      line.addEventListener("mousedown", (event) => {
        event.preventDefault();
        take(index);
        sheet.editor.commit();
      });
      return line;
    });
    list.replaceChildren(element("small", "Similar failure modes (Alt+↓ takes one)"), ...lines);
    Object.assign(list.style, { left: box.style.left, top: `${box.offsetTop + box.offsetHeight}px` });
    list.hidden = !found.length;
  }

  box.addEventListener("input", () => {
    clearTimeout(timer);
    if (sheet.current?.column.key === "mode") timer = setTimeout(look, 250);
  });
  box.addEventListener("keydown", (event) => {
    if (list.hidden || !event.altKey || event.key !== "ArrowDown") return;
    event.preventDefault();
    event.stopPropagation();
    take((found.findIndex(({ name }) => name === box.value) + 1) % found.length);
  });
  box.addEventListener("blur", () => (list.hidden = true));
}
