// The scale editor: painting the risk matrix, and keeping its axes in step with the labels.

import { find, hit } from "../grid/nodes.js";

const CLASSES = new Map([
  ["L", "Low"],
  ["M", "Medium"],
  ["H", "High"],
]);
const ARROWS = new Map([
  ["ArrowUp", [1, 0]],
  ["ArrowDown", [-1, 0]],
  ["ArrowLeft", [0, -1]],
  ["ArrowRight", [0, 1]],
]);

const form = find("#scales", HTMLFormElement);
const squares = [...form.querySelectorAll("[data-square]")].filter((n) => n instanceof HTMLElement);
const brush = () => find("[name=brush]:checked", HTMLInputElement).value;

/** @param {string} level Its factor and its place, as in "severity 0". */
function nameOf(level) {
  const [factor, place] = level.split(" ");
  const typed = new FormData(form);
  const [label, value] = ["label", "value"].map(
    (part) => typed.getAll(`${factor}-${part}`)[+place],
  );
  return `${label || value || ""}`;
}

function nameAll() {
  if (find("fieldset", HTMLFieldSetElement, form).disabled) return;
  for (const heading of form.querySelectorAll("th")) {
    heading.textContent = nameOf(heading.dataset.level ?? "");
  }
  for (const square of squares) {
    const [s, o] = (square.dataset.square ?? "").split(" ");
    const where = `${nameOf(`severity ${s}`)}, ${nameOf(`occurrence ${o}`)}`;
    square.ariaLabel = `${where}: ${CLASSES.get(square.textContent ?? "")}`;
  }
}

/**
 * @param {HTMLElement | null} square
 * @param {string} level
 */
function paint(square, level) {
  if (!square?.parentElement || square.matches(":disabled") || square.textContent === level) return;
  find("input", HTMLInputElement, square.parentElement).value = level;
  Object.assign(square, { textContent: level, className: `ap-${level}` });
  form.dispatchEvent(new Event("input"));
}

form.addEventListener("input", (event) => {
  if (hit(event, "[name=brush], #start, #name")) return;
  find("#unsaved", HTMLElement).hidden = false;
  nameAll();
});

form.addEventListener("click", (event) => {
  const square = hit(event, "[data-square]");
  if (square) paint(square, brush());
});

for (const type of ["mousedown", "mouseover"]) {
  form.addEventListener(type, (event) => {
    const square = hit(event, "[data-square]");
    if (square && event instanceof MouseEvent && event.buttons === 1) paint(square, brush());
  });
}

form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && hit(event, "#name")) {
    event.preventDefault();
    find("[value=keep]", HTMLButtonElement).click();
  }
  const square = hit(event, "[data-square]");
  if (!square || event.ctrlKey || event.metaKey || event.altKey) return;
  const [level, step] = [event.key.toUpperCase(), ARROWS.get(event.key)];
  if (CLASSES.has(level)) paint(square, level);
  if (!step) return;
  event.preventDefault();
  const to = (square.dataset.square ?? "").split(" ").map((place, at) => +place + step[at]);
  squares.find(({ dataset }) => dataset.square === to.join(" "))?.focus();
});

// The whole matrix is one stop for the Tab key.
form.addEventListener("focusin", (event) => {
  const focused = hit(event, "[data-square]");
  for (const square of focused ? squares : []) square.tabIndex = square === focused ? 0 : -1;
});
for (const square of squares.slice(1)) square.tabIndex = -1;
nameAll();
