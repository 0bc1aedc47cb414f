// The tree: picking, folding, adding and moving, by keyboard and by mouse.

import { find, hit, messageOf } from "../grid/nodes.js";
import { pickedPart, saveWhatIsTyped } from "./detail.js";
import { dragOnto } from "./dragging.js";
import { query, redraw, run, say, send, setQuery } from "./page.js";

/** @type {Record<string, string>} */
const ADDS = { e: "element", u: "function", c: "characteristic", f: "failure" };
/** @type {Record<string, string>} */
const MOVES = { ArrowUp: "up", ArrowDown: "down", ArrowRight: "in", ArrowLeft: "out" };
/** @type {Record<string, string>} */
const HOLDERS = { failure: ".element, .function", characteristic: ".element, .function" };
const ITEM = "[role=treeitem]";

const items = () => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(ITEM)]);
const current = () => items().find((item) => item.dataset.at === query().get("at"));
/** @param {HTMLElement} item */
const levelOf = (item) => Number(item.ariaLevel);

function show() {
  const picked = current();
  for (const item of items()) {
    item.style.setProperty("--level", item.ariaLevel);
    item.ariaSelected = `${item === picked}`;
  }
  document.getElementById("tree")?.setAttribute("aria-activedescendant", picked?.id ?? "");
  const box = document.querySelector("#adding input");
  const kind = document.querySelector("#adding option:checked")?.getAttribute("value") ?? "";
  let under = kind === "top" ? undefined : picked;
  while (under && !under.matches(HOLDERS[kind] ?? ".element")) under = parentOf(under);
  const name = under?.querySelector(".name")?.textContent;
  box?.setAttribute("placeholder", name ? `New, under ${name}` : "New, at the top");
}

/** @param {HTMLElement | undefined} item */
async function pick(item) {
  if (!item || item === current()) return;
  if (document.querySelector("#detail [data-dirty]") && !(await saveWhatIsTyped())) return;
  setQuery({ at: item.dataset.at ?? "", up: null, down: null, after: null });
  show();
  current()?.scrollIntoView({ block: "nearest" });
  await redraw(true);
}

/** @param {HTMLElement} item */
function fold(item) {
  const flipped = new Set(query().get("flip")?.split(","));
  const id = item.dataset.at?.split(":")[1] ?? "";
  const usuallyOpen = "usuallyOpen" in item.dataset;
  if (usuallyOpen === (item.ariaExpanded === "true")) flipped.add(id);
  else flipped.delete(id);
  setQuery({ flip: [...flipped].join(","), at: item.dataset.at ?? "" });
  redraw();
}

/** @param {HTMLElement} item */
function parentOf(item) {
  const all = items();
  return all.slice(0, all.indexOf(item)).findLast((other) => levelOf(other) < levelOf(item));
}

/** @param {string} selector */
async function inDetail(selector) {
  if (pickedPart() !== query().get("at")) await redraw(true);
  return document.querySelector(`#detail ${selector}`);
}

/**
 * @param {KeyboardEvent} event
 * @returns {(() => unknown) | undefined}
 */
function actionOf({ key, altKey, ctrlKey, metaKey }) {
  const [all, item] = [items(), current()];
  const at = item?.dataset.at;
  const adding = document.getElementById("adding");
  if (ctrlKey || metaKey) return undefined;
  if (altKey) {
    return adding && at && MOVES[key]
      ? () => run({ do: "move", at, direction: MOVES[key] })
      : undefined;
  }
  if (adding && ADDS[key.toLowerCase()]) {
    return () => {
      find("select", HTMLSelectElement, adding).value = ADDS[key.toLowerCase()];
      find("input", HTMLInputElement, adding).focus();
      show();
    };
  }
  const place = item ? all.indexOf(item) : -1;
  const moves = { ArrowDown: place + 1, ArrowUp: place - 1, Home: 0, End: all.length - 1 };
  const target = Object.entries(moves).find(([name]) => name === key);
  if (target) return () => pick(all[target[1]]);
  if (!item) return undefined;
  return {
    ArrowRight: () => (item.ariaExpanded === "false" ? fold(item) : pick(all[place + 1])),
    ArrowLeft: () => (item.ariaExpanded === "true" ? fold(item) : pick(parentOf(item))),
    Enter: async () => /** @type {HTMLElement | null} */ (await inDetail("#to-net"))?.click(),
    F2: async () =>
      /** @type {HTMLTextAreaElement | null} */ (await inDetail("textarea"))?.select(),
    Delete: () => {
      if (!adding) return;
      setQuery({ at: parentOf(item)?.dataset.at ?? null });
      run({ do: "delete", at });
    },
  }[key];
}

/**
 * The box is free at once, so the next name can be typed while this one is on its way.
 * @param {HTMLFormElement} form
 */
async function add(form) {
  const box = find("input", HTMLInputElement, form);
  const kind = find("select", HTMLSelectElement, form).value;
  const [name, at] = [box.value, kind === "top" ? undefined : current()?.dataset.at];
  box.value = "";
  try {
    const made = await send({
      do: "add",
      kind: kind.replace("top", "element"),
      at,
      values: { name },
    });
    if (!at && !current()) setQuery({ at: made.at ?? null });
    if (current()?.ariaExpanded === "false") fold(/** @type {HTMLElement} */ (current()));
    else await redraw();
  } catch (error) {
    box.value ||= name;
    say(`“${name}” was not added. ${messageOf(error)}`, true);
  }
}

export function watchTree() {
  show();
  current()?.scrollIntoView({ block: "nearest" });
  document.addEventListener("structure:drawn", show);
  const adding = document.getElementById("adding");
  adding?.addEventListener("change", show);
  adding?.addEventListener("submit", (event) => {
    event.preventDefault();
    if (adding instanceof HTMLFormElement) add(adding);
  });
  document.addEventListener("click", (event) => {
    const item = hit(event, ITEM);
    if (item?.ariaExpanded && hit(event, ".fold")) fold(item);
    else if (item) pick(item);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") document.getElementById("tree")?.focus();
    const action = hit(event, "#tree") && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  dragOnto(ITEM, ITEM, ({ dataset: { at } }, { dataset: { at: to } }) => {
    const linking = [at, to].every((each) => each?.startsWith("failure:"));
    setQuery({ at: at ?? null });
    run({ do: linking ? "link" : "move", at, to });
  });
}
