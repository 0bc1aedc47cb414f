import { hit } from "../grid/nodes.js";
import { watchDetail } from "./detail.js";
import { watchNet } from "./net.js";
import { redraw, run } from "./page.js";
import { watchTree } from "./tree.js";

if (document.getElementById("view")) {
  watchDetail();
  if (document.getElementById("tree-keys")) watchTree();
  if (document.getElementById("net")) watchNet();
  for (const news of ["pulse:changed", "pulse:scored"]) {
    document.addEventListener(news, () => document.querySelector(".over") || redraw());
  }
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || hit(event, "input, textarea")) return;
    if (!["z", "y"].includes(key) || !document.querySelector("[data-do=undo]")) return;
    event.preventDefault();
    run({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  });
}
