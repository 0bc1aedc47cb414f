// A net: the lines between its boxes, and linking by dragging.

import { dragOnto } from "./dragging.js";
import { run, setQuery } from "./page.js";

const SVG = "http://www.w3.org/2000/svg";

function drawLines() {
  const net = document.getElementById("net");
  if (!net) return;
  const origin = net.getBoundingClientRect();
  const boxes = /** @type {HTMLElement[]} */ ([...net.querySelectorAll(".box")]);
  const byAddress = new Map(boxes.map((box) => [box.dataset.at, box]));
  const lines = [];
  for (const lower of boxes) {
    for (const name of lower.dataset.uppers?.split(" ") ?? []) {
      const upper = byAddress.get(decodeURIComponent(name));
      if (!upper) continue;
      const [from, to] = [lower, upper].map((box) => box.getBoundingClientRect());
      const [x1, x2] = [from.left - origin.left, to.right - origin.left];
      const [y1, y2] = [from, to].map((box) => box.top + box.height / 2 - origin.top);
      const curve = `M${x1},${y1} C${x1 - 20},${y1} ${x2 + 20},${y2} ${x2},${y2}`;
      const marks = ["high", "source"].filter((mark) =>
        [lower, upper].every((box) => box.classList.contains(mark)),
      );
      for (const mark of marks.length ? marks : [""]) {
        const line = document.createElementNS(SVG, "path");
        line.setAttribute("d", curve);
        line.setAttribute("class", mark);
        lines.push(line);
      }
    }
  }
  net.querySelector("svg")?.replaceChildren(...lines);
}

function show() {
  drawLines();
  const middle = document.querySelector(".box[aria-current]");
  const canvas = middle?.closest(".canvas");
  if (!(middle instanceof HTMLElement && canvas)) return;
  setQuery({ at: middle.dataset.at ?? null, row: null });
  canvas.scrollLeft = middle.offsetLeft + (middle.offsetWidth - canvas.clientWidth) / 2;
}

export function watchNet() {
  show();
  addEventListener("resize", drawLines);
  document.addEventListener("structure:drawn", show);
  dragOnto(".offers li, .box", ".box:not(.leaf)", (source, target) => {
    const [dragged, onto] = [source.dataset.at, target.dataset.at];
    if (source.closest("[data-side=up]")) run({ do: "link", at: onto, to: dragged });
    else run({ do: "link", at: dragged, to: onto, as_cause: true });
  });
}
